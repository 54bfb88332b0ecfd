package terminal

import (
	"regexp"
	"strings"

	"github.com/rivo/uniseg"
)

// A word is kept on one line wherever a line can hold it. Otherwise it is broken between its parts, but never inside
// one: "orders." and "customer_id" may be parted, and neither is cut.
type word []string

func (w word) String() string { return strings.Join(w, "") }

// width counts the columns that text takes on a screen.
func width(text string) int {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return uniseg.StringWidth(text)
		}
	}
	return len(text)
}

// wrap fills lines of the given width, and puts hang before all but the first. A part that is wider than a line is
// left whole, on a line of its own.
func wrap(words []word, room int, hang string) []string {
	var lines []string
	line, isEmpty := "", true
	add := func(space, text string) {
		switch {
		case isEmpty:
		case width(line)+len(space)+width(strings.TrimRight(text, " ")) <= room:
			line += space
		default:
			lines, line = append(lines, strings.TrimRight(line, " ")), hang
		}
		if line == hang && len(hang)+width(text) > room {
			line = "" // the indentation gives way before the text does
		}
		line, isEmpty = line+text, false
	}
	for _, w := range words {
		whole := w.String()
		if len(hang)+width(whole) <= room || isEmpty && width(whole) <= room {
			add(" ", whole)
			continue
		}
		add(" ", w[0])
		for _, part := range w[1:] {
			add("", part)
		}
	}
	return append(lines, line)
}

var (
	// A word of prose is a run without spaces, or one in which the spaces are between double quotes.
	proseWord = regexp.MustCompile(`(?:"[^"]*"|[^ ])+`)
	sqlWord   = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^ ])+`)
	sqlPart   = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^(\[,])*[(\[,]?`)
	prosePart = regexp.MustCompile(`[^ /+]*[ /+]?`)
)

// proseWords splits text at its spaces. A quoted name is one word, and a long path may be broken after a slash.
func proseWords(text string) []word { return splitWords(text, proseWord, prosePart) }

// sqlWords splits a statement only where a new line does not change its meaning.
func sqlWords(text string) []word { return splitWords(text, sqlWord, sqlPart) }

func splitWords(text string, whole, part *regexp.Regexp) []word {
	var words []word
	for _, found := range whole.FindAllString(text, -1) {
		words = append(words, part.FindAllString(found, -1))
	}
	return words
}

var number = regexp.MustCompile(`^[-+]?\d[\d.,]*([eE][-+]?\d+)?$`)

// shorten ends text with an ellipsis so that it fits. It prefers to cut at a space, and does not cut between two
// digits if it can help it, since 1234… reads as a smaller number. A number is returned whole.
func shorten(text string, room int) string {
	if width(text) <= room || number.MatchString(text) {
		return text
	}
	end, used := 0, 0
	for graphemes := uniseg.NewGraphemes(text); graphemes.Next() && used+graphemes.Width() < room; {
		_, end = graphemes.Positions()
		used += graphemes.Width()
	}
	const numeric = "0123456789.,:-"
	kept := text[:end]
	if space := strings.LastIndexByte(text[:end+1], ' '); space >= end/2 {
		kept = text[:space]
	} else if before := strings.TrimRight(kept, numeric); before != "" && strings.IndexByte(numeric, text[end]) >= 0 {
		kept = before
	}
	return strings.TrimRight(kept, " ") + "…"
}
