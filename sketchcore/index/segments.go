package index

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// Segments are indexes, oldest first, that answer as one. A record is hidden by a
// later segment that has a record with its key, or a removal of that key: see
// [Builder.Remove]. So a large index changes at the cost of writing a small one.
// As the Base of a build, segments are merged into one index.
type Segments []*Index

// KeyType returns the SQL type that holds the keys of all the segments.
func (s Segments) KeyType() (string, error) {
	t, _, err := (&Options{Base: s}).keyType()
	return t.String(), err
}

// Hides reports whether a segment after the i'th replaces or removes the key.
func (s Segments) Hides(i int, key Key) (bool, error) {
	for _, later := range s[i+1:] {
		if later.reader.Removes(format.Key(key)) {
			return true, nil
		}
		has, err := later.reader.Has(format.Key(key))
		if has || err != nil {
			return has, err
		}
	}
	return false, nil
}

// hidden returns the test for the records of the i'th segment, or nil for the last.
func (s Segments) hidden(i int) search.KeyTest {
	if i == len(s)-1 {
		return nil
	}
	return func(key format.Key) (bool, error) { return s.Hides(i, Key(key)) }
}

// Search is [Index.Search] over the records that are not hidden.
func (s Segments) Search(query []uint64, options SearchOptions) ([]Match, error) {
	return s.best(options, func(i int) ([]Match, error) { return s[i].search(query, 1, 0, options, s.hidden(i)) })
}

// SearchSketch is [Index.SearchSketch] over the records that are not hidden.
func (s Segments) SearchSketch(query *sketchcore.Sketch, options SearchOptions) ([]Match, error) {
	return s.best(options, func(i int) ([]Match, error) { return s[i].searchSketch(query, options, s.hidden(i)) })
}

// best joins the matches that each segment gives.
func (s Segments) best(options SearchOptions, matchesOf func(i int) ([]Match, error)) ([]Match, error) {
	if len(s) == 1 {
		return matchesOf(0)
	}
	all, err := gather(s, matchesOf)
	slices.SortFunc(all, func(a, b Match) int {
		return cmp.Or(cmp.Compare(b.Containment, a.Containment), a.Key.Compare(b.Key))
	})
	if options.Top > 0 {
		all = all[:min(len(all), options.Top)]
	}
	return all, err
}

// Overlaps is [Index.Overlaps] over the records that are not hidden.
func (s Segments) Overlaps(query []uint64, threshold float64) ([]Overlap, error) {
	return gather(s, func(i int) ([]Overlap, error) { return s[i].overlaps(query, threshold, s.hidden(i)) })
}

func gather[T any](s Segments, resultsOf func(i int) ([]T, error)) (all []T, err error) {
	if _, err := s.KeyType(); err != nil {
		return nil, err
	}
	for i := range s {
		results, err := resultsOf(i)
		if err != nil {
			return nil, err
		}
		all = append(all, results...)
	}
	return all, nil
}

// Join is [Index.Join] over the records that are not hidden. Several segments are
// first merged in memory, so those that are not exact must share a plan.
func (s Segments) Join(ctx context.Context, options JoinOptions) iter.Seq2[Pair, error] {
	if len(s) == 1 {
		return s[0].Join(ctx, options)
	}
	return func(yield func(Pair, error) bool) {
		merged, err := s.merge(ctx, options.Threads)
		if err != nil {
			yield(Pair{}, err)
			return
		}
		merged.Join(ctx, options)(yield)
	}
}

// merge keeps all that the segments know, whatever their budgets.
func (s Segments) merge(ctx context.Context, threads int) (*Index, error) {
	ample, err := sketchcore.ParseBudget("1000GB")
	if err != nil {
		return nil, err
	}
	b, err := NewBuilder(Options{Base: s, Budget: ample, Memory: math.MaxInt64, Threads: threads})
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	info, err := b.Write(ctx, &file)
	if err != nil {
		return nil, err
	}
	return Read(bytes.NewReader(file.Bytes()), info.Bytes)
}
