package index

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/gbkmv/gbkmv/internal/threads"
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
	ends, places, err := ix.transpose(ctx)
	if err != nil {
		return err
	}
	// A query may match every record, and a run of queries holds its pairs until they are taken.
	length := min(max(1<<20/(1+ix.records()), 1), 64)
	answer := func(run int) (pairs []Pair, err error) {
		s := ix.searchers.Get().(*searcher)
		from := uint32(run) * length
		for id := from; id < min(from+length, ix.records()) && err == nil; id++ {
			pairs, err = s.appendPairs(pairs, id, places[ends[id]:ends[id+1]], options.SearchOptions)
		}
		ix.searchers.Put(s)
		return pairs, ix.named(err)
	}
	runs, workers := int((ix.records()+length-1)/length), cmp.Or(max(options.Threads, 0), threads.Count)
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

func (s *searcher) appendPairs(pairs []Pair, id uint32, places []uint32, options SearchOptions) ([]Pair, error) {
	pair, err := s.askRecord(id, places)
	if err != nil {
		return nil, err
	}
	matches, err := s.matches(options)
	for _, pair.Match = range matches {
		pairs = append(pairs, pair)
	}
	return pairs, err
}

// transpose lists each record's kept elements, as places in the dictionary.
// Those of record r are places[ends[r]:ends[r+1]].
func (ix *Index) transpose(ctx context.Context) (ends []int, places []uint32, err error) {
	ends = make([]int, ix.records()+1)
	err = ix.eachElement(func(_ uint32, _ *entry, ids []uint32) error {
		for _, id := range ids {
			ends[id+1]++
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, nil, err
	}
	total := 0
	for id, n := range ends {
		ends[id], total = total, total+n
	}
	places = make([]uint32, total)
	err = ix.eachElement(func(place uint32, _ *entry, ids []uint32) error {
		for _, id := range ids {
			places[ends[id+1]] = place
			ends[id+1]++
		}
		return ctx.Err()
	})
	return ends, places, err
}

// askRecord makes a record the query.
func (s *searcher) askRecord(id uint32, places []uint32) (Pair, error) {
	t := tierAt(s.ix.tiers, id)
	if err := s.begin(joining); err != nil {
		return Pair{}, err
	}
	records, err := s.ix.record(s.cache, id)
	if err != nil {
		return Pair{}, err
	}
	var c census
	for _, place := range places {
		b, err := s.block(int(place / blockEntries))
		if err != nil {
			return Pair{}, err
		}
		e := &b.entries[place%blockEntries]
		if e.reach == 0 {
			s.lastSampled = e.fingerprint // they ascend
		}
		if err := s.addTerm(&c, b, e, joinReach(e.reach, t)); err != nil {
			return Pair{}, err
		}
	}
	counts := records.counts[id%blockEntries]
	c[0][0] += int(counts.residual)
	s.conclude(&c, 1)
	s.skip = id
	return Pair{Query: records.keys.at(id % blockEntries), QuerySize: int64(counts.size)}, nil
}
