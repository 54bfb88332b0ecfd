package keys

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/model"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/side"
)

// plausible is the least score of a runner-up that is worth showing.
const plausible = 0.01

// A Reference is a judged candidate.
type Reference struct {
	features.Candidate
	// Key says exactly which rows of the child find which rows of the parent.
	Key    side.Key
	Score  float64
	Chosen bool
	Reason string
	// ImpliedBy is another chosen key from which this one follows, or nil.
	ImpliedBy *features.Candidate
	// OrphanRows and Examples are filled in by Orphans and Examples.
	OrphanRows int64
	Examples   []string
}

// Judge returns the chosen references, and if asked the runners-up. They come by child, best first.
func Judge(c *Counted, runnersUp bool) (references []Reference) {
	verdicts := chooseTypes(model.Judge(c.Ranker))
	judged := map[*candidate]bool{}
	for i := range verdicts {
		v := &verdicts[i]
		o := v.Tag.(*candidate)
		if v.Chosen || runnersUp && v.Score >= plausible {
			judged[o] = true
			key := o.key()
			key.Version = c.versionOf(o)
			references = append(references, Reference{
				Candidate: v.Candidate, Key: key, Score: v.Score, Chosen: v.Chosen, ImpliedBy: v.ImpliedBy, Reason: c.explain(*v, o, key.Version),
			})
		}
	}
	for _, own := range c.candidates {
		for _, o := range own {
			if o.Declared && !judged[o] {
				references = append(references, Reference{Candidate: o.Candidate, Key: o.key(), Score: 1, Chosen: true, Reason: declaredReason(o)})
			}
		}
	}
	sortByChild(references)
	return references
}

func sortByChild(references []Reference) {
	slices.SortStableFunc(references, func(a, b Reference) int {
		return cmp.Or(a.From-b.From, slices.Compare(slices.Sorted(slices.Values(a.FromColumns)), slices.Sorted(slices.Values(b.FromColumns))))
	})
}

// explain writes the reason of a reference that the model has judged. It adds what the model does not weigh: the words
// that the reader of the child's file took for NULL, and the column that tells a parent's versions apart.
func (g *Ground) explain(v model.Verdict, o *candidate, version *side.Version) string {
	if version != nil {
		v.Picks = version.String()
	}
	if o.typeValue != "" {
		v.Condition = &features.Condition{Column: v.Condition.Column, Value: o.typeValue}
	}
	v.NoParent = slices.Clone(v.NoParent)
	for _, c := range o.child {
		for _, word := range c.Heading().NullWords {
			if !c.Reading.Written && !slices.Contains(v.NoParent, word) {
				v.NoParent = append(v.NoParent, word)
			}
		}
	}
	reason := v.Reason()
	if key := unique.Find(g.Keys[v.To], v.ToColumns); version == nil && v.Chosen && v.Duplicates > 0 && key != nil && key.HasVersions() {
		reason += " unless it picks one by " + g.Tables[v.To].Columns[key.Version].Name
	}
	return reason
}

// declaredReason is for a declared key that the model could not weigh, being too wide or without a shared value.
func declaredReason(o *candidate) string {
	declared := cmp.Or(o.Voucher, "declared by the database")
	switch {
	case o.Distinct == 0:
		return declared + "; no row refers to a parent"
	case o.Shared < o.Distinct:
		return fmt.Sprintf("%s; against: %d of its %d values are orphans", declared, o.Distinct-o.Shared, o.Distinct)
	}
	return declared
}

// chooseTypes leaves a column either one parent for all rows, or one for each type. It is polymorphic if its types
// lead to several tables, or if it has no parent otherwise, or has orphans there that the types explain.
func chooseTypes(verdicts []model.Verdict) []model.Verdict {
	child := func(v *model.Verdict) Place { return Place{Table: v.From, Column: v.FromColumns[0]} }
	typed := map[Place][]int{}
	plain := map[Place]*model.Verdict{}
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
