package keys

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// countOffers makes the counts of every offer exact, its parent's duplicates among them.
func (f *finder) countOffers(ctx context.Context) error {
	var pairs []tuples.Pair
	pairOf, parents := map[*offer]int{}, map[*inclusion.Column]int{}
	for t := range f.children {
		for _, o := range f.children[t].offers {
			switch to := o.Parent[0]; {
			case o.needsCount:
				pairOf[o], pairs = len(pairs), append(pairs, f.pair(o))
			case to.Distinct < to.Rows-to.Nulls:
				if _, ok := parents[to]; !ok {
					parents[to], pairs = len(pairs), append(pairs, tuples.Pair{Parent: f.pair(o).Parent})
				}
				pairOf[o] = parents[to]
			}
		}
	}
	overlaps, err := f.counter.Compare(ctx, pairs)
	if err != nil {
		return err
	}
	return f.eachTable(ctx, func(t int) {
		own := &f.children[t]
		for _, o := range own.offers {
			if at, ok := pairOf[o]; ok {
				f.takeCounts(o, &overlaps[at])
			}
		}
		own.offers = slices.DeleteFunc(own.offers, func(o *offer) bool { return !o.Declared && (o.Shared == 0 || containment(&o.Candidate) < o.least) })
		own.offers = f.preferSnapshots(f.preferLastingKeys(dropCrossed(own.offers)))
	})
}

func containment(c *features.Candidate) float64 { return float64(c.Shared) / float64(c.Distinct) }

func (f *finder) takeCounts(o *offer, counts *tuples.Overlap) {
	o.ToDistinct, o.Duplicates, o.ExtraRows = counts.Parent.Distinct, counts.Parent.Duplicates, counts.Parent.Rows-counts.Parent.Distinct
	if key := unique.Find(f.keys[o.To], o.ToColumns); key != nil && o.Duplicates > 0 {
		o.Repetition = key.Repetition
	}
	if !o.needsCount {
		return
	}
	o.Distinct, o.Shared, o.Unique = counts.Child.Distinct, counts.Shared, counts.Child.Unique()
	if o.ReadAs != nil {
		counted := *o.ReadAs
		counted.Distinct, counted.Unique = o.Distinct, o.Unique
		o.ReadAs = &counted
	}
}

// dropCrossed drops a composite reference that is made of pieces of others to the same key, which all have fewer
// orphans. Beside from_site+from_bin and to_site+to_bin, from_site+to_bin matches often, but only by chance.
func dropCrossed(offers []*offer) []*offer {
	composites := slices.DeleteFunc(slices.Clone(offers), func(o *offer) bool { return !o.IsComposite() })
	return slices.DeleteFunc(offers, func(o *offer) bool {
		if !o.IsComposite() || o.Declared {
			return false
		}
		for part, column := range o.FromColumns {
			usesItBetter := func(other *offer) bool {
				return other.To == o.To && slices.Equal(other.ToColumns, o.ToColumns) && other.FromColumns[part] == column &&
					containment(&other.Candidate) > containment(&o.Candidate)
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
func (f *finder) preferLastingKeys(offers []*offer) []*offer {
	lasting := map[[2]int]*offer{} // by the child's column and the parent
	for _, o := range offers {
		key := unique.Find(f.keys[o.To], o.ToColumns)
		if key != nil && key.HasVersions() && o.Where == nil && f.ranker.Names().Match(f.place(o.Child[0]), f.place(o.Parent[0])).Same {
			lasting[[2]int{o.FromColumns[0], o.To}] = o
		}
	}
	return slices.DeleteFunc(offers, func(o *offer) bool {
		rival := lasting[[2]int{o.FromColumns[0], o.To}]
		return rival != nil && rival != o && !o.Declared && !o.IsComposite() && containment(&rival.Candidate) >= 0.9*containment(&o.Candidate)
	})
}

// preferSnapshots drops a reference to a table of snapshots where the child says which snapshot it means. With the day
// beside it, the reference finds one row, and without it one for each day.
func (f *finder) preferSnapshots(offers []*offer) []*offer {
	var replaced []*offer
	for _, single := range offers {
		key := unique.Find(f.keys[single.To], single.ToColumns)
		if key == nil || !key.HasVersions() || single.Declared || single.Where != nil {
			continue
		}
		for _, o := range offers {
			if o.To != single.To || len(o.ToColumns) != 2 || !features.Within([]int{key.Columns[0], key.Version}, o.ToColumns) {
				continue
			}
			id := slices.Index(o.ToColumns, key.Columns[0])
			named := f.ranker.Names().MatchPart(f.place(o.Child[1-id]), f.place(o.Parent[1-id])) >= plainly
			if o.FromColumns[id] == single.FromColumns[0] && named && containment(&o.Candidate) >= 0.9*containment(&single.Candidate) {
				o.Repetition, replaced = features.Snapshots, append(replaced, single)
			}
		}
	}
	return slices.DeleteFunc(offers, func(o *offer) bool { return slices.Contains(replaced, o) })
}
