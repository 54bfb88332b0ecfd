package count

import (
	"math"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// IsFacts reports whether the task describes the whole table. Its part may spare later tasks a scan: see Derive.
func (t *Task) IsFacts() bool { return t.Kind == factsTask }

// Stored hands on the parts that a task has made of one piece, and reports whether it could.
type Stored func(task *Task, take func(part []byte) error) bool

// Derive makes the task's part for a piece from the parts of other tasks, among them the one that described the piece.
// It returns nil if the piece has to be read.
func (t *Task) Derive(facts *Task, stored Stored) []byte {
	var found *finding
	switch {
	case t.Kind == probeTask && len(t.Hashes) > 0:
		found = t.fromTuples(stored)
	case t.Kind == sampleTask, t.Kind == integersTask && t.Side.IsPlain():
		stored(facts, func(part []byte) error {
			table, err := catalog.Parse(part)
			if err == nil {
				found = t.fromFacts(table)
			}
			return err
		})
	}
	if found == nil {
		return nil
	}
	part, _ := found.bytes() // nil if it fails
	return part
}

// fromTuples serves the probe that comes before a key is counted. Its hashes change with the child's sample.
func (t *Task) fromTuples(stored Stored) *finding {
	var sought, found hashset.Set
	sought.AddBelow(t.Hashes, math.MaxUint64)
	filter := newHashFilter(t.Hashes)
	search := func(run []byte) error {
		tuples, _, err := bag.HashesOf(run)
		for at := filter.firstHit(tuples, 0); at < len(tuples); at = filter.firstHit(tuples, at+1) {
			if sought.Has(tuples[at]) {
				found.AddBelow(tuples[at:at+1], math.MaxUint64)
			}
		}
		return err
	}
	for _, depth := range []Depth{Rows, Orphans} {
		if stored(&Task{Kind: tuplesTask, Side: t.Side, Depth: depth}, search) {
			return &finding{hashes: found.Sorted()}
		}
	}
	return nil
}

func (t *Task) fromFacts(table *catalog.Table) *finding {
	if t.Kind == sampleTask {
		if rows, ok := table.RowsBy(t.Size); ok {
			return &finding{rows: rows}
		}
		return nil
	}
	for _, c := range table.Columns {
		if c.Name != t.Side.Columns[0].Name || !c.IsWhole() {
			continue
		}
		integers := roaring64.New()
		some := make([]uint64, 0, batchRows)
		c.EachInteger(func(n int64) {
			if some = append(some, uint64(n)); len(some) == cap(some) {
				integers.AddMany(some)
				some = some[:0]
			}
		})
		integers.AddMany(some)
		return &finding{integers: integers}
	}
	return nil
}
