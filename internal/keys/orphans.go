package keys

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/count"
)

// Orphans are the questions that count the rows which hold the orphans of the chosen references.
type Orphans struct {
	Questions count.Questions

	dirty []*Reference // of each question
}

// AskOrphans asks about the chosen references that have any.
func AskOrphans(references []Reference) *Orphans {
	o := &Orphans{Questions: count.Questions{Step: "Counting"}}
	for i := range references {
		if ref := &references[i]; ref.Chosen && ref.Shared < ref.Distinct {
			o.Questions.Overlaps = append(o.Questions.Overlaps, count.Overlap{Child: ref.Key.From, Parent: ref.Key.To, Depth: count.Orphans})
			o.dirty = append(o.dirty, ref)
		}
	}
	return o
}

// Examples are the questions that look up how a few of each reference's orphans are written.
type Examples struct {
	Questions count.Questions

	dirty []*Reference // of each question
}

// Learn fills in the references' OrphanRows.
func (o *Orphans) Learn(a count.Answers) *Examples {
	e := &Examples{Questions: count.Questions{Step: "Sampling"}, dirty: o.dirty}
	for i, ref := range o.dirty {
		ref.OrphanRows = a.Overlaps[i].OrphanRows
		e.Questions.Lookups = append(e.Questions.Lookups, count.Lookup{Side: ref.Key.From, Hashes: a.Overlaps[i].Orphans})
	}
	return e
}

// Learn fills in the references' Examples, the shortest first.
func (e *Examples) Learn(a count.Answers) {
	for i, ref := range e.dirty {
		for _, cells := range a.Lookups[i] {
			ref.Examples = append(ref.Examples, example(cells))
		}
		slices.SortFunc(ref.Examples, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	}
}

func example(cells []string) string {
	if len(cells) == 1 {
		return cells[0]
	}
	return "(" + strings.Join(cells, ", ") + ")"
}
