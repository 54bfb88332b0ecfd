package delimited

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// titleRows counts the rows above the table: a title, details of the export, names for groups of columns.
func titleRows(rows []row) int {
	if n := commentRows(rows); n > 0 {
		return n
	}
	width, fullest := usualWidth(rows), fullestRow(rows)
	// A logger writes a line about itself above the names and their units, and a feed a record with its date or number.
	if len(rows) > 3 && len(rows[0].cells) != width && rows[1].filled == width && isAllText(rows[1]) && rows[0].filled > 1 {
		isRecord := !isAllText(rows[0]) && !isSeries(rows[0]) && grid.LookOf(rows[0].cells[0]) == grid.LooksText
		if sure, _ := countSubheads(rows[1:]); sure > 0 || isRecord && judgeHeader(rows[1], rows[2:]) == Proved {
			return 1
		}
	}
	top := rows[:min(len(rows), maxTitleRows+1)]
	first := max(0, slices.IndexFunc(top, func(r row) bool { return r.filled*2 > fullest }))

	// Details can be as wide as a narrow table. Then an empty row, and names above numbers, show where it starts.
	for i := first + 1; i < min(len(top), first+8); i++ {
		if top[i].afterBlank && top[i].filled >= fullest && isAllText(top[i]) && !equalRows(top[i], top[first]) {
			names, values := votes(rows[i], rows[i+1:])
			above, _ := votes(rows[first], rows[first+1:i])
			if names > 0 && values == 0 && (above == 0 || len(rows[first].cells) < width || top[first].filled < fullest) {
				return i
			}
			// Above a table of text, a title followed by something that could be no header must do.
			if first > 0 && rows[0].filled == 1 && values == 0 && (top[first].filled < fullest || !isAllText(top[first])) {
				return i
			}
		}
	}
	if first == 0 || first == len(rows)-1 && len(rows[0].cells) == width {
		return 0
	}
	if names, _ := votes(rows[first], rows[first+1:]); names > 0 || judgeHeader(rows[first], rows[first+1:]) != NoHeader && rows[first].filled >= fullest {
		return first
	}
	// What follows is no header, so the sparse rows may be one, or data. Only lines with no delimiter are neither.
	return max(0, slices.IndexFunc(top, func(r row) bool { return len(r.cells) > 1 }))
}

// fullestRow returns how many cells a full row has. A row that comes after the table has begun, and reaches further
// right than nearly all the others, is left out: beside it the header would look as sparse as a title.
func fullestRow(rows []row) (fullest int) {
	reach := func(r row) int {
		last := len(r.cells)
		for last > 0 && len(r.cells[last-1]) == 0 {
			last--
		}
		return last
	}
	reaches := make([]int, len(rows))
	for i, r := range rows {
		reaches[i] = reach(r)
	}
	sorted := slices.Sorted(slices.Values(reaches))
	usual := sorted[max(0, len(sorted)-2-len(sorted)/10)]
	tableRows := 0 // so far
	for i, r := range rows {
		// A header is all text, and may be the one row that reaches so far.
		if reaches[i] <= usual || tableRows == 0 || isAllText(r) && (r.afterBlank || tableRows < 2) {
			fullest = max(fullest, r.filled)
		}
		if reaches[i] == usual && usual > 1 {
			tableRows++
		}
	}
	return fullest
}

// commentRows counts the first rows that begin with #, less the header if that is among them.
func commentRows(rows []row) int {
	n := slices.IndexFunc(rows, func(r row) bool { return !bytes.HasPrefix(r.cells[0], []byte{'#'}) })
	if n <= 0 {
		return 0
	}
	if len(rows[n-1].cells) == len(rows[n].cells) && judgeHeader(rows[n], rows[n+1:]) != Proved {
		// The last may hold the units of the names above it.
		if n > 1 && len(rows[n-2].cells) == len(rows[n].cells) && len(rows[n].cells) > 1 && len(rows[n-2].cells[0]) > 1 &&
			!slices.ContainsFunc(rows[n-2].cells, isPhrase) && slices.ContainsFunc(rows[n-1].cells, headerLike.Match) {
			return n - 2
		}
		return n - 1
	}
	return n
}

func isAllText(r row) bool {
	return !slices.ContainsFunc(r.cells, func(cell []byte) bool { return grid.LookOf(cell) > grid.LooksText })
}

func equalRows(a, b row) bool { return slices.EqualFunc(a.cells, b.cells, bytes.Equal) }

// votes looks at the columns in which the rows below hold numbers or dates, and counts those where top has text, as
// a name would be, and those where it has one more such value.
func votes(top row, below []row) (names, values int) {
	below = below[:min(len(below), 30)]
	for i, cell := range top.cells {
		look := grid.LookOf(cell)
		if look == grid.LooksMissing {
			continue
		}
		var counts [grid.LooksOther + 1]int
		for _, r := range below {
			if i < len(r.cells) && (look != grid.LooksText || !equalRows(r, top)) { // the header may come again
				counts[grid.LookOf(r.cells[i])]++
			}
		}
		typed := counts[grid.LooksNumber] + counts[grid.LooksOther]
		switch {
		case typed == 0 || typed < 4*counts[grid.LooksText]:
		case isYear(cell) && !slices.ContainsFunc(below, func(r row) bool { return i < len(r.cells) && len(r.cells[i]) == 4 && isWhole(r.cells[i]) }):
			// A year may name a column of figures.
		case look == grid.LooksText || counts[look] == 0:
			names++
		default:
			values++
		}
	}
	return names, values
}

