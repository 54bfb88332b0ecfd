package source

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/column"
)

// copyForSQL writes the rows of a table that is read here to a file that DuckDB can read without guessing, and returns
// a FROM clause with a VARCHAR named cN for the column that the reader numbers N. The values are spelled as DuckDB
// casts them to text, so casting them back is exact.
func (t *Table) copyForSQL() string {
	path, longest, err := t.writeCopy()
	if err != nil {
		failure := "error(" + QuoteString(Failure{t.place(), err}.Error()) + ")"
		var items []string
		for _, c := range t.Columns {
			items = append(items, fmt.Sprintf("NULL AS c%d", c.number))
		}
		return "(SELECT " + strings.Join(items, ", ") + " FROM range(1) WHERE " + failure + ")"
	}
	// The first field keeps a row of one NULL from being an empty line.
	types := []string{"'first': 'VARCHAR'"}
	for _, c := range t.Columns {
		types = append(types, fmt.Sprintf("'c%d': 'VARCHAR'", c.number))
	}
	line := max(longest+16, 1<<16)
	return fmt.Sprintf(`read_csv(%s, auto_detect = false, header = false, delim = ',', quote = '"', escape = '"', new_line = '\n', `+
		"allow_quoted_nulls = false, hive_partitioning = false, max_line_size = %d, buffer_size = %d, columns = {%s})",
		quotePaths(path), line, max(4*line, 1<<20), strings.Join(types, ", "))
}

func (t *Table) writeCopy() (path string, longest int, err error) {
	file, err := t.set.temp.create(".csv")
	if err != nil {
		return "", 0, err
	}
	out := bufio.NewWriterSize(file, 1<<16)
	var line []byte
	write := func(vectors []column.Vector) error {
		for row := range vectors[0].Len {
			line = line[:0]
			for i := range vectors {
				line = appendField(append(line, ','), &vectors[i], row)
			}
			longest = max(longest, len(line))
			line = append(line, '\n')
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
		return nil
	}
	err = t.scan(t.set.ctx, 1, nil, func() sink { return write })
	return file.Name(), longest, errors.Join(err, out.Flush(), file.Close())
}

func appendField(line []byte, v *column.Vector, row int) []byte {
	switch {
	case v.IsNull(row):
		return line
	case v.Type.Kind < column.Text:
		return append(line, v.Text(row)...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(v.Text(row), `"`, `""`)...), '"')
}
