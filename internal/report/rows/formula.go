package rows

import (
	"io"
	"regexp"
	"slices"
	"strings"
)

var (
	// Text that already has apostrophes before such a start gets one more, so that taking one away always restores it.
	formulaStart = regexp.MustCompile(`^'*(?:[\t\r\n]| *[-=+@＝＋－＠])`)
	plainNumber  = regexp.MustCompile(`^[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$`)
)

// EscapeFormula puts an apostrophe before text that a spreadsheet would run as a formula, such as =1+1. A negative
// number is left as it is.
func EscapeFormula(text string) string {
	if text == "" || !strings.Contains("'\t\r\n -=+@\xEF", text[:1]) { // nearly all text, without the cost of a pattern
		return text
	}
	if formulaStart.MatchString(text) && !plainNumber.MatchString(text) {
		return "'" + text
	}
	return text
}

// ForSpreadsheets wraps a text format so that it escapes formulas, in the header and in every cell.
func ForSpreadsheets(start func(io.Writer, []Column) Writer) func(io.Writer, []Column) Writer {
	return func(w io.Writer, columns []Column) Writer {
		columns = slices.Clone(columns)
		for i := range columns {
			columns[i].Name = EscapeFormula(columns[i].Name)
		}
		return &escapingWriter{Writer: start(w, columns)}
	}
}

type escapingWriter struct {
	Writer
	row []any
}

func (e *escapingWriter) Write(row []any) error {
	e.row = append(e.row[:0], row...)
	for i, cell := range row {
		switch cell.(type) {
		case nil, bool, int, int64, float64:
		default:
			text := cellText(cell)
			if escaped := EscapeFormula(text); escaped != text {
				e.row[i] = escaped
			}
		}
	}
	return e.Writer.Write(e.row)
}
