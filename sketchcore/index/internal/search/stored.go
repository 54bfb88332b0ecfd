package search

import (
	"context"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// Transpose lists each record's kept elements, as places in the dictionary.
// Those of record r are places[ends[r]:ends[r+1]].
func (ix *Reader) Transpose(ctx context.Context) (ends []int, places []uint32, err error) {
	ends = make([]int, ix.Records()+1)
	err = ix.EachElement(func(_ uint32, _ *format.Element, ids []uint32) error {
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
	err = ix.EachElement(func(place uint32, _ *format.Element, ids []uint32) error {
		for _, id := range ids {
			places[ends[id+1]] = place
			ends[id+1]++
		}
		return ctx.Err()
	})
	return ends, places, err
}

// AskRecord makes a record the query.
func (s *Searcher) AskRecord(id uint32, places []uint32) (key format.Key, size uint32, err error) {
	t := format.TierAt(s.ix.Tiers, id)
	if err := s.begin(format.Joining); err != nil {
		return key, 0, err
	}
	records, err := s.ix.record(s.cache, id)
	if err != nil {
		return key, 0, err
	}
	var c Census
	for _, place := range places {
		b, err := s.block(int(place / format.BlockEntries))
		if err != nil {
			return key, 0, err
		}
		e := &b.entries[place%format.BlockEntries]
		if e.ref.reach() == 0 {
			s.lastSampled = e.fingerprint() // they ascend
		}
		if err := s.addTerm(&c, b, e.fingerprint(), e.ref, format.JoinReach(e.ref.reach(), t)); err != nil {
			return key, 0, err
		}
	}
	counts := records.Counts[id%format.BlockEntries]
	c[0][0] += int(counts.Residual)
	s.conclude(&c, 1)
	s.skip = id
	return records.Keys.At(id % format.BlockEntries), counts.Size, nil
}
