package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/leaves"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A cellField is a column that is taken from the JSON in the cells of another.
type cellField struct {
	leaves.Field
	of int // the position of that one
}

// WithFields returns a table that also has a column for each field of the JSON in some columns. That takes a scan of
// those. It returns the table itself if none of them holds records.
func (t *Table) WithFields(ctx context.Context, positions []int) (*Table, error) {
	outlines, err := t.outline(ctx, positions)
	if err != nil {
		return nil, err
	}
	return t.withOutlines(positions, outlines), nil
}

func (t *Table) withOutlines(positions []int, outlines []leaves.Outline) *Table {
	content := *t.content
	content.Whole = false
	opened := &Table{
		Name: t.Name, Path: t.Path, Columns: slices.Clone(t.Columns), Bytes: t.Bytes, Declared: t.Declared,
		set: t.set, input: t.input, content: &content, label: t.label, partNames: t.partNames, givenOrigin: t.givenOrigin, closed: t,
	}
	for i, position := range positions {
		// A few cells may have been cut short.
		if outline := &outlines[i]; outline.Records > 4*outline.Others {
			opened.addFields(position, outline)
		}
	}
	if opened.fields == nil {
		return t
	}
	names := make([]string, len(opened.Columns))
	for i, c := range opened.Columns {
		names[i] = c.Name
	}
	for i, name := range driver.DistinctNames(names)[len(t.Columns):] {
		opened.Columns[len(t.Columns)+i].Name = name
	}
	return opened
}

func (t *Table) outline(ctx context.Context, positions []int) ([]leaves.Outline, error) {
	var parts [][]leaves.Outline
	err := t.Scan(ctx, positions, func() driver.Sink {
		own := make([]leaves.Outline, len(positions))
		parts = append(parts, own)
		return func(vectors []column.Vector) error {
			for i := range vectors {
				for row := range vectors[i].Len {
					own[i].Add(leaves.Cell(&vectors[i], row))
				}
			}
			return nil
		}
	})
	all := make([]leaves.Outline, len(positions))
	for _, part := range parts {
		for i := range all {
			all[i].Merge(&part[i])
		}
	}
	return all, err
}

func (t *Table) addFields(position int, outline *leaves.Outline) {
	cells := t.Columns[position]
	fields, isAll := outline.Fields()
	for _, f := range fields {
		c := Column{Name: cells.Name + f.Name, Type: f.Type, Expression: f.SQL(cells.Expression)}
		c.Nest = grid.Nest{Root: cmp.Or(cells.Nest.Root, cells.Name), SQL: f.SQL(cmp.Or(cells.Nest.SQL, grid.TheRoot))}
		if !t.set.filter.excludesColumn(t.aliases(), c.Name) && len(t.Columns) < grid.MaxColumns {
			t.Columns, t.fields = append(t.Columns, c), append(t.fields, cellField{f, position})
		}
	}
	if !isAll {
		t.set.warn(t.place(), grid.AboutJSON, fmt.Sprintf("column %q holds JSON with too many names or levels, so only %d of its fields were read", cells.Name, len(fields)))
	}
	if outline.Others > 0 && fields != nil {
		t.set.warn(t.place(), grid.AboutJSON, fmt.Sprintf("column %q holds JSON, but %d of its cells are no object or array, and have no fields", cells.Name, outline.Others))
	}
}

// throughFields turns a scan of a table with fields into one of the table that it was made from.
func (t *Table) throughFields(columns []int, newSink func() driver.Sink) (inner []int, newInner func() driver.Sink) {
	first := len(t.closed.Columns)
	if len(columns) == 0 {
		for position := range t.Columns {
			columns = append(columns, position)
		}
	}
	inputs := make([]int, len(columns)) // the place in inner of each column, or of the cells that it is taken from
	fieldsOf := map[int][]leaves.Field{}
	placesOf := map[int][]int{}
	for i, position := range columns {
		read := position
		field := max(position, ^position) - first
		if field >= 0 {
			read = t.fields[field].of
		}
		if !slices.Contains(inner, read) {
			inner = append(inner, read)
		}
		inputs[i] = slices.Index(inner, read)
		if field >= 0 {
			fieldsOf[inputs[i]] = append(fieldsOf[inputs[i]], t.fields[field].Field)
			placesOf[inputs[i]] = append(placesOf[inputs[i]], i)
		}
	}
	return inner, func() driver.Sink {
		to, vectors := newSink(), make([]column.Vector, len(columns))
		extractors := map[int]*leaves.Extractor{}
		for input, fields := range fieldsOf {
			extractors[input] = leaves.NewExtractor(fields)
		}
		return func(read []column.Vector) error {
			for i, input := range inputs {
				vectors[i] = read[input]
			}
			for input, extractor := range extractors {
				for i, field := range extractor.From(&read[input]) {
					vectors[placesOf[input][i]] = field
				}
			}
			return to(vectors)
		}
	}
}
