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
	workers := cmp.Or(max(options.Threads, 0), threads.Count)
	all, err := ix.reader.Transpose(ctx, workers)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	answer := func(r run) (run, error) {
		s := ix.reader.Borrow()
		defer s.Release()
		defer s.Forget()
		r.pairs = r.pairs[:0]
		var err error
		for ; r.next < r.end && len(r.pairs) < mostHeldPairs && err == nil; r.next++ {
			r.pairs, err = appendPairs(s, r.pairs, all, r.next, options.SearchOptions)
			err = cmp.Or(ix.reader.Named(err), ctx.Err())
		}
		return r, err
	}
	// A run must take long enough to be worth handing from one thread to another.
	records := ix.reader.Records()
	length := min(max(records/2048, 16), 1024)
	start := func(number int) (run, error) {
		return answer(run{next: uint32(number) * length, end: min(uint32(number+1)*length, records)})
	}
	err = threads.Ordered(ctx, int((records+length-1)/length), workers, func() func(int) (run, error) { return start }, func(r run) (err error) {
		for ; err == nil; r, err = answer(r) {
			for _, pair := range r.pairs {
				if !yield(pair) {
					stop()
					return errJoinStopped
				}
			}
			if r.next == r.end {
				break
			}
		}
		return err
	})
	if errors.Is(err, errJoinStopped) {
		return nil
	}
	return err
}

// A run is some queries in a row: the pairs of those before next, and the rest still to ask.
type run struct {
	next, end uint32
	pairs     []Pair
}

// A query may match every record. A run with so many pairs waits until they have been taken.
const mostHeldPairs = 1 << 17

func appendPairs(s *search.Searcher, pairs []Pair, all *search.Transposed, id uint32, options SearchOptions) ([]Pair, error) {
	key, size, err := s.AskRecord(all, id)
	if err != nil {
		return nil, err
	}
	matches, err := bestMatches(s, options)
	for _, match := range matches {
		pairs = append(pairs, Pair{Key(key), int64(size), match})
	}
	return pairs, err
}
