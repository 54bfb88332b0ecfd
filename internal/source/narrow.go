package source

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// Without returns a table for scanning that lacks the columns at some positions. The table must have its final types,
// and no fields.
func (t *Table) Without(positions []int) *Table {
	if len(positions) == 0 {
		return t
	}
	narrow := &Table{
		Name: t.Name, Path: t.Path, Bytes: t.Bytes,
		set: t.set, input: t.input, parts: t.parts, content: t.content, label: t.label, partNames: t.partNames, givenOrigin: t.givenOrigin,
	}
	for position, c := range t.Columns {
		if !slices.Contains(positions, position) {
			narrow.Columns = append(narrow.Columns, c)
		}
	}
	return narrow
}

// Bounds lists those that the table's files record for some columns of text. Most formats record none.
func (t *Table) Bounds(ctx context.Context, columns []string) ([]driver.Bounds, error) {
	if t.content.Bounds == nil || len(columns) == 0 {
		return nil, nil
	}
	return t.content.Bounds(ctx, columns)
}

// HasFields reports whether the table is one from WithFields.
func (t *Table) HasFields() bool { return t.closed != nil }

// Remembered returns the columns that pick chooses for some purpose. With a Memory, it asks only if the table has changed.
func (t *Table) Remembered(purpose string, pick func() ([]int, error)) (positions []int, err error) {
	memory := t.set.opts.Memory
	if memory == nil {
		return pick()
	}
	pieces, key := t.Pieces()
	var stamps []string
	for _, piece := range pieces {
		stamps = append(stamps, piece.Stamps...)
		key += fmt.Sprintf("%q", piece.Reading)
	}
	if json.Unmarshal(memory.Recall(stamps, purpose+key), &positions) == nil {
		return positions, nil
	}
	positions, err = pick()
	if err == nil {
		stored, _ := json.Marshal(positions) // of numbers
		memory.Keep(stamps, purpose+key, stored)
	}
	return positions, err
}
