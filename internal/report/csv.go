package report

import (
	"bufio"
	"io"
	"strings"
)

// csvWriter follows RFC 4180 with DuckDB's rule that an empty field is NULL and
// "" is the empty string. encoding/csv cannot keep the two apart.
type csvWriter struct {
	out       *bufio.Writer
	separator byte
	special   string
}

func newCSVWriter(w io.Writer, columns []string, separator byte) *csvWriter {
	c := &csvWriter{out: bufio.NewWriter(w), separator: separator, special: "\"\r\n" + string(separator)}
	header := make([]any, len(columns))
	for i, name := range columns {
		header[i] = name
	}
	_ = c.Write(header) // the buffer repeats its error on the next call
	return c
}

func (c *csvWriter) Write(row []any) error {
	line := c.out.AvailableBuffer()
	for i, cell := range row {
		if i > 0 {
			line = append(line, c.separator)
		}
		if cell == nil {
			continue
		}
		text := cellText(cell)
		if text == "" || text != strings.TrimSpace(text) || strings.ContainsAny(text, c.special) {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		line = append(line, text...)
	}
	_, err := c.out.Write(append(line, '\n'))
	return err
}

func (c *csvWriter) Close() error { return c.out.Flush() }
