package xlsx

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// maxRows is Excel's own limit.
const maxRows = 1 << 20

// A sheetWriter turns a sheet's tokens into CSV.
type sheetWriter struct {
	*Workbook
	out     *bufio.Writer
	written int64
	run     textRun

	row, column int  // of the current cell, from 1
	field       int  // the column that the output is in
	filled      bool // the row has a value
	cellType    string
	cellStyle   style
	formula     bool // the cell has one
	valued      bool // and after it a place for the result

	copied
	within   area
	named    []namedTable
	lastRows map[[2]int]int // of each merged cell, by its first row and column
	spans    []span         // the merged cells that have begun, by column
}

// A span is a merged cell, which gives its value to every row that it reaches. Only its first column gets it, so that
// a title across the table stays one cell.
type span struct {
	column, lastRow int
	text            []byte
	isNumber        bool
}

// A copied is what a pass over a sheet has found.
type copied struct {
	footprint
	width    int    // the fields in the widest row
	merged   []area // the cells that span rows
	unsolved int    // formulas without a result
	outside  int    // values in none of the named tables
}

// writeCSV writes an area of a sheet, a line for each row. Rows end at their last value. A formula gives the result that
// was saved with it. A sheet lists its merged cells last, so it takes an earlier pass to give them here.
func (w *Workbook) writeCSV(ctx context.Context, sheet string, within area, merged []area, out io.Writer) (*copied, error) {
	s := &sheetWriter{Workbook: w, out: bufio.NewWriter(out), within: within, named: w.tablesOn(sheet), lastRows: map[[2]int]int{}}
	for _, a := range merged {
		s.lastRows[[2]int{a.top, a.left}] = a.bottom
	}
	if err := w.stream(ctx, w.sheets[sheet], s.visit); err != nil {
		return nil, err
	}
	return &s.copied, s.out.Flush()
}

func (s *sheetWriter) visit(token *scanner) error {
	switch token.kind {
	case startToken:
		switch string(token.name) {
		case "row":
			s.startRow(token)
		case "c":
			s.startCell(token)
		case "f":
			s.formula, s.valued = true, false
		case "v":
			s.valued = true
		case "mergeCell":
			s.noteMerged(token)
		}
	case endToken:
		switch string(token.name) {
		case "row":
			if err := s.putSpans(math.MaxInt); err != nil {
				return err
			}
			return s.out.WriteByte('\n')
		case "c":
			return s.endCell()
		}
	}
	return s.run.visit(token)
}

func (s *sheetWriter) noteMerged(cell *scanner) {
	for name, value := cell.attribute(); len(name) > 0; name, value = cell.attribute() {
		if a, ok := parseArea(string(value)); string(name) == "ref" && ok && a.bottom > a.top {
			s.merged = append(s.merged, a)
		}
	}
}

func (s *sheetWriter) startRow(row *scanner) {
	s.row, s.column, s.field, s.filled = s.row+1, 0, s.within.left, false
	for name, value := row.attribute(); len(name) > 0; name, value = row.attribute() {
		if string(name) != "r" {
			continue
		}
		// Rows that were left out are written, so that a line's number is its row's.
		for n, _ := strconv.Atoi(string(value)); s.row < min(n, maxRows); s.row++ {
			_ = s.out.WriteByte('\n') // Flush reports the first error
		}
	}
}

func (s *sheetWriter) startCell(cell *scanner) {
	s.column, s.cellType, s.cellStyle, s.formula = s.column+1, "", style{}, false
	for name, value := cell.attribute(); len(name) > 0; name, value = cell.attribute() {
		switch string(name) {
		case "t":
			s.cellType = string(value)
		case "s":
			if i, err := strconv.Atoi(string(value)); err == nil && i >= 0 && i < len(s.styles) {
				s.cellStyle = s.styles[i]
			}
		case "r":
			s.column, _ = parseColumn(value)
		}
	}
}

func (s *sheetWriter) endCell() error {
	text := s.run.take()
	switch {
	case s.column > 0 && !s.within.holds(s.row, s.column):
		if len(text) > 0 && !slices.ContainsFunc(s.named, func(t namedTable) bool { return t.area.holds(s.row, s.column) }) {
			s.outside++
		}
		return nil
	case len(text) == 0:
		if s.formula && (!s.valued || s.cellType != "str") { // or else the result is ""
			s.unsolved++
		}
		return nil
	case s.row == 0:
		return errors.New("a cell comes before the first row")
	case s.column > grid.MaxColumns:
		return grid.ErrTooWide
	case s.column < s.field || s.column == s.field && s.filled:
		return fmt.Errorf("the cells of row %d are out of order", s.row)
	}
	isNumber := s.cellType == "" || s.cellType == "n"
	switch s.cellType {
	case "s":
		i, err := strconv.Atoi(string(text))
		if err != nil || i < 0 || i >= len(s.ends) {
			return fmt.Errorf("row %d refers to text that the workbook lacks", s.row)
		}
		text = s.shared[:s.ends[i]]
		if i > 0 {
			text = text[s.ends[i-1]:]
		}
	case "b":
		text = strconv.AppendBool(nil, text[0] != '0')
	case "", "n":
		text = s.number(text, s.cellStyle)
	}
	if len(text) == 0 {
		return nil
	}
	if err := s.putSpans(s.column); err != nil {
		return err
	}
	if lastRow, ok := s.lastRows[[2]int{s.row, s.column}]; ok {
		at, _ := slices.BinarySearchFunc(s.spans, s.column, func(other span, column int) int { return other.column - column })
		s.spans = slices.Insert(s.spans, at, span{s.column, min(lastRow, s.within.bottom), bytes.Clone(text), isNumber})
	}
	return s.put(s.column, text, isNumber)
}

// putSpans writes the merged cells that reach the row, and lie between its latest value and a column.
func (s *sheetWriter) putSpans(before int) error {
	s.spans = slices.DeleteFunc(s.spans, func(m span) bool { return m.lastRow < s.row })
	for _, m := range s.spans {
		if m.column < before && (m.column > s.field || m.column == s.field && !s.filled) {
			if err := s.put(m.column, m.text, m.isNumber); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sheetWriter) put(column int, text []byte, isNumber bool) error {
	// Many cells may share one long text, so the CSV can be far larger than the parts.
	s.written += int64(len(text) + column - s.field)
	if err := unpack.CheckSize(s.size, s.written); err != nil {
		return err
	}
	for ; s.field < column; s.field++ {
		_ = s.out.WriteByte(',')
	}
	s.width = max(s.width, column-s.within.left+1)
	s.filled = true
	s.add(s.row, column, text, isNumber)
	// Quotes tell the number 1.234 from that text, in which the point may group thousands.
	if bytes.ContainsAny(text, "\",\r\n") || isNumber && bytes.ContainsAny(text, ".eE") {
		text = fmt.Appendf(nil, `"%s"`, bytes.ReplaceAll(text, []byte(`"`), []byte(`""`)))
	}
	_, err := s.out.Write(text)
	return err
}
