package delimited

import (
	"cmp"
	"fmt"
	"strings"
)

// A Query is a call of DuckDB's read_csv, less the files, and the SQL that goes before and after it.
type Query struct{ Before, Options, After string }

// Query has DuckDB read the same rows, as text under the given names, after the first pass. The two functions spell a
// string and a name in SQL.
func (f *File) Query(names []string, quote, quoteName func(string) string) Query {
	var kept []string // conditions on the numbers of rows
	if n := f.findings.counts[smallPrint]; n > 0 {
		kept = append(kept, fmt.Sprint("row_number() OVER () <= count(*) OVER () - ", n))
	}
	items := make([]string, len(names))
	r := f.opts.recast
	if r != nil && r.fieldsSQL != nil {
		for i, name := range names {
			items[i] = fmt.Sprintf(`regexp_replace(fields[%d], '^"(.*)"$', '\1') AS %s`, i+1, quoteName(name))
		}
		return Query{
			Before: "(SELECT " + strings.Join(items, ", ") + " FROM (SELECT " + r.fieldsSQL(quote) + " AS fields FROM ",
			Options: fmt.Sprintf(`auto_detect = false, header = false, skip = %d, delim = E'\x1F', quote = '', escape = ''%s, columns = {'line': 'VARCHAR'}`,
				f.firstLine-1, f.encodingOption()+", strict_mode = false"),
			After: " WHERE trim(line, E' \\t') <> ''" + qualify(kept) + "))",
		}
	}
	// Names by position keep the query right whatever DuckDB would make of the header.
	for i, name := range names {
		items[i] = quote(name) + ": 'VARCHAR'"
	}
	q := Query{Options: f.layoutOptions(quote) + ", columns = {" + strings.Join(items, ", ") + "}"}
	if f.subheads > 0 {
		kept = append(kept, fmt.Sprint("row_number() OVER () > ", f.subheads))
	}
	if kept != nil {
		q.Before = "(FROM "
		q.After = qualify(kept) + ")"
	}
	return q
}

func qualify(conditions []string) string {
	if conditions == nil {
		return ""
	}
	return " QUALIFY " + strings.Join(conditions, " AND ")
}

func (f *File) layoutOptions(quote func(string) string) string {
	r := f.opts.recast
	delimiter := f.separator()
	if f.delimiter == noDelimiter || f.delimiter == '\t' {
		delimiter = `\t` // it needs one even for a single column, which may hold commas
	}
	options := fmt.Sprintf("auto_detect = false, header = %t, delim = %s", f.Header != NoHeader, quote(delimiter))
	if f.skip > 0 {
		options += fmt.Sprint(", skip = ", f.skip)
	}
	switch mark := quote(string(f.quote)); {
	case r != nil && r.escapes:
		options += `, quote = '', escape = '\', nullstr = ['\N', '']`
	case f.quote == NoQuote:
		options += ", quote = '', escape = ''"
	case f.backslash:
		options += ", quote = " + mark + `, escape = '\'`
	case f.quote != '"':
		options += ", quote = " + mark + ", escape = " + mark
	}
	options += f.encodingOption()
	if found := &f.findings.counts; found[shortRow]+found[footer]+found[smallPrint] > 0 || f.subheads > 0 {
		options += ", null_padding = true, parallel = false"
	}
	return options + ", strict_mode = false"
}

func (f *File) encodingOption() string {
	if f.HasStrayBytes() {
		return ", encoding = 'latin-1'"
	}
	return ""
}

// separator is the delimiter as the file has it.
func (f *File) separator() string {
	if r := f.opts.recast; r != nil {
		return cmp.Or(r.separator, " ")
	}
	return string(f.delimiter)
}
