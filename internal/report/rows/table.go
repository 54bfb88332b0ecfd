package rows

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

const (
	// A table lays out this many rows at a time, so that it streams. Columns
	// only ever widen from one page to the next.
	tablePage = 1000
	// A longer cell is printed whole but does not widen its column.
	tableMaxWidth = 60
	// A longer BLOB, such as a sketch, is shown by its size.
	tableMaxBlob = 16
)

// tableWriter aligns rows for a person to read.
type tableWriter struct {
	out     *bufio.Writer
	header  []string // nil once printed
	page    [][]string
	widths  []int
	numeric []bool
}

// Table writes aligned text of any width, with every value whole.
func Table(w io.Writer, columns []Column) Writer {
	t := &tableWriter{
		out:     bufio.NewWriter(w),
		header:  make([]string, len(columns)),
		widths:  make([]int, len(columns)),
		numeric: make([]bool, len(columns)),
	}
	for i, column := range columns {
		t.header[i] = Printable(column.Name)
		t.widths[i] = uniseg.StringWidth(t.header[i])
	}
	return t
}

func (t *tableWriter) Write(row []any) error {
	texts := make([]string, len(row))
	for i, cell := range row {
		switch cell.(type) {
		case int, int64, uint64, float64:
			t.numeric[i] = true
		}
		texts[i] = DisplayText(cell)
		t.widths[i] = max(t.widths[i], min(uniseg.StringWidth(texts[i]), tableMaxWidth))
	}
	t.page = append(t.page, texts)
	if len(t.page) == tablePage {
		return t.flush()
	}
	return nil
}

func (t *tableWriter) Close() error { return t.flush() }

func (t *tableWriter) flush() error {
	if t.header != nil {
		rule := make([]string, len(t.widths))
		for i, width := range t.widths {
			rule[i] = strings.Repeat("─", width)
		}
		t.line(t.header)
		t.line(rule)
		t.header = nil
	}
	for _, row := range t.page {
		t.line(row)
	}
	t.page = t.page[:0]
	return t.out.Flush()
}

func (t *tableWriter) line(texts []string) {
	var line strings.Builder
	for i, text := range texts {
		padding := strings.Repeat(" ", max(0, t.widths[i]-uniseg.StringWidth(text)))
		if t.numeric[i] {
			line.WriteString(padding + text + "  ")
		} else {
			line.WriteString(text + padding + "  ")
		}
	}
	_, _ = t.out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
}

// DisplayText spells a cell for a person to read, on one line.
func DisplayText(cell any) string {
	switch v := cell.(type) {
	case nil:
		return "NULL"
	case float64:
		return roundedText(v)
	case []byte:
		if len(v) > tableMaxBlob {
			return fmt.Sprintf("(%d bytes)", len(v))
		}
	}
	return Printable(cellText(cell))
}

// roundedText shows four decimals, and more where four would make a whole
// number of a fraction: a containment of 0.99999 must not read as 1.
func roundedText(v float64) string {
	exact := floatText(v)
	if v == math.Trunc(v) || math.IsNaN(v) {
		return exact
	}
	if math.Abs(v) < 0.001 {
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	for decimals := 4; decimals < len(exact); decimals++ {
		text := strings.TrimRight(strconv.FormatFloat(v, 'f', decimals, 64), "0")
		if !strings.HasSuffix(text, ".") {
			return text
		}
	}
	return exact
}

// Printable escapes whatever could move a terminal's cursor, end a line or
// reverse the text around it.
func Printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 || unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			quoted := strconv.QuoteToASCII(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		} else {
			out.WriteString(text[:size])
		}
		text = text[size:]
	}
	return out.String()
}
