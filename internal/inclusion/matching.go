package inclusion

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A matching goes through the candidates of each query.
type matching struct {
	catalog *Catalog
	index   *candidateIndex
	queries []*Column
	admit   func(from, to *Column) bool // nil admits all
}

// each yields, in the catalog's order, the pairs that judge accepts. With onlyOpen
// it may leave out pairs of known columns. judge runs on all threads, unless there
// is an admit, which is the caller's and need not be safe for that.
func (m matching) each(ctx context.Context, onlyOpen bool, judge func(from, to *Column) (Inclusion, bool), yield func(Inclusion) error) error {
	const batchQueries = 16
	batches := slices.Collect(slices.Chunk(m.queries, batchQueries))
	newWorker := func() func(int) ([]Inclusion, error) {
		list, size := candidateList{lastQueryOf: make([]int32, len(m.catalog.columns))}, 0
		return func(batch int) ([]Inclusion, error) {
			found := make([]Inclusion, 0, size)
			for _, from := range batches[batch] {
				for _, id := range m.index.candidates(from, onlyOpen && from.known(), &list) {
					to := m.catalog.columns[id]
					if m.admit != nil && !m.admit(from, to) {
						continue
					}
					if in, ok := judge(from, to); ok {
						found = append(found, in)
					}
				}
			}
			size = len(found)
			return found, nil
		}
	}
	yieldAll := func(found []Inclusion) (err error) {
		for i := 0; err == nil && i < len(found); i++ {
			err = yield(found[i])
		}
		return err
	}
	if m.admit == nil {
		return threads.Ordered(ctx, len(batches), m.catalog.Options.Threads, newWorker, yieldAll)
	}
	work := newWorker()
	for batch := range batches {
		found, _ := work(batch)
		if err := cmp.Or(yieldAll(found), context.Cause(ctx)); err != nil {
			return err
		}
	}
	return nil
}
