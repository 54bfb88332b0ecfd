package delimited

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const wordPattern = `"[^"]*"|[^ \t]+`

var word = regexp.MustCompile(wordPattern)

// lineUp returns the recast for columns that are lined up with spaces, and whether the lines leave no doubt that they
// are. If every line has as many words, those are its fields, unless as many fixed places cut some line otherwise.
func lineUp(lines [][]byte) (r *recast, isSure bool) {
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return footerLine.Match(line) })
	if len(lines) < 2 {
		return byWords(), false
	}
	padded := 0
	for _, line := range lines {
		if bytes.Contains(line, []byte("  ")) {
			padded++
		}
	}
	isSure = len(lines) > 2 && 2*padded >= len(lines)
	words := len(word.FindAll(lines[0], -1))
	isEven := !slices.ContainsFunc(lines, func(line []byte) bool { return len(word.FindAll(line, -1)) != words })
	starts, tabWidth := placesOf(lines)
	if len(starts) < 2 {
		return byWords(), isSure && isEven && words > 1
	}
	places := byPlaces(starts, tabWidth)
	// An empty field and a value of two words make up for each other in the count.
	hasEmptyField := func(line []byte) bool {
		return slices.ContainsFunc(bytes.Split(places.rewrite(nil, line), []byte{unitSeparator}), func(field []byte) bool { return len(field) == 0 })
	}
	if isEven && (len(starts) != words || !slices.ContainsFunc(lines, hasEmptyField)) {
		return byWords(), isSure && words > 1
	}
	return places, isSure
}

func byWords() *recast {
	return &recast{
		delimiter: unitSeparator,
		rewrite: func(to, line []byte) []byte {
			if footerLine.Match(line) {
				return append(to, line...)
			}
			if bytes.IndexByte(line, '"') >= 0 {
				return append(to, bytes.Join(word.FindAll(line, -1), []byte{unitSeparator})...)
			}
			return append(to, bytes.Join(bytes.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' }), []byte{unitSeparator})...)
		},
		fieldsSQL: func(quote func(string) string) string { return "regexp_extract_all(line, " + quote(wordPattern) + ")" },
	}
}

// A stripe is a stretch of places, counted in characters, at each of which some line has something.
type stripe struct{ start, end int }

// columnStarts finds the place at which each column begins.
func columnStarts(lines [][]byte) (starts []int) {
	rows := make([][]rune, len(lines))
	var used []bool
	for i, line := range lines {
		rows[i] = []rune(string(line))
		used = append(used, make([]bool, max(0, len(rows[i])-len(used)))...)
		for at, c := range rows[i] {
			used[at] = used[at] || c != ' '
		}
	}
	var stripes []stripe
	for at, isUsed := range used {
		if isUsed && (at == 0 || !used[at-1]) {
			stripes = append(stripes, stripe{start: at})
		}
		if isUsed {
			stripes[len(stripes)-1].end = at + 1
		}
	}
	isRuled := len(lines) > 1 && isRuleLine(lines[1], ' ')
	for i, s := range stripes {
		if i == 0 {
			starts = append(starts, 0)
			continue
		}
		before := stripes[i-1]
		has := func(row []rune) bool { return s.holds(row) }
		isPadded := func(row []rune) bool { return has(row) && (row[s.start] == ' ' || row[before.end-1] == ' ') }
		// A single space is a gap between columns only if it has a name on either side, and some line widens it.
		// Otherwise it lies inside a name, or inside values such as timestamps.
		isNamed := has(rows[0]) && (i == 1 || stripe{starts[len(starts)-1], before.end}.holds(rows[0]))
		// Dashes under the names settle it, since they run through the spaces inside a column.
		if s.start-before.end == 1 && !isRuled && (!isNamed || !slices.ContainsFunc(rows[1:], has) || !slices.ContainsFunc(rows, isPadded)) {
			continue
		}
		// Later values may be longer. They grow to the right, unless they are lined up at their ends.
		if slices.ContainsFunc(rows, func(row []rune) bool { return has(row) && row[s.start] == ' ' }) {
			starts = append(starts, (before.end+s.start+1)/2)
		} else {
			starts = append(starts, s.start)
		}
	}
	return starts
}

func (s stripe) holds(row []rune) bool {
	return s.start < len(row) && slices.ContainsFunc(row[s.start:min(s.end, len(row))], func(c rune) bool { return c != ' ' })
}

// byPlaces leaves whole a line that has a word across two columns. It is then small print, or is reported as a short row.
func byPlaces(starts []int, tabWidth int) *recast {
	r := &recast{delimiter: unitSeparator, tabWidth: tabWidth}
	r.rewrite = func(to, line []byte) []byte {
		if hasTab(line) {
			r.metTab.Store(true)
			line = expandTabs(line, tabWidth)
		}
		original := len(to)
		rest := line
		for i := 1; i < len(starts); i++ {
			end := 0
			for n := starts[i-1]; n < starts[i] && end < len(rest); n++ {
				_, size := utf8.DecodeRune(rest[end:])
				end += size
			}
			if end > 0 && end < len(rest) && rest[end-1] != ' ' && rest[end] != ' ' {
				return append(to[:original], line...)
			}
			to = append(append(to, bytes.Trim(rest[:end], " ")...), unitSeparator)
			rest = rest[end:]
		}
		if len(bytes.TrimSpace(line)) == 0 {
			return to[:original]
		}
		return append(to, bytes.Trim(rest, " ")...)
	}
	r.fieldsSQL = func(func(string) string) string {
		line := "line"
		if r.metTab.Load() {
			line = expandTabsSQL(tabWidth)
		}
		var fields []string
		for i, start := range starts[:len(starts)-1] {
			fields = append(fields, fmt.Sprintf("trim(%s[%d:%d])", line, start+1, starts[i+1]))
		}
		return fmt.Sprintf("[%s, trim(%s[%d:])]", strings.Join(fields, ", "), line, starts[len(starts)-1]+1)
	}
	return r
}
