package joins

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/source"
)

// Read reads some of a table's columns, which must ascend, or with nil all of them. It returns each as a side of a
// join, and its distinct values. The sides' table lists every column, since the other names help to read theirs.
func Read(ctx context.Context, table *source.Table, positions []int) (sides []*Side, values [][]uint64, err error) {
	t, values, err := indexing.Values(ctx, table, positions)
	if err != nil {
		return nil, nil, err
	}
	for _, c := range t.Columns {
		sides = append(sides, &Side{t, c})
	}
	t.Columns = make([]indexing.Column, len(table.Columns))
	for i, c := range table.Columns {
		t.Columns[i] = indexing.Column{Name: c.Name, Type: c.Type, Position: int64(i)}
	}
	return sides, values, nil
}
