package schema

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var yamlWord = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.]*$`)

// yamlText spells text as a YAML scalar that every parser reads as that text.
func yamlText(text string) string {
	notText := []string{"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
	text = strings.ToValidUTF8(text, "\uFFFD")
	switch {
	case yamlWord.MatchString(text) && !slices.Contains(notText, strings.ToLower(text)):
		return text
	case strings.Contains(text, `"`) && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return strconv.Quote(text) // Go's escapes are all YAML's too
}

func yamlList(texts []string) string {
	items := make([]string, len(texts))
	for i, text := range texts {
		items[i] = yamlText(text)
	}
	return "[" + strings.Join(items, ", ") + "]"
}
