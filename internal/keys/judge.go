package keys

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// plausible is the least score of a runner-up that is worth showing.
const plausible = 0.01

// A Reference is a judged candidate.
type Reference struct {
	features.Candidate
	Match
	Score  float64
	Chosen bool
	Reason string
	// ImpliedBy is another chosen key from which this one follows, or nil.
	ImpliedBy *features.Candidate
	// OrphanRows and Examples are filled in by CountOrphans.
	OrphanRows int64
	Examples   []string

	verdict *model.Verdict // nil for a declared key that the model could not weigh
}

// Judge returns the chosen references, and if asked the runners-up. They come by child, best first.
func (r *Result) Judge(runnersUp bool) (references []Reference) {
	verdicts := settleTypes(model.Judge(r.Ranker))
	judged := map[*offer]bool{}
	for i := range verdicts {
		v := &verdicts[i]
		o := v.Tag.(*offer)
		if v.Chosen || runnersUp && v.Score >= plausible {
			judged[o] = true
			ref := Reference{Candidate: v.Candidate, Match: o.Match, Score: v.Score, Chosen: v.Chosen, ImpliedBy: v.ImpliedBy, verdict: v}
			r.finder.explain(&ref)
			references = append(references, ref)
		}
	}
	for t := range r.finder.children {
		for _, o := range r.finder.children[t].offers {
			if o.Declared && !judged[o] {
				references = append(references, Reference{Candidate: o.Candidate, Match: o.Match, Score: 1, Chosen: true, Reason: declaredReason(o)})
			}
		}
	}
	slices.SortStableFunc(references, func(a, b Reference) int {
		return cmp.Or(a.From-b.From, slices.Compare(slices.Sorted(slices.Values(a.FromColumns)), slices.Sorted(slices.Values(b.FromColumns))))
	})
	return references
}

// explain writes the reason of a reference that the model has judged. It adds what the model does not weigh: the words
// that the reader of the child's file took for NULL, and the column that tells a parent's versions apart.
func (f *finder) explain(ref *Reference) {
	v := ref.verdict
	v.Distinct, v.Unique, v.NoParent = ref.Distinct, ref.Unique, ref.shownMarkers()
	for _, c := range ref.Child {
		for _, word := range c.Table.Source.Columns[c.Position].NullWords {
			if !c.Reading.Written && !slices.Contains(v.NoParent, word) {
				v.NoParent = append(v.NoParent, word)
			}
		}
	}
	ref.Reason = v.Reason()
	if key := unique.Find(f.keys[ref.To], ref.ToColumns); ref.Chosen && ref.Duplicates > 0 && key != nil && key.HasVersions() {
		ref.Reason += " unless it picks one by " + f.tables[ref.To].Columns[key.Version].Name
	}
}

// declaredReason is for a declared key that the model could not weigh, being too wide or without a shared value.
func declaredReason(o *offer) string {
	const declared = "declared by the database"
	switch {
	case o.Distinct == 0:
		return declared + "; no row refers to a parent"
	case o.Shared < o.Distinct:
		return fmt.Sprintf("%s; against: %d of its %d values are orphans", declared, o.Distinct-o.Shared, o.Distinct)
	}
	return declared
}

// settleTypes leaves a column either one parent for all rows, or one for each type. It is polymorphic if its types
// lead to several tables, or if it has no parent otherwise, or has orphans there that the types explain.
func settleTypes(verdicts []model.Verdict) []model.Verdict {
	child := func(v *model.Verdict) Place { return Place{Table: v.From, Column: v.FromColumns[0]} }
	typed, plain := map[Place][]int{}, map[Place]*model.Verdict{}
	for i := range verdicts {
		switch v := &verdicts[i]; {
		case !v.Chosen || len(v.FromColumns) > 1:
		case v.Condition == nil:
			plain[child(v)] = v
		case !slices.Contains(typed[child(v)], v.To):
			typed[child(v)] = append(typed[child(v)], v.To)
		}
	}
	isPolymorphic := map[Place]bool{}
	for at, parents := range typed {
		v := plain[at]
		isPolymorphic[at] = v == nil || !v.Declared && (len(parents) > 1 || parents[0] != v.To || v.Shared < v.Distinct)
	}
	return slices.DeleteFunc(verdicts, func(v model.Verdict) bool {
		polymorphic, hasTypes := isPolymorphic[child(&v)]
		return hasTypes && len(v.FromColumns) == 1 && polymorphic == (v.Condition == nil)
	})
}

// CountOrphans counts the rows that hold the orphans of each chosen reference, and if asked finds a few examples.
func (r *Result) CountOrphans(ctx context.Context, references []Reference, withExamples bool) error {
	f := r.finder
	var dirty []*Reference
	for i := range references {
		if ref := &references[i]; ref.Chosen && ref.Shared < ref.Distinct {
			dirty = append(dirty, ref)
		}
	}
	var lookups []tuples.Lookup
	var shown []*Reference
	// A reference that gains markers is counted once more.
	for len(dirty) > 0 {
		pairs := make([]tuples.Pair, len(dirty))
		for i, ref := range dirty {
			pairs[i] = ref.pair(f.data[ref.From], f.data[ref.To])
		}
		overlaps, err := f.counter.Compare(ctx, pairs)
		if err != nil {
			return err
		}
		var again []*Reference
		for i, ref := range dirty {
			if ref.addLateMarkers(overlaps[i].Watched) {
				again = append(again, ref)
				continue
			}
			ref.OrphanRows = overlaps[i].OrphanRows
			if ref.Distinct != overlaps[i].Child.Distinct && ref.verdict != nil {
				ref.Distinct, ref.Unique = overlaps[i].Child.Distinct, overlaps[i].Child.Unique()
				f.explain(ref)
			}
			if withExamples && ref.OrphanRows > 0 {
				shown = append(shown, ref)
				lookups = append(lookups, tuples.Lookup{Side: pairs[i].Child, Hashes: overlaps[i].Orphans, Shown: ref.FromColumns})
			}
		}
		dirty = again
	}
	spelled, err := f.counter.Spell(ctx, lookups)
	for i := 0; err == nil && i < len(spelled); i++ {
		for _, cells := range spelled[i] {
			shown[i].Examples = append(shown[i].Examples, example(cells))
		}
		slices.SortFunc(shown[i].Examples, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	}
	return err
}

// addLateMarkers sets aside the markers among a reference's orphans that the sample of a large column did not show, and
// reports whether there were any.
func (ref *Reference) addLateMarkers(orphans []uint64) bool {
	if ref.IsComposite() || ref.Declared {
		return false
	}
	late := slices.DeleteFunc(slices.Clone(knownMarkers), func(m marker) bool { return m.mustStandApart || !slices.Contains(orphans, m.hash) })
	ref.setMarkers(0, late)
	return len(late) > 0
}

func example(cells []string) string {
	if len(cells) == 1 {
		return cells[0]
	}
	return "(" + strings.Join(cells, ", ") + ")"
}
