package count

import (
	"math"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// prober looks for some tuples, and ends the scan when it has all. A key whose tuples were kept needs no reader.
func (c *Local) prober(q Probe, answer *[]uint64) (*reader, error) {
	t, err := c.find(q.Side.Table, q.Side.Needs()...)
	if err != nil {
		return nil, err
	}
	if tuples := t.proven[q.Side.ID()]; tuples != nil {
		*answer = hashset.Sort(tuples.Among(q.Hashes))
		return nil, nil
	}
	var mutex sync.Mutex
	var sought, found hashset.Set
	sought.AddBelow(q.Hashes, math.MaxUint64)
	r := &reader{table: t, columns: q.Side.Needs(), hashesDo: true}
	r.isSatisfied = func() bool {
		mutex.Lock()
		defer mutex.Unlock()
		return found.Len() == sought.Len()
	}
	r.newSink = func(b *batch) func() {
		var own hashset.Set
		var missing *hashFilter
		search := b.tuplesOf(q.Side, math.MaxUint64, false, func(tuples []uint64) {
			for at := missing.firstHit(tuples, 0); at < len(tuples); at = missing.firstHit(tuples, at+1) {
				if hash := tuples[at]; sought.Has(hash) && !own.Has(hash) {
					missing.remove(hash)
					own.AddBelow(tuples[at:at+1], math.MaxUint64)
					mutex.Lock()
					found.AddBelow(tuples[at:at+1], math.MaxUint64)
					mutex.Unlock()
				}
			}
		})
		return func() {
			if own.Len() == sought.Len() {
				return
			}
			if missing == nil {
				missing = newHashFilter(q.Hashes)
			}
			search()
		}
	}
	r.finish = func() error {
		*answer = found.Sorted()
		return nil
	}
	return r, nil
}

// sketcher keeps the smallest hashes of a side.
func (c *Local) sketcher(q Sketch, answer **sketchcore.Sketch) (*reader, error) {
	t, err := c.find(q.Side.Table, q.Side.Needs()...)
	if err != nil {
		return nil, err
	}
	empty, err := sketchcore.NewBuilder(q.Size)
	if err != nil {
		return nil, err
	}
	var parts []*sketchcore.Builder
	r := &reader{table: t, columns: q.Side.Needs(), hashesDo: true}
	if q.AnyRows {
		r.firstRows = batchRows
	}
	r.newSink = func(b *batch) func() {
		own := *empty
		parts = append(parts, &own)
		return b.tuplesOf(q.Side, math.MaxUint64, false, func(tuples []uint64) { own.Add(tuples...) })
	}
	r.finish = func() error {
		all := empty
		for i, part := range parts {
			if i == 0 {
				all = part
			} else if err := all.Merge(part.Sketch()); err != nil {
				return err
			}
		}
		*answer = all.Sketch()
		return nil
	}
	return r, nil
}
