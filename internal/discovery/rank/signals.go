package rank

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/discovery/naming"
)

// clues are what a verdict's signals were made from, kept for later rounds and for its reason.
type clues struct {
	evidence float64
	match    naming.Match
}

// columnNames is what the name of one column says by itself.
type columnNames struct{ owns, claimed float64 }

func (r *Ranker) namesOf(p naming.Place) columnNames {
	said, ok := r.said[p]
	if !ok {
		said = columnNames{r.names.Owns(p), r.names.Claimed(p)}
		r.said[p] = said
	}
	return said
}

func (c *Candidate) child(i int) naming.Place {
	return naming.Place{Table: c.From, Column: c.FromColumns[i]}
}
func (c *Candidate) parent(i int) naming.Place {
	return naming.Place{Table: c.To, Column: c.ToColumns[i]}
}

func (r *Ranker) column(p naming.Place) *Column { return &r.tables[p.Table].Columns[p.Column] }

func (r *Ranker) isPrimary(table int, columns []int) bool {
	primary := r.tables[table].Primary
	return len(primary) == len(columns) && within(columns, primary)
}

func within(part, whole []int) bool {
	return !slices.ContainsFunc(part, func(c int) bool { return !slices.Contains(whole, c) })
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// observe gives a candidate the signals that do not depend on any other.
func (r *Ranker) observe(c Candidate) Verdict {
	v := Verdict{Candidate: c}
	v.clues.evidence = evidence(&c, r.column(c.child(0)), r.column(c.parent(0)))
	v.signals[dirty] = indicator(c.Shared < c.Distinct)
	v.signals[orphaned] = min(2, 10*float64(c.Distinct-c.Shared)/float64(c.Distinct))
	v.signals[self] = indicator(c.From == c.To)
	v.signals[mirror] = indicator(c.From == c.To && c.isTwin())
	if c.isComposite() {
		r.observeComposite(&v)
	} else {
		r.observeSingle(&v)
	}
	return v
}

func (r *Ranker) observeSingle(v *Verdict) {
	at, s := v.child(0), &v.signals
	child, parent, table := r.column(at), r.column(v.parent(0)), &r.tables[v.From]
	v.clues.match = r.names.Match(at, v.parent(0))
	name, said := v.clues.match.Strength, r.namesOf(at)

	s[single] = 1
	s[fit] = soften(v.clues.evidence)
	s[crowd] = math.Log(float64(len(r.tables))) * (1 - name)
	s[text] = indicator(child.Kind == Text && child.Integers == nil)
	s[constant] = indicator(v.Distinct == 1)
	s[retyped] = indicator(child.Type != parent.Type) * (1 - name)

	s[late] = min(1, math.Log1p(float64(at.Column))/3) * (1 - name)
	s[ownKey] = indicator(r.isPrimary(v.From, v.FromColumns))
	s[ownCounter] = indicator(child.Unique && child.isCounter()) * max(s[ownKey], 0.5) * max(1-name, said.owns)
	s[keyPart] = indicator(len(table.Primary) > 1 && slices.Contains(table.Primary, at.Column))
	s[tree] = indicator(v.Shape == Tree)
	s[tangle] = indicator(v.Shape == Tangle)
	s[alternate] = indicator(!r.isPrimary(v.To, v.ToColumns))

	s[named] = name
	s[misnamed] = max(0, said.claimed-name)
	s[marked] = r.names.Marked(at)
	s[stray] = s[marked] * (1 - max(name, said.claimed)) * (1 - s[ownKey])
	s[measure] = indicator(r.names.IsMeasure(at))
	s[identity] = said.owns * indicator(child.Unique)
	s[extension] = indicator(r.names.Extends(v.From, v.To)) * max(s[ownKey], s[keyPart], name)
}

func (r *Ranker) observeComposite(v *Verdict) {
	s := &v.signals
	name, least := 0.0, 1.0
	for i := range v.FromColumns {
		part := r.names.MatchPart(v.child(i), v.parent(i))
		name, least = name+part/float64(len(v.FromColumns)), min(least, part)
	}
	v.clues.match.Strength = (name + least) / 2
	s[composite] = 1
	s[compositeFit] = soften(v.clues.evidence)
	s[compositeNamed] = v.clues.match.Strength
	s[compositeAlternate] = indicator(!r.isPrimary(v.To, v.ToColumns))
}

// seniority orders tables whose keys hold the same values. The one that the others extend is the one that the key
// is named for, or failing names the one that has a label for its rows, and more to say about them.
func (r *Ranker) seniority(table int, columns []int, standing float64) float64 {
	t := &r.tables[table]
	claim := math.Log(float64(len(t.Columns)))/4 + 2*standing - 1e-9*float64(table)
	for _, c := range columns {
		claim += 4 * r.namesOf(naming.Place{Table: table, Column: c}).owns
	}
	for i, c := range t.Columns {
		if c.Unique && c.Kind == Text && c.Nulls == 0 && !slices.Contains(columns, i) {
			return claim + 1
		}
	}
	return claim
}
