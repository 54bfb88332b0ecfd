package xlsx

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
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
	width       int
	cellType    string
	cellStyle   style
	formula     bool // the cell has one
	valued      bool // and after it a place for the result
	unsolved    int  // formulas without a result
}

// WriteCSV writes a sheet, a line for each row, and returns the number of fields in the widest. Rows end at their
// last value. A formula gives the result that was saved with it.
func (w *Workbook) WriteCSV(ctx context.Context, sheet string, out io.Writer) (width int, notes []grid.Note, err error) {
	s := &sheetWriter{Workbook: w, out: bufio.NewWriter(out)}
	if err := w.stream(ctx, w.sheets[sheet], s.visit); err != nil {
		return 0, nil, err
	}
	if s.unsolved > 0 {
		notes = append(notes, grid.Notef(grid.AboutFormulas, "%d of its formulas have no saved result, and were read as NULL; open the workbook and save it", s.unsolved))
	}
	return s.width, notes, s.out.Flush()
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
		}
	case endToken:
		switch string(token.name) {
		case "row":
			return s.out.WriteByte('\n')
		case "c":
			return s.endCell()
		}
	}
	return s.run.visit(token)
}

func (s *sheetWriter) startRow(row *scanner) {
	s.row, s.column, s.field, s.filled = s.row+1, 0, 1, false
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
			s.column = 0
			for i := 0; i < min(4, len(value)) && value[i]-'A' < 26; i++ {
				s.column = s.column*26 + int(value[i]-'A') + 1
			}
		}
	}
}

func (s *sheetWriter) endCell() error {
	text := s.run.take()
	switch {
	case len(text) == 0:
		if s.formula && (!s.valued || s.cellType != "str") { // or else the result is ""
			s.unsolved++
		}
		return nil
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
	// Many cells may share one long text, so the CSV can be far larger than the parts.
	s.written += int64(len(text) + s.column - s.field)
	if err := unpack.CheckSize(s.size, s.written); err != nil {
		return err
	}
	for ; s.field < s.column; s.field++ {
		_ = s.out.WriteByte(',')
	}
	s.width, s.filled = max(s.width, s.column), true
	// Quotes tell the number 1.234 from that text, in which the point may group thousands.
	if bytes.ContainsAny(text, "\",\r\n") || isNumber && bytes.ContainsAny(text, ".eE") {
		text = fmt.Appendf(nil, `"%s"`, bytes.ReplaceAll(text, []byte(`"`), []byte(`""`)))
	}
	_, err := s.out.Write(text)
	return err
}
