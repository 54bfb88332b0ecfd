package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

const (
	sampleRows = 100
	// maxTitleRows bounds the rows above the header.
	maxTitleRows = 30
)

// A row is a record of the sample that holds something.
type row struct {
	cells      [][]byte
	filled     int
	start, end int  // in the sample
	afterBlank bool // an empty row comes before it
}

// sample cuts the first rows of head, which it leaves as it is.
func (d dialect) sample(head []byte, limit int) (rows []row, oddQuotes int) {
	t := newTokenizer(d, bytes.Clone(head))
	var cells []grid.Cell
	blank := false
	for t.at < len(head) && len(rows) < limit {
		r := row{start: t.at, afterBlank: blank}
		cells, r.filled = t.record(cells)
		if blank = r.filled == 0; blank {
			continue
		}
		r.end, r.cells = t.at, make([][]byte, len(cells))
		for i, cell := range cells {
			r.cells[i] = t.data[cell.Start:cell.End]
		}
		rows = append(rows, r)
	}
	return rows, t.oddQuotes
}

// usualWidth is the commonest number of fields; of equally common ones, the largest.
func usualWidth(rows []row) int {
	counts := map[int]int{}
	usual := 0
	for _, r := range rows {
		width := len(r.cells)
		counts[width]++
		if counts[width] > counts[usual] || counts[width] == counts[usual] && width > usual {
			usual = width
		}
	}
	return usual
}

// commaInText matches a comma that cannot be a decimal mark.
var commaInText = regexp.MustCompile(`(^|\D),|,(\D|$)`)

// detectDialect picks the delimiter, unless one is given, under which the rows agree best on their number of fields.
func detectDialect(head []byte, given byte) dialect {
	candidates := []byte{'\t', ';', '|', 0x01, ','}
	if given != 0 {
		candidates = []byte{given}
	}
	best, bestScore := dialect{delimiter: noDelimiter}, 0.0
	for _, delimiter := range candidates {
		if given == 0 && bytes.IndexByte(head, delimiter) < 0 {
			continue
		}
		d := dialect{delimiter: delimiter}
		rows, odd := d.sample(head, 2*maxTitleRows+4)
		if bytes.Contains(head, []byte(`\"`)) {
			escaped := dialect{delimiter: delimiter, backslash: true}
			if agreement(escaped.sample(head, len(head))) > agreement(d.sample(head, len(head))) {
				d = escaped
				rows, odd = d.sample(head, 2*maxTitleRows+4)
			}
		}
		if given != 0 {
			return d
		}
		// Commas that all stand between digits give way to any other delimiter that fits as well.
		score := agreement(rows, odd)
		if delimiter == ',' && bestScore > 0.9 && score > bestScore && !commaInText.Match(head[:rows[len(rows)-1].end]) {
			continue
		}
		if score > bestScore {
			best, bestScore = d, score
		}
	}
	return best
}

// agreement scores a way to cut the sample: about 1 if all rows have the same number of fields, and 0 if they
// do not look like a table.
func agreement(rows []row, oddQuotes int) float64 {
	if len(rows) == 0 {
		return 0
	}
	width := usualWidth(rows)
	if width == 1 {
		if width = len(rows[0].cells); width == 1 {
			return 0
		}
	}
	first := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) == width })
	same := 0
	for _, r := range rows[first:] {
		if len(r.cells) == width {
			same++
		}
	}
	share := float64(same) / float64(len(rows)-first)
	if len(rows[0].cells) == 1 && (share < 0.75 || same < 2) {
		return 0 // one column, some of whose values hold the character
	}
	// Between equals, a wider table wins, and one with fewer rows above it and fewer broken quotes.
	score := share + 0.01*(1-1/float64(width)) - 0.02*min(float64(first), 3) - 0.2*float64(min(oddQuotes, len(rows)))/float64(len(rows))
	return max(score, 0.001)
}
