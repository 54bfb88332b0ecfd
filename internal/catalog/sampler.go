package catalog

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A Sampler draws a table's sample during a scan. It is safe for concurrent use.
//
// Which column the sample goes by is known only when the scan has ended. So it guesses from the first rows, and keeps
// a pool for each column that may be the one. A wrong guess costs another scan, and never changes the sample.
type Sampler struct {
	mutex sync.Mutex
	first [][]uint64 // all rows so far, column by column, until there are pools
	pools atomic.Pointer[[]*pool]
}

// NewSampler returns a sampler of so many columns, none of which is a list.
func NewSampler(columns int) *Sampler { return &Sampler{first: make([][]uint64, columns)} }

// Sampler returns one that needs no guess, for a table whose other facts are known.
func (t *Table) Sampler() *Sampler {
	s := NewSampler(len(t.sampledColumns()))
	if t.Rows > MostSampled {
		s.pools.Store(&[]*pool{newPool(t.SampledBy(), len(s.first), largeSample)})
		s.first = nil
	}
	return s
}

// NewSink returns the function to which one thread hands its batches. hashed gives the hashes of a column's rows, and
// is called only for the columns that the sample may go by.
func (s *Sampler) NewSink(hashed func(column int) []uint64) func(vectors []column.Vector) {
	var picked []int
	var rows [][]uint64
	return func(vectors []column.Vector) {
		hasher := Hashers.Get().(*column.Hasher)
		defer Hashers.Put(hasher)
		picked = s.pick(picked[:0], vectors[0].Len, hashed)
		if len(picked) == 0 {
			return
		}
		rows = slices.Grow(rows[:0], len(vectors))[:len(vectors)]
		for c := range vectors {
			rows[c] = hashPicked(rows[c][:0], hasher, &vectors[c], picked)
		}
		s.add(rows)
	}
}

// pick lists the rows of a batch that some pool may want. That takes the hashes of one column, as a rule.
func (s *Sampler) pick(picked []int, rows int, hashed func(column int) []uint64) []int {
	pools := s.pools.Load()
	if pools == nil || (*pools)[len(*pools)-1].by == ByWholeRows {
		for row := range rows {
			picked = append(picked, row)
		}
		return picked
	}
	for _, p := range *pools {
		hashes, limit := hashed(p.by), p.limit.Load()
		for row := firstWithin(hashes, 0, limit); row < rows; row = firstWithin(hashes, row+1, limit) {
			picked = append(picked, row)
		}
	}
	if len(*pools) > 1 {
		slices.Sort(picked)
	}
	return slices.Compact(picked)
}

// firstWithin returns the next row whose group is at most limit, or len(hashes). Few are, so it tests four at a time.
func firstWithin(hashes []uint64, row int, limit uint64) int {
	for ; row+4 <= len(hashes); row += 4 {
		h := (*[4]uint64)(hashes[row:])
		if min(groupOf(h[0]), groupOf(h[1]), groupOf(h[2]), groupOf(h[3])) <= limit {
			break
		}
	}
	for row < len(hashes) && groupOf(hashes[row]) > limit {
		row++
	}
	return row
}

// hashPicked appends the hashes of some rows.
func hashPicked(to []uint64, hasher *column.Hasher, v *column.Vector, picked []int) []uint64 {
	if len(picked) == v.Len {
		return append(to, side.HashRows(hasher, v).Rows...)
	}
	if few, ok := hasher.Pick(v, picked); ok {
		return append(to, side.HashRows(hasher, &few).Rows...)
	}
	for _, row := range picked {
		hash := uint64(side.Null)
		if v.Valid(row) {
			hash = hasher.Row(v, row)
		}
		to = append(to, hash)
	}
	return to
}

func (s *Sampler) add(rows [][]uint64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.pools.Load() == nil {
		for c := range rows {
			// append alone would copy the rows five times over.
			if held := len(s.first[c]); held > 0 && held+len(rows[c]) > cap(s.first[c]) {
				s.first[c] = slices.Grow(s.first[c], min(3*held, MostSampled-held)+len(rows[c]))
			}
			s.first[c] = append(s.first[c], rows[c]...)
		}
		if len(s.first[0]) <= MostSampled {
			return
		}
		s.pools.Store(new(guessPools(s.first)))
		rows = s.first
		s.first = nil
	}
	pools := *s.pools.Load()
	for i, p := range pools {
		p.add(rows)
		if p.values > 2*manyValues && i+1 < len(pools) { // so no later column is the one
			s.pools.Store(new(pools[:i+1]))
			break
		}
	}
}

// guessPools returns a pool for the first column that has many values already, and one for the first before it that
// soon may.
func guessPools(first [][]uint64) (pools []*pool) {
	const plenty = manyValues * 9 / 8
	var seen hashset.Set
	addUpToPlenty := func(values []uint64) {
		for some := range slices.Chunk(values, manyValues/8) {
			if seen.Len() < plenty {
				seen.AddBelow(some, math.MaxUint64)
			}
		}
	}
	for c, values := range first {
		seen = hashset.Set{}
		half := len(values) / 2
		addUpToPlenty(values[:half])
		early := seen.Len()
		addUpToPlenty(values[half:])
		isGrowing := pools == nil && seen.Len() >= manyValues/8 && 2*seen.Len() >= 3*early
		if isGrowing || seen.Len() >= manyValues*7/8 { // the count that decides is an estimate
			pools = append(pools, newPool(c, len(first), largeSample))
		}
		if seen.Len() >= plenty {
			return pools
		}
	}
	return append(pools, newPool(ByWholeRows, len(first), largeSample))
}

// Finish returns the table's facts with their sample. It reports false if the guess was wrong, and the scan must be
// made again with the table's own Sampler.
func (s *Sampler) Finish(t *Table) (sampled *Table, ok bool) {
	pools := s.pools.Load()
	if pools == nil {
		return t.withSample(s.first), true
	}
	by := t.SampledBy()
	at := slices.IndexFunc(*pools, func(p *pool) bool { return p.by == by })
	if at < 0 {
		return t, false
	}
	return t.withSample((*pools)[at].columns()), true
}
