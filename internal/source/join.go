package source

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// join makes one table of a cluster's parts, with columns matched by name.
func (s *Set) join(ctx context.Context, c *cluster) (*Table, error) {
	var partitions [][]partition
	for _, p := range c.placements {
		partitions = append(partitions, p.partitions)
	}
	folders := folderColumns(partitions)
	switch c.files[0].tables[0].reader.(type) {
	case *sheets:
		var parts []*sheetPart
		for _, f := range c.files {
			parts = append(parts, f.tables[0].reader.(*sheets).parts...)
		}
		return s.sheetTable(parts, partitions)
	case *arrowFiles:
		if len(folders) == 0 {
			if t := joinArrow(c.files); t != nil {
				return t, nil
			}
		}
		return s.joinAsText(ctx, c.files, partitions, "read_arrow")
	}
	if t, err := s.joinParquet(ctx, c.files, folders); t != nil || err != nil {
		return t, err
	}
	return s.joinAsText(ctx, c.files, partitions, "read_parquet")
}

// joinParquet has DuckDB match the columns. It returns nil where that would change a value.
func (s *Set) joinParquet(ctx context.Context, files []*file, folders []folderColumn) (*Table, error) {
	var locations []string
	types := map[string][]string{} // of each column in the parts
	for _, f := range files {
		locations = append(locations, f.local)
		for _, c := range f.tables[0].Columns {
			if key := strings.ToLower(c.Name); !slices.Contains(types[key], c.Type) {
				types[key] = append(types[key], c.Type)
			}
		}
	}
	t, err := s.describeParquet(ctx, locations...)
	if err != nil {
		return nil, err
	}
	if len(t.Columns) != len(types) || len(folders) > 0 && t.find("file_index") != nil {
		return nil, nil // a struct has become text, or a column hides the number of the file
	}
	for _, c := range t.Columns {
		if exact, err := t.holdsExactly(ctx, c, types[strings.ToLower(c.Name)]); err != nil || !exact {
			return nil, err
		}
	}
	for _, folder := range folders {
		if t.find(folder.name) != nil {
			continue // the files have it too
		}
		literals := make([]string, len(folder.values))
		for i, value := range folder.values {
			literals[i] = value.literal()
		}
		expression := fmt.Sprintf("CAST([%s] AS %s[])[CAST(file_index AS BIGINT) + 1]", strings.Join(literals, ", "), folder.typ)
		t.Columns = append(t.Columns, Column{Name: folder.name, Type: folder.typ, expression: expression})
	}
	t.nameColumns()
	return t, nil
}

// holdsExactly reports whether the type that DuckDB chose for a column keeps the values that its parts have under their
// own. pandas writes ids as DOUBLE in just those parts where one is missing.
func (t *Table) holdsExactly(ctx context.Context, c Column, types []string) (bool, error) {
	switch {
	case len(types) == 1:
		return true, nil
	case c.Type == "DOUBLE":
		rows, err := t.set.db.Query(ctx, fmt.Sprintf("SELECT 1 FROM %s WHERE abs(%s) >= 2 ** 53 LIMIT 1", t.from, c.expression))
		if err != nil {
			return false, briefError{err}
		}
		return len(rows) == 0, nil
	case strings.HasPrefix(c.Type, "VARCHAR"):
		// 12.0 as text is not 12.
		return !slices.ContainsFunc(types, func(typ string) bool { return isFloat(typ) || strings.HasPrefix(typ, "DECIMAL") }), nil
	}
	return !isFloat(c.Type), nil
}

func isFloat(typ string) bool {
	return strings.HasPrefix(typ, "DOUBLE") || strings.HasPrefix(typ, "FLOAT")
}

// joinAsText spells the values of parts that disagree, and finds types for them as if they had come from a database.
func (s *Set) joinAsText(ctx context.Context, files []*file, partitions [][]partition, function string) (*Table, error) {
	var parts []*sheetPart
	expressions := map[string]string{}
	for _, f := range files {
		part, err := s.survey(ctx, f, spelled(f.tables[0]))
		if err != nil {
			return nil, err
		}
		part.origin, parts = origin{function: function}, append(parts, part)
		for _, c := range f.tables[0].Columns {
			expressions[c.Name] = c.expression
		}
	}
	t, err := s.sheetTable(parts, partitions)
	for i := 0; err == nil && i < len(t.Columns); i++ {
		if expression, ok := expressions[t.Columns[i].Name]; ok {
			t.Columns[i].expression = expression
		}
	}
	return t, err
}

// spelled presents a table as cells of text.
func spelled(t *Table) *grid.Sheet {
	sheet := &grid.Sheet{Style: grid.Typed}
	for _, c := range t.Columns {
		header := grid.Header{Name: c.Name, List: c.IsList()}
		if strings.HasPrefix(c.Type, "VARCHAR") {
			header.Declared = grid.Varchar
		}
		sheet.Headers = append(sheet.Headers, header)
	}
	sheet.Each = func(ctx context.Context, workers int, newSink func() grid.Sink) error {
		return t.scan(ctx, workers, nil, func() sink {
			to, batch := newSink(), new(grid.Batch)
			return func(vectors []column.Vector) error {
				batch.Reset(len(vectors))
				batch.Data, batch.Rows = batch.Data[:0], vectors[0].Len
				for i := range vectors {
					spellColumn(batch, &batch.Columns[i], &vectors[i])
				}
				return to(batch)
			}
		})
	}
	return sheet
}

func spellColumn(batch *grid.Batch, strip *grid.Strip, v *column.Vector) {
	for row := range v.Len {
		if v.Type.Kind == column.List {
			if !v.IsNull(row) {
				spellColumn(batch, strip, new(v.Items(row)))
			}
			strip.Ends = append(strip.Ends, uint32(len(strip.Cells)))
			continue
		}
		cell := grid.Cell{Start: uint32(len(batch.Data)), Mark: grid.String}
		switch kind := v.Type.Kind; {
		case v.IsNull(row):
			cell.Mark = grid.Missing
		case kind == column.Blob:
			batch.Data, cell.Mark = append(batch.Data, v.Raw(row)...), grid.Bytes
		case kind > column.Time:
			batch.Data = append(batch.Data, v.Text(row)...)
		case kind == column.Float, kind == column.Decimal:
			batch.Data, cell.Mark = append(batch.Data, withoutZeroFraction(v.Text(row))...), grid.Bare
		default:
			batch.Data, cell.Mark = append(batch.Data, v.Text(row)...), grid.Bare
		}
		cell.End = uint32(len(batch.Data))
		strip.Cells = append(strip.Cells, cell)
	}
}

func withoutZeroFraction(number string) string {
	if whole, fraction, _ := strings.Cut(number, "."); strings.Trim(fraction, "0") == "" {
		return whole
	}
	return number
}
