package count

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/side"
)

// The lines of an order lie in the order's partition. So no two pieces have a key of the lines in common, each can count
// its own, and no tuple needs to be stored. That holds for a side with any column whose values the pieces do not share,
// and they share none if their numbers of distinct values add up to that of the whole.

// apart finds the parents that are compared with nothing, and of which no two pieces have the same tuple.
func (c *Pieced) apart(ctx context.Context, step string, pairs []pair) (map[*set]bool, error) {
	memory, hasMemory := c.pieces.(Memory)
	if !hasMemory {
		return nil, nil
	}
	isDone := map[*set]bool{}
	for _, p := range pairs {
		if p.child != nil {
			isDone[p.child], isDone[p.parent] = true, true
		}
	}
	isApart := map[*set]bool{}
	sums := map[string]*Counts{} // by the ID of a column's side
	var trials []func()
	d := c.newDispatch(step)
	for _, p := range pairs {
		s := p.parent
		if isDone[s] || !s.needsScan() || s.others != nil {
			continue
		}
		isDone[s] = true
		if parts := side.PartsOf(s.side.Table); len(parts) == 1 && memory.PiecesOf(parts[0]) == 1 {
			isApart[s] = true
			continue
		}
		for _, col := range s.side.Columns {
			facts := s.table.plain(col)
			if !col.Reading.IsPlain() || !facts.IsWhole() {
				continue
			}
			alone := side.Of(s.side.Table, col.Name)
			if sums[alone.ID()] == nil {
				sums[alone.ID()] = new(Counts)
				d.askCounts(alone, Values, sums[alone.ID()])
			}
			trials = append(trials, func() { isApart[s] = isApart[s] || sums[alone.ID()].Distinct == facts.Distinct })
		}
	}
	if err := d.run(ctx); err != nil {
		return nil, err
	}
	for _, try := range trials {
		try()
	}
	return isApart, nil
}

// askCounts adds up the counts of a side in each piece.
func (d *dispatch) askCounts(s side.Side, depth Depth, sum *Counts) {
	task := Task{Kind: countsTask, Side: s, Depth: Values}
	if depth.hasRows() {
		task.Depth = Rows
	}
	d.ask(s.Table, 0, task, func(f finding) { *sum = f.counts })
}
