package index

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

// A Pair is a record that holds enough of another.
type Pair struct {
	Query     Key
	QuerySize int64
	Match     // the container
}

// JoinOptions choose the pairs to return. Top applies to each query.
type JoinOptions struct {
	SearchOptions
	// Threads is the number of queries to answer at once; by default, one for each CPU.
	Threads int
}

// Join searches for each record among the others. The pairs of one query come
// together, best first, and their order does not depend on the threads. An
// error ends the pairs.
//
// Here the query too is known only by its kept elements, so an index that is
// not exact joins less accurately than it searches. Join holds every list in
// memory, at about 8 bytes for each kept element of each record.
func (ix *Index) Join(ctx context.Context, options JoinOptions) iter.Seq2[Pair, error] {
	return func(yield func(Pair, error) bool) {
		if err := ix.join(ctx, options, func(p Pair) bool { return yield(p, nil) }); err != nil {
			yield(Pair{}, err)
		}
	}
}

var errJoinStopped = errors.New("the caller stopped taking pairs")

func (ix *Index) join(ctx context.Context, options JoinOptions, yield func(Pair) bool) error {
	if err := options.check(); err != nil {
		return err
	}
	ends, places, err := ix.reader.Transpose(ctx)
	if err != nil {
		return err
	}
	// A query may match every record, and a run of queries holds its pairs until they are taken.
	length := min(max(1<<20/(1+ix.reader.Records()), 1), 64)
	answer := func(run int) (pairs []Pair, err error) {
		s := ix.reader.Borrow()
		from := uint32(run) * length
		for id := from; id < min(from+length, ix.reader.Records()) && err == nil; id++ {
			pairs, err = appendPairs(s, pairs, id, places[ends[id]:ends[id+1]], options.SearchOptions)
		}
		s.Release()
		return pairs, ix.reader.Named(err)
	}
	runs, workers := int((ix.reader.Records()+length-1)/length), cmp.Or(max(options.Threads, 0), threads.Count)
	err = threads.Ordered(ctx, runs, workers, func() func(int) ([]Pair, error) { return answer }, func(pairs []Pair) error {
		for _, pair := range pairs {
			if !yield(pair) {
				return errJoinStopped
			}
		}
		return nil
	})
	if errors.Is(err, errJoinStopped) {
		return nil
	}
	return err
}

func appendPairs(s *search.Searcher, pairs []Pair, id uint32, places []uint32, options SearchOptions) ([]Pair, error) {
	key, size, err := s.AskRecord(id, places)
	if err != nil {
		return nil, err
	}
	matches, err := bestMatches(s, options)
	for _, match := range matches {
		pairs = append(pairs, Pair{Key(key), int64(size), match})
	}
	return pairs, err
}
