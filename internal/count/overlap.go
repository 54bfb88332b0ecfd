package count

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side/marker"
)

// heldGroupBytes bounds the hashes that are counted together where no scan is needed. Nothing is gained by more.
const heldGroupBytes = 16 << 20

// overlaps answers the questions, and serves some other readers in its first round of scans.
//
// The overlaps that need a scan are counted together, since each side is then gathered once however many partners it
// has. Those between held rows are counted a few at a time.
func (c *Local) overlaps(ctx context.Context, step string, questions []Overlap, others []*reader) ([]Overlapped, error) {
	pairs, err := c.setsOf(questions)
	if err != nil {
		return nil, err
	}
	answers := make([]Overlapped, len(questions))
	lattices, readers, bytes := c.lattices(pairs)
	defer c.spare.Add(bytes)
	scanned := newGroup()
	held := newGroup()
	for i := range pairs {
		pairs[i].answer = &answers[i]
		if lattices[pairs[i].parent] != nil {
			continue
		}
		if pairs[i].child.needsScan() || pairs[i].parent.needsScan() {
			scanned.add(&pairs[i], c.limits.Threads)
			continue
		}
		held.add(&pairs[i], 1)
		if held.bytes > min(heldGroupBytes, c.room()) {
			if err := c.count(ctx, step, held, nil); err != nil {
				return nil, err
			}
			held = newGroup()
		}
	}
	if err := c.count(ctx, step, held, nil); err != nil {
		return nil, err
	}
	if err := c.count(ctx, step, scanned, append(readers, others...)); err != nil {
		return nil, err
	}
	for _, p := range pairs {
		if l := lattices[p.parent]; l != nil {
			p.answer.Parent = l.counts().at(p.depth)
		}
	}
	return answers, nil
}

// A group is the pairs that are counted together, and their sets.
type group struct {
	pairs []*pair
	sets  []*set
	place map[*set]int
	bytes int64
}

func newGroup() *group { return &group{place: map[*set]int{}} }

func (g *group) add(p *pair, threads int) {
	g.pairs = append(g.pairs, p)
	for _, s := range [2]*set{p.child, p.parent} {
		if _, isListed := g.place[s]; s != nil && !isListed {
			g.place[s] = len(g.sets)
			g.sets = append(g.sets, s)
			g.bytes += s.bytes(threads)
		}
	}
}

// count answers a group's questions. Where its sets do not fit in memory together it makes several passes, each for a
// range of hashes.
func (c *Local) count(ctx context.Context, step string, g *group, others []*reader) error {
	if len(g.pairs) == 0 {
		return c.round(ctx, step, others)
	}
	job := bag.Job{Sets: make([]bag.Set, len(g.sets)), Watched: marker.AllHashes}
	for _, p := range g.pairs {
		if p.isCounted() {
			job.Pairs = append(job.Pairs, bag.Pair{Child: g.place[p.child], Parent: g.place[p.parent], WithOrphans: p.depth == Orphans})
		}
	}
	total := job.NewCounts()
	rows := make([]int64, len(g.sets))
	ranges := bag.Ranges(g.bytes/c.room() + 1)
	for _, within := range ranges {
		readers := slices.Clip(others)
		others = nil
		for i, s := range g.sets {
			job.Sets[i] = s.whole
			if tuples := s.proven(); tuples != nil {
				job.Sets[i] = bag.Set{Bag: tuples.Within(within)} // it has no duplicates
				rows[i] = tuples.Size()
			} else if !s.isWhole() {
				readers = append(readers, s.gatherers(within, int64(len(ranges)), &job.Sets[i], &rows[i])...)
			}
		}
		if err := c.round(ctx, step, readers); err != nil {
			return err
		}
		counts, err := job.Count(ctx, within, c.limits.Threads)
		if err != nil {
			return err
		}
		total.Add(counts)
	}
	g.answer(total, rows)
	if len(ranges) == 1 {
		c.keepProven(g, job.Sets)
	}
	return nil
}

func (g *group) answer(total bag.Counts, rows []int64) {
	counts := make([]Counts, len(g.sets))
	for i, s := range g.sets {
		counts[i] = s.counts(total.Sets[i], rows[i])
	}
	counted := total.Pairs
	for _, p := range g.pairs {
		p.answer.Parent = counts[g.place[p.parent]].at(p.depth)
		if p.child == nil {
			continue
		}
		p.answer.Child = counts[g.place[p.child]].at(p.depth)
		p.answer.Child.Duplicates = 0
		if !p.isCounted() {
			p.answer.Shared, _ = catalog.Shared(p.child.facts, p.parent.facts)
			continue
		}
		p.answer.Shared = counted[0].Shared
		p.answer.OrphanRows = counted[0].OrphanRows
		p.answer.Orphans = counted[0].Orphans
		counted = counted[1:]
	}
}

// at leaves out what another question about the same side has added, so that an answer does not depend on its batch.
func (c Counts) at(depth Depth) Counts {
	if !depth.hasRows() {
		c.Rows, c.Duplicates = 0, 0
	}
	return c
}
