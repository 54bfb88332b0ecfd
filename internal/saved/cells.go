package saved

import (
	"regexp"
	"strings"
)

var escapedFormula = regexp.MustCompile(`^'+(?:[\t\r\n]| *[-=+@＝＋－＠])`)

// Unescaped takes away the apostrophe that keeps a spreadsheet from running a name such as =a.
func Unescaped(name string) string {
	if escapedFormula.MatchString(name) {
		return name[1:]
	}
	return name
}

// parseLists makes lists of the cells that DuckDB has spelled as [a, b]. Both sides of the key must be spelled so,
// since one column's name may well have brackets.
func (r row) parseLists() {
	if parseList(r["from_columns"]) == nil || parseList(r["to_columns"]) == nil {
		return
	}
	for _, heading := range []string{"from_columns", "to_columns", "from_grain", "repeat_columns", "other_tables"} {
		if items := parseList(r[heading]); items != nil {
			r[heading] = items
		}
	}
}

// listItem matches the first item of a list, which is in quotes if it has a mark of the list's own, and the comma after it.
var listItem = regexp.MustCompile(`(?s)^\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,]*?))\s*(?:,|$)`)

var backslashed = regexp.MustCompile(`(?s)\\(.)`)

// parseList returns nil for a cell that is not a list as text.
func parseList(cell any) []any {
	text, _ := cell.(string)
	if !strings.HasPrefix(text, "[") || !strings.HasSuffix(text, "]") {
		return nil
	}
	items := []any{}
	for rest := text[1 : len(text)-1]; rest != ""; {
		match := listItem.FindStringSubmatch(rest)
		items = append(items, backslashed.ReplaceAllString(match[1]+match[2], "$1")+match[3])
		rest = rest[len(match[0]):]
	}
	return items
}
