package count

import "github.com/gbkmv/gbkmv/internal/count/bag"

// A composite key is first proven, then probed, and then counted against its children. The tuples that the proof
// gathered spare the other two their scans.

// keepProven keeps the tuples of each unique parent that was compared with nothing, while there is memory to spare.
// The sets have all of their hashes.
func (c *Local) keepProven(g *group, sets []bag.Set) {
	for _, p := range g.pairs {
		s, counts := p.parent, p.answer.Parent
		if p.child != nil || !p.depth.hasRows() || !counts.Unique() || len(s.side.Columns) < 2 || !s.needsScan() || s.proven() != nil {
			continue
		}
		if bytes := 8 * counts.Rows; bytes <= c.spare.Load() {
			c.spare.Add(-bytes)
			s.table.proven[s.side.ID()] = sets[g.place[s]].Bag
		}
	}
}

// proven returns the side's tuples if they were kept.
func (s *set) proven() *bag.Bag {
	if len(s.table.proven) == 0 {
		return nil
	}
	return s.table.proven[s.side.ID()]
}
