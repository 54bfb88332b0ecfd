package delimited

import "fmt"

// ReadCSVOptions spells the layout for DuckDB's read_csv, after the first pass. quote spells a string in SQL.
func (f *File) ReadCSVOptions(quote func(string) string) string {
	delimiter := string(f.delimiter)
	if f.delimiter == noDelimiter || f.delimiter == '\t' {
		delimiter = `\t` // it needs one even for a single column, which may hold commas
	}
	options := fmt.Sprintf("auto_detect = false, header = %t, delim = %s", f.Header != NoHeader, quote(delimiter))
	if f.skip > 0 {
		options += fmt.Sprint(", skip = ", f.skip)
	}
	switch mark := quote(string(f.quote)); {
	case f.quote == NoQuote:
		options += ", quote = '', escape = ''"
	case f.backslash:
		options += ", quote = " + mark + `, escape = '\'`
	case f.quote != '"':
		options += ", quote = " + mark + ", escape = " + mark
	}
	if f.findings.counts[notUTF8] > 0 {
		options += ", encoding = 'latin-1'"
	}
	if f.findings.counts[shortRow]+f.findings.counts[footer] > 0 {
		options += ", null_padding = true, parallel = false"
	}
	return options + ", strict_mode = false"
}
