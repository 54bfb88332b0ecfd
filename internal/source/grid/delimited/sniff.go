package delimited

import (
	"bytes"
	"cmp"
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
	cells  [][]byte
	filled int
	quoted bool // some cell is
	// These tell one writer's habits from another's.
	firstQuoted bool
	quotedCells int
	start, end  int  // in the sample
	afterBlank  bool // an empty row comes before it
}

// sample cuts the first rows of head, which it leaves as it is.
func (d dialect) sample(head []byte, limit int) (rows []row, oddQuotes int) {
	t := newTokenizer(d, bytes.Clone(head))
	var cells []grid.Cell
	blank := false
	for t.at < len(head) && len(rows) < limit {
		r := row{start: t.at, afterBlank: blank}
		cells, r.filled = t.record(cells)
		if t.unclosed && len(rows) > 0 {
			break // the head may end inside a long cell, whose lines are no rows
		}
		blank = r.filled == 0
		if blank {
			continue
		}
		r.end, r.cells = t.at, make([][]byte, len(cells))
		for i, cell := range cells {
			r.cells[i], r.quoted = t.data[cell.Start:cell.End], r.quoted || cell.Mark == grid.Quoted
			if cell.Mark == grid.Quoted {
				r.quotedCells++
			}
		}
		r.firstQuoted = cells[0].Mark == grid.Quoted
		r.cells[0] = withoutMark(r.cells[0])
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

// goodFit is the agreement above which a delimiter is taken for the right one.
const goodFit = 0.9

// judgedRows is enough rows to outvote a title.
const judgedRows = 2*maxTitleRows + 4

// detectDialect picks the delimiter, unless one is given, under which the rows agree best on their number of fields.
// It returns that agreement too.
func detectDialect(head []byte, opts Options) (dialect, float64) {
	if opts.Delimiter != 0 {
		return detectQuoting(head, opts.Delimiter, opts), 1
	}
	best, bestScore := detectQuoting(head, noDelimiter, opts), 0.0
	for _, delimiter := range []byte{'\t', ';', '|', 0x01, ',', 0x1F, '~', '^'} {
		if bytes.IndexByte(head, delimiter) < 0 {
			continue
		}
		d := detectQuoting(head, delimiter, opts)
		rows, odd := d.sample(head, judgedRows)
		switch score := agreement(rows, odd); {
		case score <= bestScore:
		case delimiter == ',' && bestScore > goodFit && !commaInText.Match(head[:rows[len(rows)-1].end]):
			// Commas that all stand between digits give way to any other delimiter that fits as well.
		case delimiter == ',' && len(rows[0].cells) == 1 && len(rows) > 2 && usualWidth(rows) == 2 && !commaInText.Match(head[:rows[len(rows)-1].end]):
			// One name, above numbers with decimal commas.
		case delimiter > ';' && delimiter != '|' && (bestScore > goodFit || score < 1 || len(rows) < 2):
			// These are text far more often than not, so they must fit perfectly where nothing else fits.
		default:
			best, bestScore = d, score
		}
	}
	return best, bestScore
}

// detectQuoting departs from the standard where the sample reads better with backslashes or single quotes.
func detectQuoting(head []byte, delimiter byte, opts Options) dialect {
	d := dialect{delimiter: delimiter, quote: cmp.Or(opts.Quote, '"'), backslash: opts.backslash}
	if opts.Quote == 0 && bytes.Contains(head, []byte{delimiter, '\''}) {
		single := dialect{delimiter: delimiter, quote: '\''}
		rows, _ := d.sample(head, judgedRows)
		singly, odd := single.sample(head, judgedRows)
		if quotedRows(rows) == 0 && 10*odd < len(singly) && 2*quotedRows(singly) >= len(singly) && agreement(singly, 0) >= agreement(rows, 0)-0.01 {
			d = single
		}
	}
	if opts.Width == 0 && d.quote != NoQuote && bytes.Contains(head, []byte{'\\', d.quote}) {
		escaped := d
		escaped.backslash = true
		if agreement(escaped.sample(head, len(head))) > agreement(d.sample(head, len(head))) {
			d = escaped
		}
	}
	return d
}

func quotedRows(rows []row) (n int) {
	for _, r := range rows {
		if r.quoted {
			n++
		}
	}
	return n
}

// missedDelimiter names what may yet separate the fields of rows that were read as one cell each, or is "".
func missedDelimiter(rows []row, hasHeader bool) string {
	if len(rows) < 3 {
		return ""
	}
	for _, candidate := range [][2]string{{"\t", "tab"}, {";", "semicolon"}, {"|", "pipe"}, {",", "comma"}} {
		lacks := func(r row) bool { return r.quoted || !bytes.Contains(r.cells[0], []byte(candidate[0])) }
		if !slices.ContainsFunc(rows[len(rows)/4+1:], lacks) {
			return candidate[1]
		}
	}
	for _, mark := range []string{"#", ":", "!", "@", "$", "&", "*", "="} {
		times := func(r row) int { return bytes.Count(r.cells[0], []byte(mark)) }
		if hasHeader && times(rows[0]) > 0 && !slices.ContainsFunc(rows, func(r row) bool { return times(r) != times(rows[0]) }) {
			return "'" + mark + "'"
		}
	}
	width := len(bytes.Fields(rows[0].cells[0]))
	differs := func(r row) bool {
		fields := bytes.Fields(r.cells[0])
		return len(fields) != width || !slices.ContainsFunc(fields, func(b []byte) bool { return grid.LookOf(b) == grid.LooksNumber })
	}
	if width > 1 && !slices.ContainsFunc(rows[1:], differs) {
		return "spaces"
	}
	return ""
}

// agreement scores a way to cut the sample: about 1 if all rows have the same number of fields, and 0 if they
// do not look like a table.
func agreement(rows []row, oddQuotes int) float64 {
	if len(rows) == 0 {
		return 0
	}
	width := usualWidth(rows)
	if width == 1 {
		width = len(rows[0].cells)
		if width == 1 {
			return 0
		}
	}
	first := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) == width })
	same := 0
	for i, r := range rows[first:] {
		if len(r.cells) == width {
			same++
		} else if r.afterBlank && same == i && same > 3 && 2*same >= len(rows) {
			rows = rows[:first+i] // the rest is small print
			break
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
