// Package quote spells names and text for DuckDB, so that what users wrote stays text.
package quote

import "strings"

// Name spells name as a SQL identifier.
func Name(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// String spells text as a SQL expression of type VARCHAR.
func String(text string) string {
	literal := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.IndexByte(text, 0) < 0 {
		return literal
	}
	// A statement crosses the C API as a C string, which a NUL would cut short.
	return "(" + strings.ReplaceAll(literal, "\x00", "' || chr(0) || '") + ")"
}

// List spells texts as a SQL list.
func List(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = String(text)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
