package count

import (
	"bytes"
	"context"
	"encoding/gob"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
)

// overlaps leaves to the local counter what the facts answer, and asks the pieces only for what is not remembered.
func (c *Pieced) overlaps(ctx context.Context, step string, questions []Overlap) ([]Overlapped, error) {
	answers := make([]Overlapped, len(questions))
	memory, hasMemory := c.pieces.(Memory)
	var near, far []Overlap
	var nearPlaces, farPlaces []int
	for i, q := range questions {
		if c.isAtHand(q.Child, q.Depth) && c.isAtHand(q.Parent, q.Depth) {
			near, nearPlaces = append(near, q), append(nearPlaces, i)
			continue
		}
		isKnown := false
		if hasMemory {
			answers[i], isKnown = memory.Recall(q)
		}
		if !isKnown {
			far, farPlaces = append(far, q), append(farPlaces, i)
		}
	}
	counted, err := c.local.overlapsDirectly(ctx, step, near, nil)
	if err != nil {
		return nil, err
	}
	for i, at := range nearPlaces {
		answers[at] = counted[i]
	}
	counted, err = c.countFar(ctx, step, far)
	if err != nil {
		return nil, err
	}
	for i, at := range farPlaces {
		answers[at] = counted[i]
	}
	if hasMemory {
		memory.Remember(far, counted)
	}
	return answers, nil
}

// isAtHand is also true of a side that names no table or column, which the local counter will refuse.
func (c *Pieced) isAtHand(s side.Side, depth Depth) bool {
	t := c.local.tables[s.Table]
	if t == nil {
		return true
	}
	if !depth.hasRows() && c.local.wholeFacts(s) != nil {
		return true
	}
	return t.holds(s.Needs()) && !slices.ContainsFunc(s.Or, func(other side.Side) bool { return !c.isAtHand(other, Rows) })
}

func (c *Pieced) countFar(ctx context.Context, step string, questions []Overlap) ([]Overlapped, error) {
	pairs, err := c.local.setsOf(questions)
	if err != nil || len(pairs) == 0 {
		return nil, err
	}
	shuffler, shuffles := c.pieces.(Shuffler)
	answers := make([]Overlapped, len(pairs))
	isApart, err := c.apart(ctx, step, pairs)
	if err != nil {
		return nil, err
	}
	d := c.newDispatch(step)
	g := newGroup()
	for i := range pairs {
		pairs[i].answer = &answers[i]
		if isApart[pairs[i].parent] {
			d.askCounts(pairs[i].parent.side, pairs[i].depth, &answers[i].Parent)
			continue
		}
		for _, s := range [2]*set{pairs[i].child, pairs[i].parent} {
			if s != nil && shuffles {
				s.whole = bag.Set{} // the facts are here, and the counting is not
			} else if s != nil {
				s.wanted = nil // all tuples also serve the day that other values are wanted
			}
		}
		g.add(&pairs[i], c.local.limits.Threads)
	}
	counting := Counting{}
	for _, s := range g.sets {
		counting.WithDuplicates = append(counting.WithDuplicates, s.withDuplicates)
	}
	for _, p := range g.pairs {
		if p.isCounted() {
			counting.Pairs = append(counting.Pairs, bag.Pair{Child: g.place[p.child], Parent: g.place[p.parent], WithOrphans: p.depth == Orphans})
		}
	}
	total := counting.NewTally()
	if shuffles {
		err = d.shuffle(ctx, shuffler, g, total)
	} else {
		err = d.countHere(ctx, g, total)
	}
	if err != nil {
		return nil, err
	}
	g.answer(total.counted.Counts, total.counted.Rows)
	return answers, nil
}

// askTuples has the tuples of the set at some place listed.
func (d *dispatch) askTuples(s *set, place int, take func(run []byte) error) {
	for _, part := range append([]*set{s}, s.others...) {
		task := Task{Kind: tuplesTask, Side: part.side, Depth: Rows}
		if s.keepsRepeats {
			task.Depth = Orphans
		}
		if s.wanted != nil {
			task.Hashes = s.wanted.Sorted()
		}
		for _, r := range d.add(part.side.Table, 0, task, take) {
			r.sets = append(r.sets, place)
		}
	}
}

