package features

import (
	"math"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// compareRivals adds the signals that set a candidate beside others, before any has a score.
func (r *Schema) compareRivals(groups [][]Verdict) {
	standing := r.standings(groups)
	// Two counters of one length are equal by chance. Other keys with the same values are one key.
	outranked := map[side]bool{}
	for _, group := range groups {
		for i := range group {
			v := &group[i]
			related := v.isComposite() || !r.column(v.child(0)).isCounter() || v.clues.match.Strength > 0.7
			if !v.isComposite() {
				v.signals[alternate] = 1 - standing[v.to()]
			}
			if v.isTwin() && related &&
				r.seniority(v.From, v.FromColumns, standing[v.from()]) < r.seniority(v.To, v.ToColumns, standing[v.to()]) {
				outranked[v.from()] = true
			}
		}
	}
	for _, group := range groups {
		best, clean := math.Inf(-1), -1.0 // the best evidence and the best name among rivals with no orphan
		for i := range group {
			if v := &group[i]; v.signals[alternate]+v.signals[dirty] == 0 {
				best = max(best, v.clues.evidence)
				if v.clues.evidence > 3 || v.clues.match.Strength > 0.7 {
					clean = max(clean, v.clues.match.Strength)
				}
			}
		}
		for i := range group {
			v := &group[i]
			v.signals[outdone] = v.signals[dirty] * indicator(clean >= v.clues.match.Strength-0.1)
			if v.isComposite() {
				v.signals[compositeJunior] = indicator(outranked[v.to()])
				continue
			}
			v.signals[junior] = indicator(outranked[v.to()])
			v.signals[looser] = soften(max(0, best-v.clues.evidence))
		}
	}
}

// standings says how far each key serves as its table's primary one. Where other tables plainly point to another
// column and none to the primary key, as when an export has added row numbers, that column serves too.
func (r *Schema) standings(groups [][]Verdict) map[side]float64 {
	support, last := map[side]float64{}, map[side]int{}
	for _, group := range groups {
		for i := range group {
			v := &group[i]
			plain := v.clues.match.Strength >= 0.7 || v.signals[text] > 0 && v.clues.evidence > 10
			if plain && v.From != v.To && last[v.to()] != v.From+1 {
				support[v.to()], last[v.to()] = support[v.to()]+1, v.From+1
			}
		}
	}
	standing := map[side]float64{}
	for key, tables := range support {
		primary, at := r.tables[key.table].Primary, naming.Place{Table: key.table, Column: key.columns[0]}
		said := r.namesOf(at)
		isReference := said.claimed > 0.7 && said.owns == 0
		if key.columns[1] < 0 && len(primary) < 2 && r.column(at).Nulls == 0 && !isReference && 4*support[sideOf(key.table, primary...)] < tables {
			standing[key] = min(1, tables/2) * (1 - r.doubt(at))
		}
	}
	for t, table := range r.tables {
		standing[sideOf(t, table.Primary...)] = 1
		for _, c := range table.Primary {
			standing[sideOf(t, c)] = 1 // a part that happens to be unique by itself
		}
	}
	return standing
}

// isTwin reports whether child and parent are keys with the same values but for a few orphans, so that either could
// refer to the other.
func (c *Candidate) isTwin() bool {
	return c.Unique && 50*c.Shared >= 49*max(c.Distinct, c.ToDistinct)
}

func (v *Verdict) alternate() float64 { return v.signals[alternate] + v.signals[compositeAlternate] }

// markCopies finds the tables that match several keys of one parent. One column at most is the reference, and the rest
// were copied from the parent's row along with it.
func markCopies(all []Verdict) {
	type route struct {
		from int
		to   side
	}
	byKey, byTable := map[route]float64{}, map[[2]int]float64{}
	for i := range all {
		v := &all[i]
		byKey[route{v.From, v.to()}] += v.Score
		byTable[[2]int{v.From, v.To}] += v.Score
	}
	for i := range all {
		v := &all[i]
		v.signals[copied] = v.alternate() * min(1, byTable[[2]int{v.From, v.To}]-byKey[route{v.From, v.to()}])
	}
}

// A tally sums the scores of the last round in the ways that the next one asks about.
type tally struct {
	refers  map[side]float64   // by child
	inWider map[side]float64   // by each column of a composite child that is not the whole of a key
	primary map[int]float64    // by parent table, for its primary key only
	between map[[2]int]float64 // by child and parent table
	byName  map[namesake]float64
	uses    map[string]float64 // how many children have each spelling
}

type namesake struct {
	spelling string
	to       side
}

func (r *Schema) tally(all []Verdict) tally {
	t := tally{
		map[side]float64{}, map[side]float64{},
		map[int]float64{}, map[[2]int]float64{}, map[namesake]float64{}, map[string]float64{},
	}
	for i := range all {
		v := &all[i]
		_, seen := t.refers[v.from()]
		t.refers[v.from()] += v.Score
		t.between[[2]int{v.From, v.To}] += v.Score
		t.primary[v.To] += v.Score * (1 - v.alternate())
		if v.isComposite() {
			for _, c := range v.FromColumns {
				t.inWider[sideOf(v.From, c)] += v.Score * indicator(!v.Unique)
			}
			continue
		}
		if spelling := r.names.Spelling(v.child(0)); spelling != "" {
			t.byName[namesake{spelling, v.to()}] += v.Score
			t.uses[spelling] += indicator(!seen)
		}
	}
	return t
}

// habits measures, among the references that are likely so far, how many have a name that points to their parent,
// and how many of those are marked as identifiers. Silence in a name means as much as the habit is strong.
func (r *Schema) habits(all []Verdict) (pointing, marking float64) {
	var total, withName, withMarker, expected float64
	for i := range all {
		if r.names.Spelling(all[i].child(0)) != "" {
			expected = 1 // until there are references to go by, names that are words are taken to point
		}
		if v := &all[i]; !v.isComposite() && v.Score > 0.5 {
			total += v.Score
			if v.signals[named] >= 0.5 {
				withName += v.Score
				withMarker += v.Score * indicator(v.signals[marked] > 0)
			}
		}
	}
	return min(1, (1.5*withName+expected)/(total+1)), withMarker / (withName + 1)
}

// borrowed says how surely a composite key has no column of its own: each refers elsewhere, or is a time. Such a
// table records facts about others, and two of them overlap without either being the parent.
func (r *Schema) borrowed(t *tally, v *Verdict) float64 {
	least := 1.0
	for i, c := range v.ToColumns {
		if part := sideOf(v.To, c); r.column(v.parent(i)).Kind != Temporal && !r.names.IsMeasure(v.parent(i)) {
			said := r.namesOf(v.parent(i))
			named := said.claimed * r.names.Marked(v.parent(i)) * indicator(said.owns == 0)
			least = min(least, max(0, 2*max(named, t.refers[part]+t.inWider[part])-1))
		}
	}
	return least
}

// consultSchema adds the signals that depend on how the other candidates fared.
func (r *Schema) consultSchema(all []Verdict) {
	t := r.tally(all)
	pointing, marking := r.habits(all)
	for i := range all {
		v, s := &all[i], &all[i].signals
		name := v.clues.match.Strength
		if v.isComposite() {
			s[compositeUnnamed] = pointing * (1 - name)
			borrowed := r.borrowed(&t, v)
			s[compositeLink] = borrowed * (1 - float64(v.Shared)/float64(v.ToDistinct))
			s[compositeSibling] = borrowed * max(indicator(v.Unique), float64(v.Distinct)/float64(r.tables[v.From].Rows-r.nulls(v.From, v.FromColumns)))
			continue
		}
		s[unnamed] = pointing * (1 - name)
		s[unmarked] = min(1.8, -0.4*math.Log1p(-marking)) * indicator(s[marked] == 0)
		if v.clues.match.Kind == naming.Role {
			s[unmarked] /= 2 // created_by and reports_to go unmarked in any schema
		}
		s[bypassed] = s[alternate] * min(1, max(0, t.primary[v.To]-v.Score*(1-s[alternate])))
		if v.clues.titled {
			s[titled] = max(0, 1-(t.between[[2]int{v.From, v.To}]-v.Score)-t.between[[2]int{v.To, v.From}])
		}
		s[derived] = t.refers[v.to()]
		if spelling := r.names.Spelling(v.child(0)); spelling != "" {
			s[namesakes] = max(0, t.byName[namesake{spelling, v.to()}]-v.Score) / t.uses[spelling]
		}
	}
}
