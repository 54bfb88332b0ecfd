package keys

import (
	"fmt"
	"regexp"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// Deletions are the questions about the parents that keep their deleted rows, and have each id once among the others.
type Deletions struct {
	Questions count.Questions

	references []*Reference // of each question
}

// AskDeletions asks about each chosen reference whose parent's duplicates a flag or a date seems to explain.
func AskDeletions(g *Ground, references []Reference) *Deletions {
	d := &Deletions{Questions: count.Questions{Step: "Counting"}}
	for i := range references {
		r := &references[i]
		if !r.Chosen || r.Duplicates == 0 || r.IsComposite() || r.Key.Version != nil || r.Key.To.Or != nil {
			continue
		}
		id := g.Known[r.To].Columns[r.ToColumns[0]]
		flag, hash, found := unique.Live(g.Survey, survey.PlaceOf(id))
		if !found {
			continue
		}
		live := r.Key.To
		live.Where = conditionOn(id.Table.Columns[flag], hash)
		if live.Where != nil {
			d.Questions.Overlaps = append(d.Questions.Overlaps, count.Overlap{Child: r.Key.From, Parent: live, Depth: count.Rows})
			d.references = append(d.references, r)
		}
	}
	return d
}

// toLiveRows links a column to the key that it is named for, where deleted rows explain that key's duplicates. The model
// holds those against it.
func (l *Links) toLiveRows(c *known.Column) (links []*link) {
	at := survey.PlaceOf(c)
	if l.Column(at).Unique || l.chosen[at] != nil {
		return nil
	}
	for _, pair := range l.namedBy(c) {
		to := pair.to.place
		if to.Table == at.Table {
			continue
		}
		key := unique.Find(l.Keys[to.Table], []int{to.Column})
		if key == nil || !key.HasVersions() || !l.mayLink(at, to) || l.isRefuted(c, pair.to.Column, leastLinked) {
			continue
		}
		if _, _, found := unique.Live(l.Survey, to); found {
			values := tuplesOf(inclusion.SampleOf(c, mostTested))
			links = append(links, &link{kind: wholeColumn, child: []*known.Column{c}, parent: []*known.Column{pair.to.Column}, values: values, support: namedForParent})
		}
	}
	return links
}

// conditionOn picks the rows in which a column has the value of a hash. It is nil if the facts do not spell that value.
func conditionOn(c *known.Column, hash uint64) *side.Condition {
	if hash == side.Null {
		return &side.Condition{Column: c.Name, IsNull: true}
	}
	text, _ := textsByHash(c)(hash)
	switch {
	case c.Family() == column.Bool:
		text = fmt.Sprint(hash == canon.Bool(true))
	case c.Family() == column.Instant:
		var hasher column.Hasher
		both := c.Extremes.Vector()
		for i := range both.Len {
			if hasher.Row(&both, i) == hash {
				text = both.Text(i)
			}
		}
	}
	if text == "" {
		return nil
	}
	return &side.Condition{Column: c.Name, Value: text}
}

// Learn lets each join take the live row, if the count bears the sample out, and tells of the values that have none.
func (d *Deletions) Learn(a count.Answers) (notes []Note) {
	for i, r := range d.references {
		counts, where := &a.Overlaps[i], d.Questions.Overlaps[i].Parent.Where
		if counts.Parent.Duplicates > 0 || counts.Shared == 0 {
			continue
		}
		r.Key.Version = &side.Version{End: where.Column, Is: where.Value, IsLive: true}
		r.Reason = multiplies.ReplaceAllLiteralString(r.Reason, ", so the join takes "+r.Key.Version.String())
		if deleted := r.Shared - counts.Shared; deleted > 0 {
			r.Reason += fmt.Sprintf("; only deleted rows have %d of its values", deleted)
			notes = append(notes, Note{Kind: "deleted", Message: fmt.Sprintf(
				"only deleted rows of %s, going by %s, have %d of the values of %s, so its join leaves those out", r.Key.ListedParent(), where.Column, deleted, r.Key.From)})
		}
	}
	return notes
}

// multiplies is how a reason ends if its parent has duplicates.
var multiplies = regexp.MustCompile(`(?s), so a join will multiply rows.*`)
