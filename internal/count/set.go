package count

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A set is a side of some overlaps, and how its tuples are come by.
type set struct {
	side  side.Side
	table *table
	// others are those of side.Or.
	others []*set
	// facts are those of a side that is a whole column, if the counter has them.
	facts *catalog.Column
	// whole has the tuples, if they are in memory already and no question is about rows.
	whole bag.Set
	// withRows says that some question is about its rows. keepsRepeats says that counting them is not enough.
	withRows, keepsRepeats, withDuplicates bool
	// wanted, unless nil, is the only tuples worth keeping. The set is then left uncounted.
	wanted *hashset.Set
}

// A pair is an overlap. Its child is nil if only the parent is asked about.
type pair struct {
	child, parent *set
	depth         Depth
	answer        *Overlapped
}

// isCounted is false where there is no child, or the facts hold the answer.
func (p *pair) isCounted() bool {
	return p.child != nil && (p.child.whole.Members == nil || p.parent.whole.Members == nil)
}

func (d Depth) hasRows() bool { return d == Rows || d == Orphans }

// setsOf makes each side once, however many questions have it.
func (c *Local) setsOf(questions []Overlap) ([]pair, error) {
	byID := map[string]*set{}
	setOf := func(s side.Side, depth Depth) (*set, error) {
		id := s.ID()
		if byID[id] == nil {
			t, err := c.find(s.Table, s.Needs()...)
			if err != nil {
				return nil, err
			}
			byID[id] = &set{side: s, table: t}
			for _, other := range s.Or {
				t, err := c.find(other.Table, other.Needs()...)
				if err != nil {
					return nil, err
				}
				byID[id].others = append(byID[id].others, &set{side: other, table: t})
			}
		}
		byID[id].withRows = byID[id].withRows || depth.hasRows()
		return byID[id], nil
	}
	pairs := make([]pair, len(questions))
	for i, q := range questions {
		p := &pairs[i]
		p.depth = q.Depth
		var err error
		p.parent, err = setOf(q.Parent, q.Depth)
		if err == nil && q.Child.Columns != nil {
			p.child, err = setOf(q.Child, q.Depth)
		}
		if err != nil {
			return nil, err
		}
		if q.Depth.hasRows() {
			p.parent.keepsRepeats, p.parent.withDuplicates = true, true
		}
		if q.Depth == Orphans && p.child != nil {
			p.child.keepsRepeats = true
		}
	}
	for _, s := range byID {
		s.findWhole()
	}
	planProbes(pairs)
	return pairs, nil
}

func (s *set) findWhole() {
	if !s.side.IsWholeColumn() {
		return
	}
	column := s.side.Columns[0]
	s.facts = s.table.facts[column]
	switch {
	case s.facts == nil || s.withRows:
	case s.facts.Bitmap != nil:
		s.whole.Members = s.facts.Bitmap.Members
	case s.facts.IsSmall():
		s.whole.Bag = bag.Of(inplace.Hashes(s.facts.Sketch))
	default:
		s.whole.Bag = s.table.kept[column]
	}
}

func (s *set) isWhole() bool { return s.whole.Bag != nil || s.whole.Members != nil }

func (s *set) needsScan() bool {
	return s != nil && !s.isWhole() && (!s.table.holds(s.side.Needs()) || slices.ContainsFunc(s.others, (*set).needsScan))
}

// probeRows is the size from which a column that only small columns may lie in is searched for their values, in
// place of being gathered whole.
const probeRows = 1 << 20

// planProbes picks the parents to be searched so, and gives them the values to look for.
func planProbes(pairs []pair) {
	isGathered := map[*set]bool{}
	for _, p := range pairs {
		isGathered[p.child] = true
		if p.depth != Containment || p.child == nil || p.child.facts == nil || !p.child.facts.IsSmall() || p.parent.rows() < probeRows {
			isGathered[p.parent] = true
		}
	}
	wanted := new(hashset.Set)
	isAdded := map[*set]bool{}
	for _, p := range pairs {
		if isGathered[p.parent] || p.parent.isWhole() {
			continue
		}
		p.parent.wanted = wanted
		if !isAdded[p.child] {
			isAdded[p.child] = true
			wanted.AddBelow(inplace.Hashes(p.child.facts.Sketch), math.MaxUint64)
		}
	}
}

// rows is about how many tuples the side has, with their repeats.
func (s *set) rows() int64 {
	if s.facts != nil {
		return s.facts.Values()
	}
	rows := max(s.table.rows, s.table.plain(s.side.Columns[0]).Rows) // a list has a row for each item
	for _, other := range s.others {
		rows += other.rows()
	}
	return rows
}

// expected is about how many hashes gathering the side keeps.
func (s *set) expected() int64 {
	switch {
	case s.wanted != nil:
		return 0
	case s.keepsRepeats || s.others != nil:
		return s.rows()
	case s.facts != nil:
		return s.facts.Distinct
	}
	product := 1.0
	for _, c := range s.side.Columns {
		product *= float64(s.table.plain(c).Distinct)
	}
	return int64(min(product, float64(s.rows())))
}

// bytes is the memory that gathering the side takes. Each thread holds a value up to three times before it drops the
// repeats, and the garbage of one pass lasts into the next.
func (s *set) bytes(threads int) int64 {
	const overhead = 2048
	if s.isWhole() {
		return 0
	}
	return overhead + 16*min(s.rows(), 3*int64(threads)*s.expected())
}

// gatherers put the side's hashes of one range into a bag, and add their number to rows. There is one for each table.
func (s *set) gatherers(within bag.Range, passes int64, into *bag.Set, rows *int64) (readers []*reader) {
	var mutex sync.Mutex
	var builders []*bag.Builder
	var seen, finished atomic.Int64
	isUnwanted := func(h uint64) bool { return h < within.First || s.wanted != nil && !s.wanted.Has(h) }
	for _, part := range append([]*set{s}, s.others...) {
		r := &reader{table: part.table, columns: part.side.Needs(), hashesDo: true}
		r.newSink = func(b *batch) func() {
			own := &bag.Builder{Expected: s.expected() / passes, KeepsRepeats: s.keepsRepeats}
			mutex.Lock()
			defer mutex.Unlock()
			builders = append(builders, own)
			return b.tuplesOf(part.side, within.Last, s.withRows, func(tuples []uint64) {
				if s.wanted != nil || within.First > 0 {
					tuples = slices.DeleteFunc(tuples, isUnwanted)
				}
				seen.Add(int64(len(tuples)))
				own.Add(tuples)
			})
		}
		r.finish = func() error {
			if finished.Add(1) > int64(len(s.others)) {
				*into = bag.Set{Bag: bag.Merge(builders...), WithDuplicates: s.withDuplicates}
				*rows += seen.Load()
			}
			return nil
		}
		readers = append(readers, r)
	}
	return readers
}

func (s *set) counts(counted bag.SetCounts, rows int64) Counts {
	if s.wanted != nil {
		return Counts{}
	}
	if s.whole.Members != nil {
		counted.Distinct = s.facts.Distinct
		for _, hash := range marker.AllHashes {
			if has, _ := s.facts.Has(hash); has {
				counted.Watched = append(counted.Watched, hash)
			}
		}
	}
	slices.Sort(counted.Watched)
	return Counts{IsCounted: true, Distinct: counted.Distinct, Rows: rows, Duplicates: counted.Duplicates, Markers: counted.Watched}
}
