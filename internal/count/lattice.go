package count

import (
	"fmt"
	"sync"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// mostPointsPerRow keeps a lattice smaller than the hashes that it stands in for.
const mostPointsPerRow = 32

// A lattice has a bit for each combination of some columns of integers, such as an order and the number of a line.
// Setting a row's bit costs a fraction of gathering and counting its hash.
type lattice struct {
	set    *set
	axes   []axis
	points int64

	mutex sync.Mutex
	// once has the tuples, and twice, which is nil until there is one, those that repeat.
	once, twice       []uint64
	extra, duplicates int64
	isOverrun         bool
}

// An axis is the range of one column.
type axis struct{ least, size int64 }

// latticeOf returns nil unless the set is several plain columns of integers, without NULLs, that fill their ranges well.
func latticeOf(s *set) *lattice {
	if len(s.side.Columns) < 2 || !s.side.IsPlain() {
		return nil
	}
	l := &lattice{set: s, points: 1}
	for _, c := range s.side.Columns {
		facts := s.table.plain(c)
		least, greatest := facts.Range()
		if facts.Family() != column.Float || !facts.HoldsOnlyIntegers() || facts.IsList() || facts.Nulls > 0 || max(-least, greatest) >= 1<<53 ||
			float64(l.points)*(greatest-least+1) > mostPointsPerRow*float64(s.table.rows) {
			return nil
		}
		size := int64(greatest) - int64(least) + 1
		l.axes = append(l.axes, axis{int64(least), size})
		l.points *= size
	}
	return l
}

// bytes is the most that the two bitmaps take.
func (l *lattice) bytes() int64 { return l.points / 4 }

// lattices gives one, while there is memory to spare, to each parent that takes a scan and is compared with nothing.
// It returns the bytes that it has taken.
func (c *Local) lattices(pairs []pair) (bySet map[*set]*lattice, readers []*reader, bytes int64) {
	isCompared := map[*set]bool{}
	for _, p := range pairs {
		if p.child != nil {
			isCompared[p.child], isCompared[p.parent] = true, true
		}
	}
	bySet = map[*set]*lattice{}
	for _, p := range pairs {
		if isCompared[p.parent] || bySet[p.parent] != nil || !p.parent.needsScan() || p.parent.proven() != nil {
			continue
		}
		if l := latticeOf(p.parent); l != nil && l.bytes() <= c.spare.Load() {
			c.spare.Add(-l.bytes())
			bytes += l.bytes()
			bySet[p.parent] = l
			readers = append(readers, l.reader())
		}
	}
	return bySet, readers, bytes
}

func (l *lattice) reader() *reader {
	t := l.set.table
	l.once = hashset.Zeros(int(l.points/64 + 1))
	r := &reader{table: t, columns: l.set.side.Columns}
	r.newSink = func(b *batch) func() {
		var points []uint64
		return func() {
			points = append(points[:0], make([]uint64, b.vectors[0].Len)...)
			isInside := true
			for i, c := range r.columns {
				isInside = isInside && l.axes[i].extend(points, b.integers(b.place[c]))
			}
			l.mutex.Lock()
			defer l.mutex.Unlock()
			if isInside {
				l.mark(points)
			} else {
				l.isOverrun = true
			}
		}
	}
	r.finish = func() error {
		l.once, l.twice = nil, nil
		if l.isOverrun {
			return fmt.Errorf("%s changed while it was being read: it has values that it did not have at first", t.layout.Path)
		}
		return nil
	}
	return r
}

// integers returns the rows of the column at a place. They last until the batch's next use.
func (b *batch) integers(at int) []uint64 {
	if values, ok := b.scratch.Integers(&b.vectors[at]); ok {
		return values
	}
	b.buffer = b.buffer[:0]
	for _, hash := range b.hash(at).Rows {
		b.buffer = append(b.buffer, uint64(canon.Unhash(hash)))
	}
	return b.buffer
}

// extend adds the axis to each row's point, and reports whether all values lie on it.
func (a axis) extend(points, values []uint64) bool {
	least, size := uint64(a.least), uint64(a.size)
	points = points[:len(values)]
	for row, value := range values {
		if value-least >= size {
			return false
		}
		points[row] = points[row]*size + value - least
	}
	return true
}

func (l *lattice) mark(points []uint64) {
	once := l.once
	for _, point := range points {
		word, bit := once[point/64], uint64(1)<<(point%64)
		once[point/64] = word | bit
		if word&bit != 0 {
			l.markAgain(point/64, bit)
		}
	}
}

func (l *lattice) markAgain(word, bit uint64) {
	if l.twice == nil {
		l.twice = make([]uint64, len(l.once))
	}
	l.extra++
	if l.twice[word]&bit == 0 {
		l.twice[word] |= bit
		l.duplicates++
	}
}

func (l *lattice) counts() Counts {
	rows := l.set.table.rows
	return Counts{IsCounted: true, Distinct: rows - l.extra, Rows: rows, Duplicates: l.duplicates}
}
