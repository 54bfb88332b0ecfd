package count

import (
	"math"

	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A batchPlan says what a scan must read for some readers, and how each of their columns is made from that.
type batchPlan struct {
	cells   []Cells
	columns []side.Column
	inputs  []int               // for each column, its place in cells
	place   map[side.Column]int // in columns
}

func (t *table) plan(readers []*reader) *batchPlan {
	p := &batchPlan{place: map[side.Column]int{}}
	inputOf := map[Cells]int{}
	for _, r := range readers {
		for _, c := range r.columns {
			if _, ok := p.place[c]; ok {
				continue
			}
			position := t.position[c.Name]
			cells := Cells{position, c.Reading.Written && t.layout.Headings[position].Notation != ""}
			if _, ok := inputOf[cells]; !ok {
				inputOf[cells] = len(p.cells)
				p.cells = append(p.cells, cells)
			}
			p.place[c] = len(p.columns)
			p.columns = append(p.columns, c)
			p.inputs = append(p.inputs, inputOf[cells])
		}
	}
	return p
}

// A batch is one thread's view of the rows that it has just been handed. Each column is read and hashed once, however
// many readers want it.
type batch struct {
	*batchPlan
	vectors []column.Vector // nil for held rows
	hashes  []side.Hashes   // without Rows until they are asked for
	readers []*reading.Reader
	hashers []*column.Hasher
	scratch column.Hasher
	buffer  []uint64
}

func newBatch(plan *batchPlan) *batch {
	n := len(plan.columns)
	b := &batch{batchPlan: plan, hashes: make([]side.Hashes, n), readers: make([]*reading.Reader, n), hashers: make([]*column.Hasher, n)}
	for i, c := range plan.columns {
		if !c.Reading.IsPlain() {
			b.readers[i] = &reading.Reader{Reading: c.Reading}
		}
	}
	return b
}

// load takes the vectors of the plan's cells.
func (b *batch) load(cells []column.Vector) {
	clear(b.hashes)
	b.vectors = b.vectors[:0]
	for i, input := range b.inputs {
		if b.readers[i] == nil {
			b.vectors = append(b.vectors, cells[input])
		} else {
			b.vectors = append(b.vectors, b.readers[i].Read(&cells[input]))
		}
	}
}

// hash returns the hashes of the rows of the column at a place.
func (b *batch) hash(at int) *side.Hashes {
	if b.hashes[at].Rows == nil && b.vectors != nil {
		if b.hashers[at] == nil {
			b.hashers[at] = new(column.Hasher)
		}
		b.hashes[at] = side.HashRows(b.hashers[at], &b.vectors[at])
	}
	return &b.hashes[at]
}

// rowsOf returns a function that gives visit the tuple of each row of the current batch. If the side is a list, those
// are the tuples of its items, which visit is given too. visit may change the tuples.
func (b *batch) rowsOf(s side.Side, visit func(tuples side.Hashes, items *column.Vector)) func() {
	var places []int
	tuples := s.Bind(func(c side.Column) *side.Hashes {
		places = append(places, b.place[c])
		return &b.hashes[b.place[c]]
	})
	show := func(t *side.Tuples, items *column.Vector) {
		rows := t.Between(b.buffer, 0, t.Len())
		b.buffer = rows.Rows
		visit(rows, items)
	}
	return func() {
		if b.vectors != nil && len(places) == 1 && b.vectors[places[0]].Type.Kind == column.List {
			b.vectors[places[0]].Flatten(func(items *column.Vector) {
				hashes := side.HashRows(&b.scratch, items)
				show(&side.Tuples{Columns: []*side.Hashes{&hashes}, Skipped: tuples.Skipped}, items)
			})
			return
		}
		for _, at := range places {
			b.hash(at)
		}
		show(&tuples, nil)
	}
}

// tuplesOf is rowsOf for the tuples alone, and only for those that are at most limit. Unless withRepeats is set, it
// may leave out repeats.
func (b *batch) tuplesOf(s side.Side, limit uint64, withRepeats bool, take func(tuples []uint64)) func() {
	byRows := b.rowsOf(s, func(tuples side.Hashes, _ *column.Vector) { take(sift(tuples, limit)) })
	if withRepeats || !s.IsWholeColumn() {
		return byRows
	}
	at := b.place[s.Columns[0]]
	return func() {
		if b.vectors == nil {
			byRows()
			return
		}
		b.vectors[at].Flatten(func(v *column.Vector) { take(b.scratch.Sample(v, limit)) })
	}
}

// sift keeps the tuples that are at most limit.
func sift(tuples side.Hashes, limit uint64) []uint64 {
	rows := tuples.Rows
	if !tuples.HasNull && limit == math.MaxUint64 {
		return rows
	}
	kept := 0
	for _, tuple := range rows {
		rows[kept] = tuple
		if tuple-1 < limit { // not Null, and at most limit
			kept++
		}
	}
	return rows[:kept]
}
