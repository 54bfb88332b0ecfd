package known

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
)

// A Pair is a column and a possible container.
type Pair struct{ From, To *Column }

// Plain returns the pair without its readings.
func (p Pair) Plain() Pair { return Pair{p.From.Plain(), p.To.Plain()} }

// A PairSet lists the containers of each column. Those are few, so it is far smaller than a map of pairs.
type PairSet map[*Column][]*Column

// SetOf makes the set of some pairs.
func SetOf(pairs []Pair) PairSet {
	set := PairSet{}
	for _, p := range pairs {
		set[p.From] = append(set[p.From], p.To)
	}
	return set
}

// Has reports whether the set has a pair, under whatever readings.
func (s PairSet) Has(p Pair) bool { return slices.Contains(s[p.From.Plain()], p.To.Plain()) }

// IsRefuted reports whether the facts show that the container holds less than the given share of the column.
func (p Pair) IsRefuted(share float64) bool {
	return catalog.Refuted(p.From.Column, p.To.Column, share)
}

// A Counting is the questions that settle how many values some pairs share.
type Counting struct {
	Questions count.Questions

	shared []int64
	asked  []Pair // for each question; From is nil where only To is counted
	places []int  // in shared, for each question about a pair
}

// Count asks what the facts leave open of some pairs, and of the distinct values of some more columns.
func Count(pairs []Pair, also []*Column, depth count.Depth) *Counting {
	c := &Counting{Questions: count.Questions{Step: "Verifying"}, shared: make([]int64, len(pairs))}
	for i, p := range pairs {
		shared, isKnown := p.Shared()
		if isKnown {
			c.shared[i] = shared
			continue
		}
		c.Questions.Overlaps = append(c.Questions.Overlaps, count.Overlap{Child: SideOf(p.From), Parent: SideOf(p.To), Depth: depth})
		c.asked = append(c.asked, p)
		c.places = append(c.places, i)
	}
	isAsked := map[*Column]bool{}
	for _, col := range also {
		if !col.IsExact && !isAsked[col] {
			isAsked[col] = true
			c.Questions.Overlaps = append(c.Questions.Overlaps, count.Overlap{Parent: SideOf(col)})
			c.asked = append(c.asked, Pair{To: col})
		}
	}
	return c
}

// Learn gives the columns their exact counts, and returns how many values each pair shares.
func (c *Counting) Learn(a count.Answers) (shared []int64) {
	for i, answer := range a.Overlaps {
		c.asked[i].To.learnCounts(answer.Parent)
		if i < len(c.places) {
			c.asked[i].From.learnCounts(answer.Child)
			c.shared[c.places[i]] = answer.Shared
		}
	}
	return c.shared
}

func (c *Column) learnCounts(counts count.Counts) {
	if counts.IsCounted && !c.IsExact {
		c.Column = c.Counted(counts.Distinct, counts.Markers)
	}
}
