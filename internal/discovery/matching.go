package discovery

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/capi"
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
	work := func(first, step int, deliver func([]Inclusion) error) error {
		list, size := candidateList{lastQueryOf: make([]int32, len(m.catalog.columns))}, 0
		for b := first; b < len(batches); b += step {
			found := make([]Inclusion, 0, size)
			for _, from := range batches[b] {
				for _, id := range m.index.candidates(from, onlyOpen && from.known(), &list) {
					if to := m.catalog.columns[id]; m.admit == nil || m.admit(from, to) {
						if in, ok := judge(from, to); ok {
							found = append(found, in)
						}
					}
				}
			}
			size = len(found)
			if err := deliver(found); err != nil {
				return err
			}
		}
		return nil
	}
	yieldAll := func(found []Inclusion) (err error) {
		for i := 0; err == nil && i < len(found); i++ {
			err = yield(found[i])
		}
		if err == nil {
			err = context.Cause(ctx)
		}
		return err
	}
	threads := min(m.catalog.opts.Threads, len(batches))
	if m.admit != nil || threads < 2 {
		return work(0, 1, yieldAll)
	}

	// Thread i takes every batch that is i modulo their number, so reading their
	// channels in turn gives the order.
	group, stopped := errgroup.WithContext(ctx)
	results := make([]chan []Inclusion, threads)
	start := func(f func() error) { group.Go(func() error { return capi.Guard(f) }) }
	for i := range results {
		results[i] = make(chan []Inclusion, 2)
		start(func() error {
			return work(i, threads, func(found []Inclusion) error {
				select {
				case results[i] <- found:
					return nil
				case <-stopped.Done():
					return context.Cause(stopped)
				}
			})
		})
	}
	start(func() (err error) {
		for b := 0; err == nil && b < len(batches); b++ {
			select {
			case found := <-results[b%threads]:
				err = yieldAll(found)
			case <-stopped.Done():
				err = context.Cause(stopped)
			}
		}
		return err
	})
	return group.Wait()
}
