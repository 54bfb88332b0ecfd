package index

import (
	"context"
	"iter"
)

// A Pair is a record that holds enough of another.
type Pair struct {
	Query     Key
	QuerySize int64
	Match     // the container
}

// Join searches for each record among the others. The pairs of one query come
// together, best first, and Top applies to each query. An error ends the pairs.
//
// Here the query too is known only by its kept elements, so an index that is
// not exact joins less accurately than it searches. Join holds every list in
// memory, at about 8 bytes for each kept element of each record.
func (ix *Index) Join(ctx context.Context, options SearchOptions) iter.Seq2[Pair, error] {
	return func(yield func(Pair, error) bool) {
		if err := ix.join(ctx, options, func(p Pair) bool { return yield(p, nil) }); err != nil {
			yield(Pair{}, err)
		}
	}
}

func (ix *Index) join(ctx context.Context, options SearchOptions, yield func(Pair) bool) error {
	if err := options.check(); err != nil {
		return err
	}
	ends, places, err := ix.transpose(ctx)
	if err != nil {
		return err
	}
	s := &searcher{ix: ix}
	from := 0
	for id := range ix.records() {
		if err := ctx.Err(); err != nil {
			return err
		}
		query, err := s.askRecord(id, tierAt(ix.tiers, id), places[from:ends[id]])
		if err != nil {
			return ix.named(err)
		}
		from = ends[id]
		matches, err := s.matches(options)
		if err != nil {
			return ix.named(err)
		}
		for _, query.Match = range matches {
			if !yield(query) {
				return nil
			}
		}
	}
	return nil
}

// transpose lists each record's kept elements, as places in the dictionary.
// Those of record r end at ends[r].
func (ix *Index) transpose(ctx context.Context) (ends []int, places []uint32, err error) {
	ends = make([]int, ix.records())
	err = ix.eachElement(func(_ uint32, _ *entry, ids []uint32) error {
		for _, id := range ids {
			ends[id]++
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
			places[ends[id]] = place
			ends[id]++
		}
		return ctx.Err()
	})
	return ends, places, err
}

// askRecord makes a record of tier t the query.
func (s *searcher) askRecord(id uint32, t int, places []uint32) (Pair, error) {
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
