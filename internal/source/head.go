package source

import (
	"context"
	"errors"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

var errEnough = errors.New("enough rows")

// Head is Scan for the table's first rows, which are the same ones every time.
func (t *Table) Head(ctx context.Context, rows int, columns []int, newSink func() func(columns []column.Vector) error) error {
	if t.reader == nil {
		if err := t.set.db.Scan(ctx, fmt.Sprint(t.selectFrom(t.from, columns), " LIMIT ", rows), newSink); err != nil {
			return t.failure(ctx, err)
		}
		return nil
	}
	to := newSink()
	first := func(vectors []column.Vector) error {
		n := min(rows, vectors[0].Len)
		cut := make([]column.Vector, len(vectors))
		for i := range vectors {
			cut[i] = vectors[i].Slice(0, n)
		}
		if err := to(cut); err != nil {
			return err
		}
		if rows -= n; rows == 0 {
			return errEnough
		}
		return nil
	}
	// One worker meets the rows in order.
	if err := t.scan(ctx, 1, columns, func() sink { return first }); err != nil && rows > 0 {
		return t.failure(ctx, err)
	}
	return nil
}
