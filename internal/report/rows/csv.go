package rows

import (
	"bufio"
	"io"
	"strconv"
	"strings"
)

// csvWriter follows RFC 4180 with DuckDB's rule that an empty field is NULL and
// "" is the empty string. encoding/csv cannot keep the two apart.
type csvWriter struct {
	out       *bufio.Writer
	separator byte
	special   [256]bool // the bytes that call for quotes
}

// CSV writes comma-separated values under a header.
func CSV(w io.Writer, columns []Column) Writer { return newCSVWriter(w, columns, ',') }

// TSV is CSV with tabs.
func TSV(w io.Writer, columns []Column) Writer { return newCSVWriter(w, columns, '\t') }

func newCSVWriter(w io.Writer, columns []Column, separator byte) *csvWriter {
	c := &csvWriter{out: bufio.NewWriterSize(w, 64<<10), separator: separator}
	for _, b := range []byte{'"', '\r', '\n', separator} {
		c.special[b] = true
	}
	header := make([]any, len(columns))
	for i, column := range columns {
		header[i] = column.Name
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
		switch v := cell.(type) {
		case nil:
		case int64:
			line = strconv.AppendInt(line, v, 10)
		case bool:
			line = strconv.AppendBool(line, v)
		case string:
			line = c.appendText(line, v)
		default:
			line = c.appendText(line, cellText(cell))
		}
	}
	_, err := c.out.Write(append(line, '\n'))
	return err
}

func (c *csvWriter) appendText(line []byte, text string) []byte {
	plain := text != "" && len(text) == len(strings.TrimSpace(text))
	for i := 0; plain && i < len(text); i++ {
		plain = !c.special[text[i]]
	}
	if plain {
		return append(line, text...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

func (c *csvWriter) Close() error { return c.out.Flush() }
