package features

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// clues are what a verdict's signals were made from, kept for later rounds and for its reason.
type clues struct {
	evidence float64
	match    naming.Match
	titled   bool // the table's name may speak for the column
}

// columnNames is what the name of one column says by itself.
type columnNames struct {
	owns, claimed float64
	role          bool
}

func (r *Schema) namesOf(p naming.Place) columnNames {
	said, ok := r.said[p]
	if !ok {
		said = columnNames{r.names.Owns(p), r.names.Claimed(p), r.names.IsRole(p)}
		r.said[p] = said
	}
	return said
}

// Points reports whether a column is named plainly as a reference to a key, and not as an identifier of its own table.
func (r *Schema) Points(child, key naming.Place) bool {
	const plain = 0.7
	said := r.namesOf(child)
	if said.owns > 0 && r.column(child).Unique || said.claimed < plain && !said.role && r.names.Spelling(child) != r.names.Spelling(key) {
		return false
	}
	return r.names.Match(child, key).Strength >= max(plain, said.claimed)
}

func (c *Candidate) child(i int) naming.Place {
	return naming.Place{Table: c.From, Column: c.FromColumns[i]}
}
func (c *Candidate) parent(i int) naming.Place {
	return naming.Place{Table: c.To, Column: c.ToColumns[i]}
}

func (r *Schema) column(p naming.Place) *Column { return &r.tables[p.Table].Columns[p.Column] }

func (r *Schema) isPrimary(table int, columns []int) bool {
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
func (r *Schema) observe(c Candidate) Verdict {
	v := Verdict{Candidate: c}
	v.clues.evidence = evidence(&c, r.column(c.child(0)), r.column(c.parent(0)))
	v.signals[dirty] = indicator(c.Shared < c.Distinct)
	v.signals[orphaned] = 10 * max(0, float64(c.Distinct-c.Shared)-0.7) / float64(c.Distinct) // one may be a sentinel
	v.signals[self] = indicator(c.From == c.To)
	v.signals[mirror] = indicator(c.From == c.To && c.isTwin())
	if c.isComposite() {
		r.observeComposite(&v)
	} else {
		r.observeSingle(&v)
	}
	return v
}

func (r *Schema) observeSingle(v *Verdict) {
	at, s := v.child(0), &v.signals
	child, parent, table := r.column(at), r.column(v.parent(0)), &r.tables[v.From]
	v.clues.match = r.names.Match(at, v.parent(0))
	said := r.namesOf(at)
	bothCount := child.Unique && child.isCounter() && parent.isCounter() && r.names.Spelling(at) == r.names.Spelling(v.parent(0))
	if bothCount && said.claimed < 0.5 && (r.names.Marked(at) == 0 || !v.isTwin()) {
		v.clues.match = naming.Match{} // an export numbers the rows of every table under one heading
	}
	name := v.clues.match.Strength

	s[single] = 1
	s[fit] = soften(v.clues.evidence)
	s[crowd] = math.Log(float64(len(r.tables))) * (1 - name)
	s[text] = indicator(child.Kind == Text && child.Integers == nil)
	s[constant] = indicator(v.Distinct == 1)
	s[retyped] = indicator(child.Type != parent.Type && v.Shared == v.Distinct) * (1 - name) // a stray value changes a type

	s[late] = min(1, math.Log1p(float64(at.Column))/3) * (1 - name)
	s[ownKey] = indicator(r.isPrimary(v.From, v.FromColumns))
	s[ownCounter] = indicator(child.Unique && child.isCounter()) * max(s[ownKey], 0.5) * max(1-name, said.owns)
	s[keyPart] = indicator(len(table.Primary) > 1 && slices.Contains(table.Primary, at.Column))
	s[tree] = indicator(v.Shape == Tree)
	s[tangle] = indicator(v.Shape == Tangle)
	s[alternate] = indicator(!r.isPrimary(v.To, v.ToColumns))
	s[accident] = r.doubt(v.parent(0))

	s[named] = name
	s[misnamed] = max(0, said.claimed-name)
	s[outnamed] = indicator(name > 0 && said.claimed > name+0.01)
	s[marked] = r.names.Marked(at)
	s[stray] = s[marked] * (1 - max(name, said.claimed)) * (1 - s[ownKey])
	s[measure] = indicator(r.names.IsMeasure(at) && (name < 0.7 || s[accident] > 0))
	s[identity] = said.owns * indicator(child.Unique)
	if len(table.Primary) == 1 && r.namesOf(naming.Place{Table: v.From, Column: table.Primary[0]}).owns > said.owns {
		s[identity] = 0 // next_page_id beside page_id
	}
	if s[ownKey] > 0 && v.From != v.To && r.namesOf(v.parent(0)).owns > 0 {
		s[subtype] = said.owns * handedDown(&v.Candidate, child, parent, v.clues.evidence)
		if r.names.Spelling(at) != r.names.Spelling(v.parent(0)) {
			s[subtype] *= 0.7
		}
	}
	v.clues.titled = name < 0.3 && said.claimed < 0.5 && !child.Unique && (v.Shared >= 20 || 2*v.Shared > v.ToDistinct) &&
		r.names.Includes(v.From, v.To)
	s[extension] = indicator(r.names.Extends(v.From, v.To)) * max(s[ownKey], s[keyPart], name)
}

func (r *Schema) observeComposite(v *Verdict) {
	s := &v.signals
	var children, parents []naming.Place
	for i := range v.FromColumns {
		children, parents = append(children, v.child(i)), append(parents, v.parent(i))
		if v.Unique && r.names.Spelling(v.child(i)) == "" {
			s[identity] = max(s[identity], r.namesOf(v.child(i)).owns)
		}
	}
	v.clues.match.Strength = r.names.MatchParts(children, parents)
	s[composite] = 1
	s[self] *= 1 - v.clues.match.Strength
	s[compositeFit] = soften(v.clues.evidence)
	s[compositeParts] = v.PartsFit
	s[compositeApart] = math.Log(float64(slices.Max(v.FromColumns) - slices.Min(v.FromColumns) + 2 - len(v.FromColumns)))
	s[compositeNamed] = v.clues.match.Strength
	s[compositeScoped] = indicator(r.names.IsScoped(v.To) && slices.Equal(v.ToColumns, []int{0, 1}) && s[identity] == 0) * s[compositeNamed]
	primary := r.tables[v.To].Primary
	s[compositeAlternate] = indicator(len(primary) < 2 || !within(primary, v.ToColumns) && !within(v.ToColumns, primary))
}

// seniority orders tables whose keys hold the same values. The one that the others extend is the one that the key
// is named for, or failing names the one that has a label for its rows, and more to say about them.
func (r *Schema) seniority(table int, columns []int, standing float64) float64 {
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
