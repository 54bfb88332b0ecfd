package inclusion

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A matching goes through the candidates of each query.
type matching struct {
	threads int
	index   *candidateIndex
	queries []*Column
	most    int // of the pairs of one query, if not 0
}

func (f *Finder) newMatching(queries, containers []*Column, threshold float64) matching {
	return matching{threads: f.Threads, index: newCandidateIndex(queries, containers, threshold), queries: queries}
}

// derivedMatchings cover the pairs in which at least one column is derived, and no others.
func (f *Finder) derivedMatchings(queries, containers []*Column, threshold float64) (matchings []matching) {
	only := func(columns []*Column, derived bool) []*Column {
		return slices.DeleteFunc(slices.Clone(columns), func(col *Column) bool { return (col.Base != nil) != derived })
	}
	for _, sides := range [][2][]*Column{{only(queries, true), containers}, {only(queries, false), only(containers, true)}} {
		if len(sides[0]) > 0 && len(sides[1]) > 0 {
			matchings = append(matchings, f.newMatching(sides[0], sides[1], threshold))
		}
	}
	return matchings
}

// each yields the pairs that judge accepts, in the order of the queries and then of the containers. With onlyOpen it
// may leave out pairs of known columns. judge runs on all threads.
func (m matching) each(ctx context.Context, onlyOpen bool, judge func(from, to *Column) (Inclusion, bool), yield func(Inclusion) error) error {
	const batchQueries = 16
	batches := slices.Collect(slices.Chunk(m.queries, batchQueries))
	newWorker := func() func(int) ([]Inclusion, error) {
		list := candidateList{lastQueryOf: make([]int32, len(m.index.containers))}
		size := 0
		return func(batch int) ([]Inclusion, error) {
			found := make([]Inclusion, 0, size)
			for _, from := range batches[batch] {
				before := len(found)
				for _, at := range m.index.candidates(from, onlyOpen && from.IsWhole(), &list) {
					to := m.index.containers[at]
					if to.Plain() == from.Plain() {
						continue
					}
					if in, ok := judge(from, to); ok {
						found = append(found, in)
					}
					if m.most > 0 && len(found)-before == m.most {
						break
					}
				}
			}
			size = len(found)
			return found, nil
		}
	}
	return threads.Ordered(ctx, len(batches), m.threads, newWorker, func(found []Inclusion) (err error) {
		for i := 0; err == nil && i < len(found); i++ {
			err = yield(found[i])
		}
		return err
	})
}
