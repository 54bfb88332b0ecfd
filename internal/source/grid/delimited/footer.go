package delimited

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

const (
	// footerBytes is how far from the end of a file small print may begin. The last block is never shorter.
	footerBytes = 8 << 10
	// maxFooterRows bounds the small print that is found without being asked for.
	maxFooterRows = 40
)

// heldBack is how many bytes the last block must have in order to hold the footer.
func (f *File) heldBack() int {
	if given := f.opts.Footer; given != nil {
		return max(footerBytes, min(*given, 256)<<10)
	}
	return footerBytes
}

// findFooter returns where the small print begins in the last block, and how many rows it has.
func (f *File) findFooter(data []byte) (start int, rows int64, err error) {
	blank := " \r\n" + string(f.delimiter)
	if f.opts.Footer == nil {
		start = f.guessFooter(data, blank)
	} else {
		start = len(data)
		rest := bytes.TrimRight(data, blank)
		for range *f.opts.Footer {
			if start == 0 {
				return 0, 0, fmt.Errorf("has fewer lines at its end than %s", f.opts.Spelling.Of("Footer", *f.opts.Footer))
			}
			start = bytes.LastIndexAny(rest, "\r\n") + 1
			rest = bytes.TrimSuffix(bytes.TrimSuffix(rest[:start], []byte{'\n'}), []byte{'\r'})
		}
	}
	if start == len(data) {
		return start, 0, nil
	}
	t := newTokenizer(f.dialect, bytes.Clone(data[start:]))
	for t.at < len(t.data) {
		if c := t.data[t.at]; c != '\n' && c != '\r' {
			rows++
		}
		t.record(nil)
	}
	return start, rows, nil
}

// guessFooter finds the last rows that are not of the table's shape. After an empty row or a line of dashes,
// that takes less evidence.
func (f *File) guessFooter(data []byte, blank string) int {
	lastLine := data[bytes.LastIndexAny(bytes.TrimRight(data, blank), "\r\n")+1:]
	if f.isPlainlyARow(lastLine, blank) {
		return len(data)
	}
	from, _ := f.lastRecordEnd(data[:max(0, len(data)-footerBytes)])
	rows, _ := f.sample(data[from:], len(data))
	first := len(rows)
	for i := len(rows) - 1; i >= 0 && (f.mayBeSmallPrint(rows[i]) || f.isNumberedNote(rows[i])); i-- {
		if rows[i].afterBlank && f.mayBeSmallPrint(rows[i]) || f.isClosingRule(rows[i]) {
			first = i
		}
	}
	for first > 0 && f.isSmallPrint(rows[first-1]) {
		first--
	}
	if first == 0 || first == len(rows) || len(rows)-first > maxFooterRows && !f.isClosingRule(rows[first]) {
		return len(data)
	}
	if above := rows[first-1]; !f.keyed && !rows[first].afterBlank && len(above.cells) < f.width {
		return len(data) // the table has short rows of its own
	}
	return from + rows[first].start
}

// isPlainlyARow spares nearly every file a closer look at its end.
func (f *File) isPlainlyARow(line []byte, blank string) bool {
	first, rest, _ := bytes.Cut(line, []byte{f.delimiter})
	if f.keyed {
		return grid.LookOf(bytes.Trim(first, "\"\r")) != grid.LooksText
	}
	return f.delimiter == noDelimiter || len(bytes.Trim(rest, blank)) > 0 && bytes.Count(line, []byte{f.delimiter}) == f.width-1 && line[0] != f.quote
}

// hasOtherWidth is false in a spreadsheet, whose rows end at their last value.
func (f *File) hasOtherWidth(r row) bool {
	return f.opts.Width == 0 && (len(r.cells) < f.width || len(r.cells) > len(f.Sheet.Headers) && r.filled > len(f.Sheet.Headers))
}

// mayBeSmallPrint reports whether a row would be taken for small print after an empty one.
func (f *File) mayBeSmallPrint(r row) bool {
	if grid.LookOf(r.cells[0]) != grid.LooksText {
		return false
	}
	if len(f.Sheet.Headers) == 1 {
		return f.keyed && isPhrase(r.cells[0])
	}
	fits := slices.ContainsFunc(f.typed, func(i int) bool { return i < len(r.cells) && grid.LookOf(r.cells[i]) > grid.LooksText })
	if f.keyed {
		isLabelled := r.filled < f.width && !bytes.ContainsAny(r.cells[0], "0123456789")
		return !fits || f.hasOtherWidth(r) || isLabelled
	}
	return r.filled == 1 && (f.hasOtherWidth(r) || isPhrase(r.cells[0])) || !fits && f.hasOtherWidth(r)
}

// isNumberedNote reports whether a row is a number and some text, under a table that is wider.
func (f *File) isNumberedNote(r row) bool {
	return len(r.cells) == 2 && f.hasOtherWidth(r) && isWhole(r.cells[0]) && grid.LookOf(r.cells[1]) == grid.LooksText
}

// isClosingRule reports whether a row is one line of dashes, under a table of several columns.
func (f *File) isClosingRule(r row) bool { return len(r.cells) == 1 && f.hasOtherWidth(r) && isRule(r) }

// isSmallPrint reports whether a row is no data even straight under the table.
func (f *File) isSmallPrint(r row) bool {
	switch {
	case !f.mayBeSmallPrint(r), len(f.Sheet.Headers) == 1:
		return false
	case f.keyed:
		return f.hasOtherWidth(r) && len(r.cells) < f.width || (r.filled == 1 || f.hasOtherWidth(r)) && isPhrase(r.cells[0])
	}
	return len(r.cells) == 1 && f.hasOtherWidth(r) && isPhrase(r.cells[0]) || r.filled == 1 && footnote.Match(r.cells[0])
}

var footnote = regexp.MustCompile(`^([*†©]|(?i:sources?|notes?|quelle|fuente|fonte) ?:)`)

func isPhrase(cell []byte) bool { return bytes.ContainsAny(cell, " :") }

// typedColumns lists the columns in which a row has a number or a date.
func typedColumns(r row) (columns []int) {
	for i, cell := range r.cells {
		if grid.LookOf(cell) > grid.LooksText {
			columns = append(columns, i)
		}
	}
	return columns
}
