package delimited

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"unicode/utf8"
)

// tabWidths are the distances between tab stops that a writer may have had in mind, the likeliest first. One that pads
// values by their length counts a tab inside a value as one place.
var tabWidths = []int{8, 4, 1}

func hasTab(line []byte) bool { return bytes.IndexByte(line, '\t') >= 0 }

// expandTabs puts in each tab's place the spaces that reach the next tab stop.
func expandTabs(line []byte, width int) (expanded []byte) {
	if !hasTab(line) {
		return line
	}
	places := 0
	for piece := range bytes.SplitAfterSeq(line, []byte{'\t'}) {
		text, endsInTab := bytes.CutSuffix(piece, []byte{'\t'})
		expanded = append(expanded, text...)
		places += utf8.RuneCount(text)
		if endsInTab {
			spaces := width - places%width
			expanded = append(expanded, bytes.Repeat([]byte{' '}, spaces)...)
			places += spaces
		}
	}
	return expanded
}

// expandTabsSQL is expandTabs for the column line.
func expandTabsSQL(width int) string {
	return fmt.Sprintf("list_reduce(string_split(line, chr(9)), lambda a, b: a || repeat(' ', %[1]d - length(a) %% %[1]d) || b)", width)
}

// placesOf finds the columns of some lines, under the width of tabs that shows the most. Of two that show as many, the
// one that lines the fields up better leaves fewer places in use.
func placesOf(lines [][]byte) (starts []int, tabWidth int) {
	fewest := 0
	for _, width := range tabWidths {
		expanded := make([][]byte, len(lines))
		used := map[int]bool{}
		for i, line := range lines {
			expanded[i] = expandTabs(line, width)
			for at, c := range bytes.Runes(expanded[i]) {
				if c != ' ' {
					used[at] = true
				}
			}
		}
		found := columnStarts(expanded)
		if tabWidth == 0 || len(found) > len(starts) || len(found) == len(starts) && len(used) < fewest {
			starts = found
			tabWidth = width
			fewest = len(used)
		}
		if !slices.ContainsFunc(lines, hasTab) {
			break
		}
	}
	return starts, tabWidth
}

var innerGap = regexp.MustCompile(`[^ ]  +[^ ]`)

// hidesColumns reports whether cutting at tabs leaves a field that has a gap of spaces inside it in the first row, and
// in most others. A table whose columns are lined up with spaces may have a tab too, in its margin or before its last column.
func (d dialect) hidesColumns(head []byte) bool {
	if d.delimiter != '\t' || !bytes.Contains(head, []byte("  ")) {
		return false
	}
	rows, _ := d.sample(head, judgedRows)
	width := usualWidth(rows)
	first := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) == width })
	if len(rows)-first < 3 {
		return false
	}
	for i, cell := range rows[first].cells {
		if !innerGap.Match(cell) {
			continue
		}
		gaps := 0
		for _, r := range rows[first:] {
			if i < len(r.cells) && innerGap.Match(r.cells[i]) {
				gaps++
			}
		}
		if 4*gaps >= 3*(len(rows)-first) {
			return true
		}
	}
	return false
}

// keepsTabFields reports whether a recast cuts each line at all of its tabs.
func (r *recast) keepsTabFields(lines [][]byte) bool {
	isTab := func(c rune) bool { return c == '\t' }
	isGap := func(c rune) bool { return c == unitSeparator }
	return !slices.ContainsFunc(lines, func(line []byte) bool {
		fields := bytes.FieldsFunc(r.rewrite(nil, line), isGap)
		spansTab := func(field []byte) bool { return !bytes.Contains(line, field) }
		return len(fields) < len(bytes.FieldsFunc(bytes.TrimSpace(line), isTab)) || slices.ContainsFunc(fields, spansTab)
	})
}
