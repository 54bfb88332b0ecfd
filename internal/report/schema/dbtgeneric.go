package schema

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// This file writes tests as dbt's own unique and relationships, in YAML. Both take an expression where they take a
// column. But column_name is no template, so the adapter cannot quote the names in it, and to many databases a name in
// double quotes is a string. An expression can stand there only if its names need no quotes.

// column names the one column that the test is about, if it can go under that.
func (test dbtTest) column() (name string, isPlain bool) {
	name, isPlain = bareColumn(test.own[0])
	return name, isPlain && len(test.own) == 1 && len(test.parents) <= 1 && test.filter == "" && !strings.Contains(name, `"`)
}

// expression is the test's column_name, or "" if it can have none.
func (test dbtTest) expression() string {
	isPortable := len(test.parents) <= 1 && (len(test.own) == 1 || !test.isUnlike)
	sql := joined(test.own)
	if test.filter != "" {
		sql = "CASE WHEN " + test.filter + " THEN " + sql + " END"
	}
	sql = quote.Respell(sql, func(name string) string {
		isPortable = isPortable && quote.IsBare(name) && name == strings.ToLower(name)
		return name
	}, "", "")
	if !isPortable {
		return ""
	}
	return sql
}

// joined makes one value of a key's expressions, which is NULL if any of them is. MySQL would take || for OR.
func joined(expressions []string) string {
	if len(expressions) == 1 {
		return expressions[0]
	}
	return "CASE WHEN " + strings.Join(expressions, " IS NOT NULL AND ") + " IS NOT NULL THEN concat(" + strings.Join(expressions, ", '<|>', ") + ") END"
}

func (t *dbtTable) writeTests(out *bytes.Buffer, indent string) {
	others := slices.Clone(t.tests)
	heading := indent + "columns:\n"
	for _, column := range t.Columns {
		isOwn := func(test dbtTest) bool {
			name, isPlain := test.column()
			return isPlain && name == column.Name
		}
		if !slices.ContainsFunc(others, isOwn) {
			continue
		}
		fmt.Fprintf(out, "%s%s  - name: %s\n%[2]s    quote: true\n%[2]s    data_tests:\n", heading, indent, yamlText(jinjaText(column.Name)))
		for _, test := range others {
			if isOwn(test) {
				test.write(out, indent+"      ", "")
			}
		}
		others = slices.DeleteFunc(others, isOwn)
		heading = ""
	}
	if len(others) > 0 {
		out.WriteString(indent + "data_tests:\n")
	}
	for _, test := range others {
		test.write(out, indent+"  ", test.expression())
	}
}

var plainCall = regexp.MustCompile(`^[\w(),' =]+$`)

func (test dbtTest) write(out *bytes.Buffer, indent, columnName string) {
	kind := "unique"
	var arguments []string
	if columnName != "" {
		arguments = append(arguments, "column_name: "+yamlText(columnName))
	}
	if test.parents != nil {
		kind = "relationships"
		call := test.parents[0].call
		if !plainCall.MatchString(call) {
			call = yamlText(call)
		}
		arguments = append(arguments, "to: "+call, "field: "+yamlText(jinjaSQL(joined(test.theirs), "", "")))
	}
	if arguments == nil && test.allowed == 0 {
		fmt.Fprintf(out, "%s- %s\n", indent, kind)
		return
	}
	fmt.Fprintf(out, "%s- %s:\n", indent, kind)
	if arguments != nil {
		separator := "\n" + indent + "      "
		fmt.Fprintf(out, "%s    arguments:%s%s\n", indent, separator, strings.Join(arguments, separator))
	}
	if test.allowed > 0 {
		fmt.Fprintf(out, "%s    config: {warn_if: \">%d\", error_if: \">%[2]d\"}\n", indent, test.allowed)
	}
}
