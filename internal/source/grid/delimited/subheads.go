package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// maxSubheads bounds the rows of units, types or questions under a header.
const maxSubheads = 4

// dropSubheads takes the rows under the names for part of the header, where the user or their cells say so.
func (f *File) dropSubheads(rows []row) []row {
	n := 0
	switch given := f.opts.HeaderRows; {
	case f.opts.Header != nil && !*f.opts.Header:
	case given != nil:
		n = min(*given, len(rows)) - 1
		f.Header = Proved
	default:
		var doubted int
		n, doubted = countSubheads(rows)
		if n > 0 {
			f.Header = Proved
			f.notef(grid.AboutSubheads, "passed over %s under the header, with words where the rest have numbers or dates; to read all as data, give %s",
				count(int64(n), "row"), f.opts.Spelling.Of("HeaderRows", 1))
		} else if doubted > 0 {
			f.notef(grid.AboutSubheads, "has a word under the header where the rest have numbers or dates; if that row belongs to the header, give %s",
				f.opts.Spelling.Of("HeaderRows", 1+doubted))
		}
	}
	if n > 0 {
		// A column in a group has its own name in the lower row.
		for i, name := range rows[1].cells[:min(len(rows[1].cells), len(rows[0].cells))] {
			if len(rows[0].cells[i]) == 0 && grid.LookOf(name) == grid.LooksText {
				rows[0].cells[i] = name
			}
		}
		rows[0].end = rows[n].end
	}
	f.subheads = n
	return slices.Delete(rows, 1, 1+n)
}

// countSubheads counts the rows that surely belong to the header, and those that may.
func countSubheads(rows []row) (sure, doubted int) {
	first := slices.IndexFunc(rows[1:], func(r row) bool { return !isAllText(r) })
	if first <= 0 || first > maxSubheads {
		return 0, 0
	}
	below := slices.DeleteFunc(slices.Clone(rows[1+first:]), func(r row) bool { return r.filled == 1 && len(rows[0].cells) > 1 && isAllText(r) })
	if names, _ := votes(rows[0], below); names == 0 || len(below) < 2 {
		return 0, 0
	}
	var typed []int // the columns that have numbers or dates, and nothing else
	for i := range rows[0].cells {
		has := func(look func(grid.Look) bool) bool {
			return slices.ContainsFunc(below, func(r row) bool { return i < len(r.cells) && look(grid.LookOf(r.cells[i])) })
		}
		if has(func(l grid.Look) bool { return l > grid.LooksText }) && !has(func(l grid.Look) bool { return l == grid.LooksText }) {
			typed = append(typed, i)
		}
	}
	for n, r := range rows[1 : 1+first] {
		var words [][]byte
		for _, i := range typed {
			if i < len(r.cells) && grid.LookOf(r.cells[i]) == grid.LooksText && !placeholder.Match(r.cells[i]) {
				words = append(words, r.cells[i])
			}
		}
		if len(words) == 0 || isLike(r, below) || equalRows(r, rows[0]) {
			break
		}
		doubted = n + 1
		isVaried := slices.ContainsFunc(words, func(w []byte) bool { return !bytes.Equal(w, words[0]) })
		if sure > 0 || isVaried && 2*len(words) > len(typed) || slices.ContainsFunc(words, headerLike.Match) {
			sure = n + 1
		}
	}
	return sure, doubted
}

// isLike reports whether a row shares a word with those below, or has a code of the same shape as the next.
func isLike(r row, below []row) bool {
	for i, cell := range r.cells {
		if grid.LookOf(cell) != grid.LooksText || i >= len(below[0].cells) {
			continue
		}
		recurs := slices.ContainsFunc(below, func(other row) bool { return i < len(other.cells) && bytes.Equal(other.cells[i], cell) })
		if recurs || bytes.ContainsAny(cell, "0123456789") && sameShape(cell, below[0].cells[i]) {
			return true
		}
	}
	return false
}

var (
	// placeholder matches the words that stand for a value in a row of data.
	placeholder = regexp.MustCompile(`(?i)^(unknown|none|missing|pending|tb[acd]|n\.a\.?|not .*|[<>].*)$`)
	// headerLike matches a unit, the name of a type, a date's format, a question, or something in brackets.
	headerLike = regexp.MustCompile(`^([(\[{].*[)\]}]|.+\?|-{3,}|[%°$€£¥µ][A-Za-z]{0,2}|[A-Za-zµ°]{1,4}/[A-Za-z]{1,3}[23²³]?|` +
		`[kcmn]?[mgsl][23²³]?|[kMG]?(W|Wh|Hz|Pa|V|J|B)|hPa|bar|psi|ppm|ft|lbs?|min|USD|EUR|GBP|` +
		`(?i:deg ?[cf]?|years|days|hours|seconds|percent|int(eger)?\d*|float\d*|double|number|numeric|decimal|date(time)?|timestamp|[ymd]{2,4}[-./][ymd]{2}[-./][ymd]{2,4}))$`)
)