func isWhole(cell []byte) bool { return len(bytes.Trim(cell, "0123456789")) == 0 }

func isYear(cell []byte) bool {
	return len(cell) == 4 && isWhole(cell) && string(cell) >= "1900" && string(cell) <= "2100"
}

// A Verdict is what the first row of a table seems to be.
type Verdict int

// The verdicts, by how much speaks for a header.
const (
	NoHeader Verdict = iota
	Doubtful         // taken for a header, though it is somewhat like the rows below
	Presumed         // nothing speaks for a header or against one
	Proved
)

// judgeHeader says whether top names the columns. Most files have a header, so it takes evidence to say no.
func judgeHeader(top row, below []row) Verdict {
	names, values := votes(top, below)
	switch {
	case names > 0 && (names*4 >= values || isSeries(top)):
		return Proved
	case values > 0 && isSeries(top) && !slices.ContainsFunc(below, isSeries):
		return Presumed
	case values > 0:
		return NoHeader
	}
	// Among text, a value shows itself by coming again further down, or by a spelling that names do not have.
	signs, hints := 0, 0
	for i, cell := range top.cells {
		recurs := func(r row) bool { return i < len(r.cells) && bytes.Equal(r.cells[i], cell) && !equalRows(r, top) }
		unlike := func(r row) bool { return i >= len(r.cells) || len(r.cells[i]) > 0 && !sameShape(r.cells[i], cell) }
		alike := len(below) > 1 && !slices.ContainsFunc(below, unlike) && i < len(below[0].cells) && len(below[0].cells[i]) > 0
		switch {
		case len(cell) == 0:
		case grid.LookOf(cell) > grid.LooksText && !isYear(cell) && !isSeries(top), bytes.IndexByte(cell, '@') > 0,
			slices.ContainsFunc(below, recurs):
			signs++
		case alike && len(cell) > 3 && bytes.ContainsAny(cell, "0123456789"):
			signs += 2 // a code like C0042, above others
		case alike && len(cell) > 1 && bytes.Equal(cell, bytes.ToUpper(cell)):
			hints++
		}
	}
	switch {
	case signs*5 >= top.filled && (signs > 1 || signs == 1 && (top.filled <= 2 || len(below) == 0)):
		return NoHeader
	case signs+hints > 0:
		return Doubtful
	}
	return Presumed
}

// sameShape reports whether two cells have digits, capitals, small letters and each other character in the same
// places. In long ones, such as UUIDs and hashes, the letters a to f count as digits.
func sameShape(a, b []byte) bool {
	class := func(c byte) byte {
		switch {
		case c-'0' < 10, len(a) >= 16 && c|0x20-'a' < 6:
			return '0'
		case c-'A' < 26:
			return 'A'
		case c-'a' < 26:
			return 'a'
		}
		return c
	}
	return slices.EqualFunc(a, b, func(x, y byte) bool { return class(x) == class(y) })
}

// isSeries reports whether a row ends like the header of a pivoted table: in years or dates that follow one
// another, or after a name, in a count of three or more from 0 or 1.
func isSeries(r row) bool {
	var numbers []int
	dates, others := 0, 0
	for _, cell := range r.cells {
		n, err := strconv.Atoi(string(cell))
		switch look := grid.LookOf(cell); {
		case err == nil:
			numbers = append(numbers, n)
		case look == grid.LooksOther:
			dates++
		case look == grid.LooksNumber:
			return false
		default:
			others++
		}
	}
	if len(numbers) < 2 {
		return len(numbers) == 0 && dates > others+1
	}
	step := numbers[1] - numbers[0]
	years := step != 0 && max(step, -step) <= 10
	count := others > 0 && len(numbers) >= 3 && numbers[0] <= 1 && step == 1
	for i, n := range numbers {
		years = years && n >= 1700 && n <= 2200 && (i == 0 || (n-numbers[i-1])*step > 0)
		count = count && n == numbers[0]+i
	}
	return years || count
}

// isRuleLine is isRule for a line that is not cut into cells.
func isRuleLine(line []byte, delimiter byte) bool {
	return len(bytes.Trim(line, "-+: "+string(delimiter))) == 0 && bytes.Contains(line, []byte("---"))
}

// isRule reports whether a row is the line of dashes that sqlcmd, psql and Markdown draw under the header.
func isRule(r row) bool {
	return !slices.ContainsFunc(r.cells, func(cell []byte) bool { return len(bytes.Trim(cell, "-+:")) > 0 }) &&
		slices.ContainsFunc(r.cells, func(cell []byte) bool { return bytes.Contains(cell, []byte("---")) })
}
