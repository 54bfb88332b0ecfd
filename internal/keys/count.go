package keys

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/sampled"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A Counting is the questions that make the counts of every candidate exact, its parent's duplicates among them.
type Counting struct {
	*Ground
	Questions count.Questions

	candidates Candidates
	questionOf map[*candidate]int
}

// Count asks only what is still open.
func Count(g *Ground, candidates Candidates) *Counting {
	c := &Counting{Ground: g, Questions: count.Questions{Step: "Counting"}, candidates: candidates, questionOf: map[*candidate]int{}}
	ask := func(child, parent side.Side) int {
		c.Questions.Overlaps = append(c.Questions.Overlaps, count.Overlap{Child: child, Parent: parent, Depth: count.Rows})
		return len(c.Questions.Overlaps) - 1
	}
	parents := map[*known.Column]int{}
	for _, o := range slices.Concat(candidates...) {
		switch to := o.parent[0]; {
		case o.needsCount:
			key := o.key()
			c.questionOf[o] = ask(key.From, key.To)
		case to.Distinct < to.Values():
			if _, ok := parents[to]; !ok {
				parents[to] = ask(side.Side{}, known.SideOf(to))
			}
			c.questionOf[o] = parents[to]
		}
	}
	return c
}

// Counted are candidates whose counts are exact. Nothing changes them after this.
type Counted struct {
	*Ground
	candidates Candidates
}

// Release lets go of the candidates, once they have been judged for the last time.
func (c *Counted) Release() {
	c.candidates = nil
	c.Ranker.Release()
}

// Counted keeps the candidates that their counts bear out, and hands them to the ground's ranker.
func (c *Counting) Counted(ctx context.Context, a count.Answers) (*Counted, error) {
	kept := make(Candidates, len(c.candidates))
	fallsShort := func(o *candidate) bool { return !o.Declared && (o.Shared == 0 || o.containment() < o.least) }
	err := c.EachTable(ctx, func(t int) {
		for _, o := range c.candidates[t] {
			if at, ok := c.questionOf[o]; ok {
				c.takeCounts(o, &a.Overlaps[at])
			}
		}
		kept[t] = c.preferSnapshots(c.preferLastingKeys(dropCrossed(slices.DeleteFunc(c.candidates[t], fallsShort))))
	})
	if err != nil {
		return nil, err
	}
	c.keepApart(kept)
	return &Counted{c.Ground, kept}, c.EachTable(ctx, func(t int) {
		for _, o := range kept[t] {
			if o.Shared > 0 && len(o.FromColumns) <= features.MaxWidth {
				o.Tag = o
				o.Shape = shape(o)
				c.noteSharedColumns(o)
				c.Ranker.Add(&o.Candidate)
			}
		}
	})
}

// shape follows a table's reference to itself through the sample. It asks for a root at the end of each chain, since any
// column of small numbers beside a row number makes chains that end in a row that refers to itself.
func shape(o *candidate) features.Shape {
	if o.From != o.To || o.Condition != nil || slices.ContainsFunc(o.child, isUnsampled) || slices.ContainsFunc(o.parent, isUnsampled) {
		return features.Unknown
	}
	from, to := o.child[0].Sample.Rows, o.parent[0].Sample.Rows
	if o.IsComposite() {
		child, parent := sampledTuples(o.child, nil), sampledTuples(o.parent, nil)
		from, to = child.All(), parent.All()
	}
	hasNulls := slices.ContainsFunc(o.child, func(c *known.Column) bool { return c.Nulls > 0 })
	switch loops, circles := sampled.Chains(from, to); {
	case circles:
		return features.Tangle
	case !loops && (hasNulls || o.markers != nil):
		return features.Tree
	}
	return features.Unknown
}

func isUnsampled(c *known.Column) bool { return c.Sampled() == 0 }

func (g *Ground) takeCounts(o *candidate, counts *count.Overlapped) {
	o.ToDistinct = counts.Parent.Distinct
	o.Duplicates = counts.Parent.Duplicates
	o.ExtraRows = counts.Parent.Rows - counts.Parent.Distinct
	if key := unique.Find(g.Keys[o.To], o.ToColumns); key != nil && o.Duplicates > 0 {
		o.Repetition = key.Repetition
	}
	if !o.needsCount {
		return
	}
	o.Distinct = counts.Child.Distinct
	o.Shared = counts.Shared
	o.Unique = counts.Child.Unique()
	if o.ReadAs != nil {
		counted := *o.ReadAs
		counted.Distinct = o.Distinct
		counted.Unique = o.Unique
		o.ReadAs = &counted
	}
}

// dropCrossed drops a composite reference that is made of pieces of others to the same key, which all have fewer
// orphans. Beside from_site+from_bin and to_site+to_bin, from_site+to_bin matches often, but only by chance.
func dropCrossed(candidates []*candidate) []*candidate {
	composites := slices.DeleteFunc(slices.Clone(candidates), func(o *candidate) bool { return !o.IsComposite() })
	return slices.DeleteFunc(candidates, func(o *candidate) bool {
		if !o.IsComposite() || o.Declared {
			return false
		}
		for part, column := range o.FromColumns {
			usesItBetter := func(other *candidate) bool {
				return other.To == o.To && slices.Equal(other.ToColumns, o.ToColumns) && other.FromColumns[part] == column &&
					other.containment() > o.containment()
			}
			if !slices.ContainsFunc(composites, usesItBetter) {
				return false
			}
		}
		return true
	})
}

// preferLastingKeys drops a reference to the row numbers of a table with history, if the child has just the name of the
// identifier that lasts through the versions, and fits that as well. The row numbers include every small identifier.
func (g *Ground) preferLastingKeys(candidates []*candidate) []*candidate {
	lasting := map[[2]int]*candidate{} // by the child's column and the parent
	for _, o := range candidates {
		key := unique.Find(g.Keys[o.To], o.ToColumns)
		if key != nil && key.HasVersions() && o.Condition == nil && g.Names().Match(survey.PlaceOf(o.child[0]), survey.PlaceOf(o.parent[0])).Same {
			lasting[[2]int{o.FromColumns[0], o.To}] = o
		}
	}
	return slices.DeleteFunc(candidates, func(o *candidate) bool {
		rival := lasting[[2]int{o.FromColumns[0], o.To}]
		return rival != nil && rival != o && !o.Declared && !o.IsComposite() && rival.containment() >= 0.9*o.containment()
	})
}

// preferSnapshots drops a reference to a table of snapshots where the child says which snapshot it means. With the day
// beside it, the reference finds one row, and without it one for each day.
func (g *Ground) preferSnapshots(candidates []*candidate) []*candidate {
	var replaced []*candidate
	for _, single := range candidates {
		key := unique.Find(g.Keys[single.To], single.ToColumns)
		if key == nil || !key.HasVersions() || single.Declared || single.Condition != nil {
			continue
		}
		for _, o := range candidates {
			if o.To != single.To || len(o.ToColumns) != 2 || !features.Within([]int{key.Columns[0], key.Version}, o.ToColumns) {
				continue
			}
			id := slices.Index(o.ToColumns, key.Columns[0])
			named := g.Names().MatchPart(survey.PlaceOf(o.child[1-id]), survey.PlaceOf(o.parent[1-id])) >= plainly
			if o.FromColumns[id] == single.FromColumns[0] && named && o.containment() >= 0.9*single.containment() {
				o.Repetition = features.Snapshots
				replaced = append(replaced, single)
			}
		}
	}
	return slices.DeleteFunc(candidates, func(o *candidate) bool { return slices.Contains(replaced, o) })
}
