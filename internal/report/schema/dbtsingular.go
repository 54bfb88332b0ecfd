package schema

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// This file writes singular tests. Each is a query for the rows that fail, in a file of its own.

// takeSingular leaves to each table only the tests that go in its properties.
func (f *DbtFiles) takeSingular(tables []*dbtTable, hasFolder bool) {
	const longestName = 120
	var names, queries []string
	for _, t := range tables {
		t.tests = slices.DeleteFunc(t.tests, func(test dbtTest) bool {
			_, isPlain := test.column()
			if !t.isDescribed && (isPlain || !hasFolder && test.expression() != "") {
				return false
			}
			about := t.Name + "." + strings.Join(t.names(test.columns), "+") + " is unique"
			if test.parents != nil {
				about = strings.TrimSuffix(about, "is unique") + "refers to " + test.parents[0].Name
			}
			if !hasFolder {
				f.LeftOut++
				t.notef("Not tested without a folder for singular tests: %s", about)
				return true
			}
			name := notInWord.ReplaceAllString("gbkmv_"+about, "_")
			names = append(names, name[:min(len(name), longestName)])
			queries = append(queries, test.query(t))
			return true
		})
	}
	f.Singular = map[string]string{}
	for i, name := range dbtWords(names) {
		f.Singular[name+".sql"] = queries[i]
	}
}

func (test dbtTest) query(t *dbtTable) string {
	var sql strings.Builder
	fmt.Fprintf(&sql, "-- %s, which replaces or removes this file when it runs again.\n", DbtMark)
	if test.allowed > 0 {
		fmt.Fprintf(&sql, "{{ config(warn_if='>%d', error_if='>%[1]d') }}\n", test.allowed)
	}
	var own, selected, conditions, equal []string
	for i, expression := range test.own {
		own = append(own, jinjaSQL(expression, "child.", "child."))
		selected = append(selected, fmt.Sprintf("%s AS key_%d", own[i], i+1))
		conditions = append(conditions, own[i]+" IS NOT NULL")
		if test.parents != nil {
			equal = append(equal, own[i]+" = "+jinjaSQL(test.theirs[i], "child.", "parent."))
		}
	}
	if test.filter != "" {
		conditions = append(conditions, jinjaSQL(test.filter, "child.", "parent."))
	}
	for _, parent := range test.parents {
		conditions = append(conditions, fmt.Sprintf("NOT EXISTS (SELECT 1 FROM {{ %s }} AS parent WHERE %s)", parent.call, strings.Join(equal, " AND ")))
	}
	fmt.Fprintf(&sql, "SELECT %s\nFROM {{ %s }} AS child\nWHERE %s\n", strings.Join(selected, ", "), t.call, strings.Join(conditions, "\n  AND "))
	if test.parents == nil {
		fmt.Fprintf(&sql, "GROUP BY %s\nHAVING count(*) > 1\n", strings.Join(own, ", "))
	}
	return sql.String()
}

// jinjaText keeps dbt from running a part of the text as a template.
func jinjaText(text string) string { return strings.ReplaceAll(text, "{", "{{ '{' }}") }

// jinjaString spells text as a string inside a template.
func jinjaString(text string) string {
	var spelled strings.Builder
	for _, c := range text {
		if strings.ContainsRune(`'"\{}`, c) || !unicode.IsPrint(c) {
			fmt.Fprintf(&spelled, `\U%08x`, c)
		} else {
			spelled.WriteRune(c)
		}
	}
	return "'" + spelled.String() + "'"
}

// jinjaSQL makes a template of a key's SQL, in which the adapter quotes the names and names the type of text.
func jinjaSQL(sql, child, parent string) string {
	sql = sqlToken.ReplaceAllStringFunc(sql, func(token string) string {
		switch {
		case token[0] == '\'':
			return jinjaText(token)
		case token == " AS VARCHAR)":
			return " AS {{ dbt.type_string() }})"
		}
		return token
	})
	return quote.Respell(sql, func(name string) string { return "{{ adapter.quote(" + jinjaString(name) + ") }}" }, child, parent)
}