// countHere gathers the runs once for each range of hashes that fits in memory, the first time with the dispatch's own tasks.
func (d *dispatch) countHere(ctx context.Context, g *group, total *Tally) error {
	ranges := bag.Ranges(g.bytes*3/4/d.local.room() + 1) // a run has 12 bytes for a hash, where gathering takes 16
	for _, within := range ranges {
		total.within = within
		var held []*reader
		for i, s := range g.sets {
			switch {
			case s.isWhole():
				total.job.Sets[i] = s.whole
			case s.needsScan():
				d.askTuples(s, i, func(run []byte) error { return total.Add(i, run) })
			default:
				held = append(held, s.gatherers(within, int64(len(ranges)), &total.job.Sets[i], &total.counted.Rows[i])...)
			}
		}
		if err := d.local.round(ctx, d.step, held); err != nil {
			return err
		}
		if err := d.run(ctx); err != nil {
			return err
		}
		if err := total.Count(ctx, d.local.limits.Threads); err != nil {
			return err
		}
		d = d.newDispatch(d.step)
	}
	return nil
}

// rangeTuples is about the most tuples that a Shuffler has to count together.
const rangeTuples = 1 << 24

func (d *dispatch) shuffle(ctx context.Context, shuffler Shuffler, g *group, total *Tally) error {
	var tuples int64
	for i, s := range g.sets {
		d.askTuples(s, i, nil)
		if s.wanted == nil {
			tuples += s.rows() // each piece may have the same values
		}
	}
	orders := make([]Order, len(d.requests))
	sets := make([][]int, len(d.requests))
	for i, r := range d.requests {
		r.Ranges = int(tuples/rangeTuples) + 2
		orders[i], sets[i] = r.Order, r.sets
	}
	tallies, err := shuffler.Shuffle(ctx, d.step, orders, sets, total.counting)
	for i := 0; err == nil && i < len(tallies); i++ {
		var more tallied
		if err = gob.NewDecoder(bytes.NewReader(tallies[i])).Decode(&more); err == nil {
			total.counted.Counts.Add(more.Counts)
			for set, rows := range more.Rows {
				total.counted.Rows[set] += rows
			}
		}
	}
	return err
}

// A Counting says what to count of some sets of tuples.
type Counting struct {
	// WithDuplicates has an entry for each set.
	WithDuplicates []bool
	Pairs          []bag.Pair
}

// A Tally counts runs of tuples, one range of hashes after another.
type Tally struct {
	counting Counting
	within   bag.Range
	locks    []sync.Mutex // by set
	job      bag.Job
	counted  tallied
}

type tallied struct {
	Counts bag.Counts
	Rows   []int64
}

// NewTally returns a tally of nothing.
func (c Counting) NewTally() *Tally {
	n := len(c.WithDuplicates)
	t := &Tally{counting: c, within: bag.Everything, locks: make([]sync.Mutex, n)}
	t.job = bag.Job{Sets: make([]bag.Set, n), Pairs: c.Pairs, Watched: marker.AllHashes}
	t.counted = tallied{t.job.NewCounts(), make([]int64, n)}
	t.empty()
	return t
}

func (t *Tally) empty() {
	for i, withDuplicates := range t.counting.WithDuplicates {
		t.job.Sets[i] = bag.Set{Bag: new(bag.Bag), WithDuplicates: withDuplicates}
	}
}

// Add takes a run of a set. It is safe for concurrent use.
func (t *Tally) Add(set int, run []byte) error {
	t.locks[set].Lock()
	defer t.locks[set].Unlock()
	rows, err := t.job.Sets[set].Bag.AddRun(run, t.within)
	t.counted.Rows[set] += rows
	return err
}

// Count counts the runs since its last call, and lets go of them. They must be all the runs of their ranges.
func (t *Tally) Count(ctx context.Context, threads int) error {
	counts, err := t.job.Count(ctx, t.within, threads)
	if err == nil {
		t.counted.Counts.Add(counts)
	}
	t.empty()
	return err
}

// Bytes returns what has been counted, for a Shuffler to pass on.
func (t *Tally) Bytes() ([]byte, error) {
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(t.counted)
	return data.Bytes(), err
}
