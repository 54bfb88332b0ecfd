package delimited

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// headers names the columns. Where the rows are wider than the header, the further columns have no names.
func (f *File) headers(rows []row) []grid.Header {
	names := rows[0].cells
	if f.Header == NoHeader {
		f.width = usualWidth(rows)
		headers := make([]grid.Header, f.width)
		for i := range min(f.width, len(f.opts.Names)) {
			headers[i].Name = f.opts.Names[i]
		}
		return headers
	}
	// A header's trailing delimiter does not make the rows short.
	for f.width = len(names); len(names[f.width-1]) == 0; {
		f.width--
	}
	width := max(len(names), usualWidth(rows[1:]))
	headers := make([]grid.Header, width)
	shift := 0
	isFull := func(r row) bool { return len(r.cells) == width && len(r.cells[width-1]) > 0 }
	if given := f.opts.RowNames; given != nil && *given && width == len(names)+1 {
		shift = 1
	} else if width > len(names) && slices.ContainsFunc(rows[1:], isFull) {
		shift = f.placeNames(rows, width)
	}
	if shift > 0 {
		f.width = width
	}
	for i, name := range names {
		headers[i+shift].Name = string(charset.Repair(name))
	}
	return headers
}

// placeNames returns the column of the first name, in a header that is shorter than the rows, and tells the user.
func (f *File) placeNames(rows []row, width int) int {
	mismatch := fmt.Sprintf("the header has %s and the rows have %d fields", count(int64(len(rows[0].cells)), "name"), width)
	switch spell := f.opts.Spelling; {
	case f.opts.RowNames != nil || !mayHaveRowNames(rows):
		f.notef(grid.AboutHeader, "%s, so the last is called column%d", mismatch, width)
	case isQuotedAsByR(rows) || f.opts.Header == nil && isMatrix(rows):
		f.guessedRowNames = true
		f.notef(grid.AboutHeader, "%s, so the first field was taken for a row name, as R writes it; if the last is the one with no name, give %s",
			mismatch, spell.Of("RowNames", false))
		return 1
	default:
		f.notef(grid.AboutHeader, "%s, so the last is called column%d; if the first is a row name, as R writes it, give %s",
			mismatch, width, spell.Of("RowNames", true))
	}
	return 0
}

// mayHaveRowNames reports whether every row has one field more than the header, and a first one of its own. That is
// also true of most tables that begin with an id and lack their last name.
func mayHaveRowNames(rows []row) bool {
	seen := map[string]bool{"": true}
	for _, r := range rows[1:] {
		if len(r.cells) != len(rows[0].cells)+1 || seen[string(r.cells[0])] {
			return false
		}
		seen[string(r.cells[0])] = true
	}
	return true
}

// isQuotedAsByR knows write.table's habit of quoting every name, those of the rows too, and no number. Where the row
// names are text, which any writer may quote, all the other fields must be numbers.
func isQuotedAsByR(rows []row) bool {
	if rows[0].quotedCells != rows[0].filled {
		return false
	}
	numbered, allQuoted, restNumbers := true, true, true
	for _, r := range rows[1:] {
		if !r.firstQuoted {
			return false
		}
		numbered = numbered && isWhole(r.cells[0])
		allQuoted = allQuoted && r.quotedCells == r.filled
		restNumbers = restNumbers && r.quotedCells == 1
	}
	// A writer that quotes everything would look the same, unless the rows are numbered as R numbers them.
	counted := string(rows[1].cells[0]) == "1" && string(rows[len(rows)-1].cells[0]) == strconv.Itoa(len(rows)-1)
	return numbered && (!allQuoted || counted && !isIdentifier(rows[0].cells[0])) || !numbered && restNumbers && !isIdentifier(rows[0].cells[0])
}

// identifier matches a header that is likely to stand above the values that tell the rows apart.
var identifier = regexp.MustCompile(`(?i:(^|[^a-z])(id|key|code|no|nr|num|number|name|index|row)$)|[a-z](Id|ID|Name)$|^#$`)

func isIdentifier(name []byte) bool { return identifier.Match(name) }

// isMatrix reports whether each row is a label and then numbers, under names that form a series, such as s1 and s2.
// The first name then belongs with the others, above numbers.
func isMatrix(rows []row) bool {
	names := rows[0].cells
	stem := func(name []byte) []byte { return bytes.TrimRight(name, "0123456789") }
	if len(names) < 2 || isIdentifier(names[0]) {
		return false
	}
	alike := func(name []byte) bool { return sameShape(name, names[0]) }
	numbered := len(stem(names[0])) < len(names[0]) && bytes.Equal(stem(names[0]), stem(names[1]))
	if !numbered && (slices.ContainsFunc(names, func(name []byte) bool { return !alike(name) }) || len(names[0]) > 1 && len(names) < 4) {
		return false
	}
	isOther := func(cell []byte) bool {
		return grid.LookOf(cell) != grid.LooksNumber && grid.LookOf(cell) != grid.LooksMissing
	}
	return !slices.ContainsFunc(rows[1:], func(r row) bool {
		return grid.LookOf(r.cells[0]) != grid.LooksText || slices.ContainsFunc(r.cells[1:], isOther)
	})
}
