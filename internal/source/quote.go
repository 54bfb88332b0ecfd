package source

import (
	"path/filepath"
	"strings"
)

// QuoteName spells name as a SQL identifier.
func QuoteName(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// QuoteString spells text as a SQL expression of type VARCHAR.
func QuoteString(text string) string {
	literal := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.IndexByte(text, 0) < 0 {
		return literal
	}
	// A statement crosses the C API as a C string, which a NUL would cut short.
	return "(" + strings.ReplaceAll(literal, "\x00", "' || chr(0) || '") + ")"
}

// quoteList spells texts as a SQL list.
func quoteList(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = QuoteString(text)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

var globEscaper = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")

// quotePaths spells the files argument of one of DuckDB's readers, which take every path for a pattern.
func quotePaths(paths ...string) string {
	escaped := make([]string, len(paths))
	for i, path := range paths {
		escaped[i] = path
		// No pattern matches a name with a backslash, but DuckDB then tries the path as it stands.
		if !isURL(path) && !strings.Contains(filepath.ToSlash(path), `\`) {
			escaped[i] = globEscaper.Replace(path)
		}
	}
	if len(escaped) == 1 {
		return QuoteString(escaped[0])
	}
	return quoteList(escaped)
}
