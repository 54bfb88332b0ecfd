package rows

import (
	"bufio"
	"fmt"
	"io"
)

// jsonWriter writes an object a line, bare or inside one array.
type jsonWriter struct {
	out     *bufio.Writer
	columns []string
	array   bool
	started bool
}

// JSON writes an array with an object for each row.
func JSON(w io.Writer, columns []Column) Writer {
	return &jsonWriter{out: bufio.NewWriter(w), columns: DistinctNames(columnNames(columns)), array: true}
}

// JSONLines writes an object on each line.
func JSONLines(w io.Writer, columns []Column) Writer {
	return &jsonWriter{out: bufio.NewWriter(w), columns: DistinctNames(columnNames(columns))}
}

func (j *jsonWriter) Write(row []any) (err error) {
	line := j.out.AvailableBuffer()
	if j.array && j.started {
		line = append(line, ",\n"...)
	} else if j.array {
		line = append(line, "[\n"...)
	}
	j.started = true
	line = append(line, '{')
	for i, cell := range row {
		if i > 0 {
			line = append(line, ',')
		}
		line, _ = appendJSON(line, j.columns[i]) // a string always encodes
		line, err = appendJSON(append(line, ':'), cell)
		if err != nil {
			return fmt.Errorf("column %q: %w", j.columns[i], err)
		}
	}
	line = append(line, '}')
	if !j.array {
		line = append(line, '\n')
	}
	_, err = j.out.Write(line)
	return err
}

func (j *jsonWriter) Close() error {
	if j.array && j.started {
		_, _ = j.out.WriteString("\n]\n")
	} else if j.array {
		_, _ = j.out.WriteString("[]\n")
	}
	return j.out.Flush()
}
