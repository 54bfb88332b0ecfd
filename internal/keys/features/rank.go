package features

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// maxRivals bounds the candidates kept for one column. A column of small integers lies inside every surrogate key.
const maxRivals = 24

// A Schema collects the candidates of one schema and judges them. It is not safe for concurrent use.
type Schema struct {
	tables  []Table
	names   *naming.Names
	weights Weights
	said    map[naming.Place]columnNames
	rivals  map[side][]*Verdict // by child, best first
}

// A side is some columns of a table, in any order. Unused places hold -1.
type side struct {
	table   int
	columns [MaxWidth]int
}

func sideOf(table int, columns ...int) side {
	s := side{table, [MaxWidth]int{-1, -1, -1, -1, -1}}
	slices.Sort(s.columns[:copy(s.columns[:], columns)])
	return s
}

func (c *Candidate) from() side { return sideOf(c.From, c.FromColumns...) }
func (c *Candidate) to() side   { return sideOf(c.To, c.ToColumns...) }

// New returns a ranker for the tables. It keeps the slice, whose keys the caller fills in before LearnKeys.
func New(tables []Table) *Schema {
	names := make([]naming.Table, len(tables))
	for t, table := range tables {
		names[t].Name = table.Name
		for _, c := range table.Columns {
			names[t].Columns = append(names[t].Columns, c.Name)
		}
	}
	return &Schema{
		tables: tables, names: naming.Read(names), weights: DefaultWeights(),
		said: map[naming.Place]columnNames{}, rivals: map[side][]*Verdict{},
	}
}

// LearnKeys reads the tables' primary keys. It must come before the first candidate.
func (r *Schema) LearnKeys() {
	var keys []naming.Place
	for t, table := range r.tables {
		if len(table.Primary) == 1 {
			keys = append(keys, naming.Place{Table: t, Column: table.Primary[0]})
		}
	}
	r.names.SetKeys(keys)
}

// Add offers a candidate. The order of the calls does not matter.
func (r *Schema) Add(c Candidate) {
	if c.Shared == 0 {
		return
	}
	v, child := r.observe(c), c.from()
	v.Score = r.weights.LogOdds(&v.signals)
	rivals := r.rivals[child]
	at, _ := sort.Find(len(rivals), func(i int) int { return byScore(&v, rivals[i]) })
	if at < maxRivals {
		kept := v // only now does it escape to the heap
		r.rivals[child] = slices.Insert(rivals[:min(len(rivals), maxRivals-1)], at, &kept)
	}
}

// ReplaceComposites puts the given candidates in place of all those of several columns.
func (r *Schema) ReplaceComposites(counted []Candidate) {
	maps.DeleteFunc(r.rivals, func(_ side, rivals []*Verdict) bool { return rivals[0].isComposite() })
	for _, c := range counted {
		r.Add(c)
	}
}

// A Part is how well one column would fill one part of a composite key.
type Part struct {
	// Fit goes by the values, and Promise by the names too. With no Promise above 0 it is not worth trying.
	Fit, Promise float64
}

// Part weighs an inclusion in a part of a composite key.
func (r *Schema) Part(c Candidate) Part {
	child, parent := c.child(0), c.parent(0)
	values := soften(evidence(&c, r.column(child), r.column(parent)))
	return Part{values, values + 5*r.names.MatchPart(child, parent)}
}

// LogOdds is the strength of a candidate by itself.
func (r *Schema) LogOdds(c Candidate) float64 {
	v := r.observe(c)
	return r.weights.LogOdds(&v.signals)
}

// Names returns the reading of the schema's names.
func (r *Schema) Names() *naming.Names { return r.names }

// Judge scores the candidates and chooses the schema. Verdicts come by child, best first.
func (r *Schema) Judge() []Verdict { return r.JudgeWith(r.weights) }

// JudgeWith is Judge under other weights.
func (r *Schema) JudgeWith(w Weights) []Verdict {
	count := 0
	for _, rivals := range r.rivals {
		count += len(rivals)
	}
	all, groups := make([]Verdict, 0, count), make([][]Verdict, 0, len(r.rivals))
	for _, child := range slices.SortedFunc(maps.Keys(r.rivals), compareSides) {
		for _, v := range r.rivals[child] {
			all = append(all, *v)
		}
		groups = append(groups, all[len(all)-len(r.rivals[child]):])
	}
	r.compareRivals(groups)
	score(groups, &w)
	markCopies(all)
	for range 2 {
		r.consultSchema(all)
		score(groups, &w)
	}
	for _, group := range groups {
		slices.SortFunc(group, func(a, b Verdict) int { return byScore(&a, &b) })
	}
	r.choose(groups)
	return all
}

func compareSides(x, y side) int {
	return cmp.Or(cmp.Compare(x.table, y.table), slices.Compare(x.columns[:], y.columns[:]))
}

func byScore(a, b *Verdict) int {
	if a.Score != b.Score {
		return cmp.Compare(b.Score, a.Score)
	}
	return cmp.Or(compareSides(a.from(), b.from()), cmp.Compare(a.To, b.To),
		slices.Compare(a.ToColumns, b.ToColumns), slices.Compare(a.FromColumns, b.FromColumns))
}

// score shares each child's probability among its candidates and the chance that it refers to nothing.
func score(groups [][]Verdict, w *Weights) {
	for _, group := range groups {
		total := 1.0
		for i := range group {
			group[i].Score = math.Exp(w.LogOdds(&group[i].signals))
			total += group[i].Score
		}
		for i := range group {
			group[i].Score /= total
		}
	}
}

// Promise ranks candidates cheaply, by their values and names.
func (r *Schema) Promise(c Candidate) float64 { return r.LogOdds(c) }
