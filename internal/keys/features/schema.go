package features

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// maxRivals bounds the candidates kept for one column. A column of small integers lies inside every surrogate key.
const maxRivals = 24

// A Schema is some tables and the candidates among them. After LearnKeys it is safe for concurrent use.
type Schema struct {
	// Threads bounds the goroutines that judge the candidates; 0 is one for each CPU.
	Threads int

	tables       []Table
	names        *naming.Names
	said         [][]columnNames
	folders      []int // the number of each table's folder
	folderSizes  []int
	layers       []int // the number of each table's layer, among those of all folders
	layerSizes   []int
	figures      []float64        // by table
	tablesOfSize map[[2]int64]int // by their layer and their number of rows
	children     []childTable
}

// A childTable holds the candidates that start in one table.
type childTable struct {
	mu     sync.Mutex
	groups map[child]Group
}

// columnNames is what the name of one column says by itself.
type columnNames struct {
	owns, claimed, claimedElsewhere, marked float64
	// numbersRows says that every column of this name counts its table's rows, as the one that an export adds does.
	numbersRows bool
	// spelling and subject are numbers for naming.Spelling and naming.Subject, and 0 where those are empty.
	spelling, subject int32
}

// A Group is the candidates of one child, the likeliest first. At most one of them is its parent.
type Group []*Evidence

// New returns a schema of the tables. It keeps the slice, whose keys the caller fills in before LearnKeys.
func New(tables []Table) *Schema {
	s := &Schema{tables: tables, said: make([][]columnNames, len(tables)), children: make([]childTable, len(tables))}
	s.tablesOfSize = map[[2]int64]int{}
	names := make([]naming.Table, len(tables))
	folders, layers := map[string]int{}, map[string]int{}
	for t, table := range tables {
		layer := fmt.Sprint(table.Folder, "\x00", table.Layer)
		names[t] = naming.Table{Name: table.Name, Folder: layer}
		for _, c := range table.Columns {
			names[t].Columns = append(names[t].Columns, c.Name)
		}
		s.folders = append(s.folders, number(folders, table.Folder, &s.folderSizes))
		s.layers = append(s.layers, number(layers, layer, &s.layerSizes))
		s.tablesOfSize[[2]int64{int64(s.layers[t]), table.Rows}]++
	}
	s.names = naming.Read(names)
	texts := map[string]int32{"": 0}
	numberOf := func(text string) int32 {
		if _, ok := texts[text]; !ok {
			texts[text] = int32(len(texts))
		}
		return texts[text]
	}
	for t, table := range tables {
		s.children[t].groups = map[child]Group{}
		for c := range table.Columns {
			at := naming.Place{Table: t, Column: c}
			s.said[t] = append(s.said[t], columnNames{
				owns: s.names.Owns(at), claimed: s.names.Claimed(at), claimedElsewhere: s.names.ClaimedElsewhere(at), marked: s.names.Marked(at),
				spelling: numberOf(s.names.Spelling(at)), subject: numberOf(s.names.Subject(at)),
			})
		}
	}
	return s
}

// LearnKeys reads the tables' primary keys. It must come before the first candidate.
func (s *Schema) LearnKeys() {
	var keys []naming.Place
	for t, table := range s.tables {
		if len(table.Primary) == 1 {
			keys = append(keys, naming.Place{Table: t, Column: table.Primary[0]})
		}
	}
	s.names.SetKeys(keys)
	s.findRowNumbers()
	s.figures = make([]float64, len(s.tables))
	for t := range s.tables {
		s.figures[t] = s.figuresOf(t)
	}
}

func (s *Schema) findRowNumbers() {
	heading := func(t, c int) namesake {
		return namesake{layer: int32(s.layers[t]), name: s.said[t][c].spelling}
	}
	holdsOtherValues := map[namesake]bool{}
	for t, table := range s.tables {
		for i := range table.Columns {
			c := &table.Columns[i]
			countsRows := c.isCounter() && (c.Unique || c.NearlyUnique)
			if c.Distinct > 0 && !countsRows {
				holdsOtherValues[heading(t, i)] = true
			}
		}
	}
	for t := range s.said {
		for c := range s.said[t] {
			s.said[t][c].numbersRows = !holdsOtherValues[heading(t, c)]
		}
	}
}

// InParallel calls work for each number below count, with a goroutine for so many each. A panic comes up on the
// caller's goroutine, where it can be caught.
func (s *Schema) InParallel(count, each int, work func(i int)) {
	workers := min(cmp.Or(s.Threads, threads.Count), 1+count/each)
	if err := threads.Each(context.Background(), count, workers, work); err != nil {
		panic(err)
	}
}

// Tables returns the tables that the schema was made of.
func (s *Schema) Tables() []Table { return s.tables }

// Names returns the reading of the schema's names.
func (s *Schema) Names() *naming.Names { return s.names }

// Add offers a candidate, which must not change afterwards. The order of the calls does not matter.
func (s *Schema) Add(c *Candidate) {
	if c.Shared == 0 && !c.Declared {
		return
	}
	e := Evidence{Candidate: c, Weight: s.weigh(c, s.match(c))}
	table := &s.children[c.From]
	table.mu.Lock()
	defer table.mu.Unlock()
	group := table.groups[c.child()]
	at, _ := slices.BinarySearchFunc(group, &e, byRoughScore)
	if at < maxRivals {
		kept := e // only now does it escape to the heap
		table.groups[c.child()] = slices.Insert(group[:min(len(group), maxRivals-1)], at, &kept)
	}
}

// Groups returns the candidates by child, in the order of the tables and their columns.
func (s *Schema) Groups() (groups []Group) {
	for t := range s.children {
		for _, key := range slices.SortedFunc(maps.Keys(s.children[t].groups), compareChildren) {
			groups = append(groups, s.children[t].groups[key])
		}
	}
	return groups
}

// RoughScore ranks candidates cheaply. No trained weight goes into it, so the candidates that a model is trained on
// do not depend on the model before it.
func (s *Schema) RoughScore(c *Candidate) float64 { return s.weigh(c, s.match(c)).roughScore }

// RoughScoreWith is RoughScore for a candidate of one column whose names are known to have the given match.
func (s *Schema) RoughScoreWith(c *Candidate, match *naming.Match) float64 {
	return s.weigh(c, s.unlessRowNumbers(c, *match)).roughScore
}

// What a perfect match of the names, and a primary key, add to a rough score.
const (
	ofNames   = 7
	ofPrimary = 2
)

// MostRoughScore bounds that of a candidate of one column whose names match so strongly, unless something vouches for it.
func MostRoughScore(strength float64) float64 {
	const rounding = 1e-9
	return softest + ofNames*strength + ofPrimary + rounding
}

// Release lets go of the candidates, which take most of the memory of a search among many tables.
func (s *Schema) Release() {
	for t := range s.children {
		clear(s.children[t].groups)
	}
}

// A Part is how well one column would fill one part of a composite key.
type Part struct {
	// Fit goes by the values, and RoughScore by the names too. With no RoughScore above 0 it is not worth trying.
	Fit, RoughScore float64
}

// Part weighs an inclusion in a part of a composite key. named is the MatchPart of its names.
func (s *Schema) Part(c *Candidate, named float64) Part {
	child, parent := s.compared(c)
	values := Soften(ValueEvidence(c, child, parent))
	return Part{values, values + 5*named}
}

// Points reports whether a column is named plainly as a reference to a key, and not as an identifier of its own table.
func (s *Schema) Points(child, key naming.Place) bool {
	return s.PointsWith(child, s.names.Match(child, key).Strength)
}

// PointsWith is Points for a key whose name is known to match with the given strength.
func (s *Schema) PointsWith(child naming.Place, strength float64) bool {
	const plain = 0.7
	said := s.namesOf(child)
	if said.owns > 0 && s.column(child).Unique {
		return false
	}
	return strength >= max(plain, said.claimed-0.05)
}

func (s *Schema) namesOf(p naming.Place) *columnNames { return &s.said[p.Table][p.Column] }

func (s *Schema) column(p naming.Place) *Column { return &s.tables[p.Table].Columns[p.Column] }

func (s *Schema) isPrimary(table int, columns []int) bool {
	primary := s.tables[table].Primary
	return len(primary) == len(columns) && Within(columns, primary)
}

// Within reports whether all of some columns are among the others.
func Within(part, whole []int) bool {
	return !slices.ContainsFunc(part, func(c int) bool { return !slices.Contains(whole, c) })
}

// Evidence is a candidate with what its values and names say.
type Evidence struct {
	*Candidate
	Weight
}

// A Weight is what the values and the names of a candidate say.
type Weight struct {
	// Values is in nats: how much shorter the child's values are to describe as a choice among the parent's.
	Values float64
	// Match is of the names. For several columns it has only a Strength, the mean of the parts' and of their weakest.
	Match naming.Match

	softened, roughScore float64 // the first is Values under Soften
}

// IsDirect reports whether the child is one column, named plainly for the primary key that it lies in. Users want that
// join even where a wider key implies it.
func (s *Schema) IsDirect(e *Evidence) bool {
	return !e.IsComposite() && e.Match.Strength >= 0.8 && s.isPrimary(e.To, e.ToColumns)
}

func (s *Schema) match(c *Candidate) naming.Match {
	switch {
	case c.IsComposite():
		mean, least := s.matchParts(c)
		return naming.Match{Strength: (mean + least) / 2}
	case c.Condition != nil:
		return naming.Match{Strength: s.names.MatchValue(c.Condition.Value, c.To)}
	}
	return s.unlessRowNumbers(c, s.names.Match(c.childAt(0), c.parentAt(0)))
}

// unlessRowNumbers discounts a name that two tables have only because both number their rows under it.
func (s *Schema) unlessRowNumbers(c *Candidate, m naming.Match) naming.Match {
	if m.Same && m.Table.Strength() < 0.5 && s.namesOf(c.childAt(0)).numbersRows {
		return naming.Match{}
	}
	return m
}

func (s *Schema) weigh(c *Candidate, match naming.Match) Weight {
	child, parent := s.compared(c)
	w := Weight{Values: ValueEvidence(c, child, parent), Match: match}
	w.softened = Soften(w.Values)
	w.roughScore = s.roughScore(c, w.softened, match.Strength)
	return w
}

func (s *Schema) roughScore(c *Candidate, values, names float64) float64 {
	if c.Declared {
		return math.Inf(1)
	}
	return values + 0.4*c.PartsFit + ofNames*names + ofPrimary*indicator(s.isPrimary(c.To, c.ToColumns)) -
		8*c.orphanShare() - indicator(c.Reading != "") - 3*indicator(s.folders[c.From] != s.folders[c.To]) + c.Vouched
}

// compared gives the statistics of the first column of each side, as they were compared.
func (s *Schema) compared(c *Candidate) (child, parent *Column) {
	return cmp.Or(c.ReadAs, s.column(c.childAt(0))), cmp.Or(c.ParentReadAs, s.column(c.parentAt(0)))
}

func (s *Schema) matchParts(c *Candidate) (mean, least float64) {
	least = 1
	for i := range c.FromColumns {
		part := s.names.MatchPart(c.childAt(i), c.parentAt(i))
		mean += part / float64(len(c.FromColumns))
		least = min(least, part)
	}
	return mean, least
}

func byRoughScore(a, b *Evidence) int {
	return cmp.Or(cmp.Compare(b.roughScore, a.roughScore), cmp.Compare(a.To, b.To),
		slices.Compare(a.ToColumns, b.ToColumns), slices.Compare(a.FromColumns, b.FromColumns), cmp.Compare(a.Reading, b.Reading))
}

// number gives each name a number, and counts how often it has come.
func number(numbers map[string]int, name string, sizes *[]int) int {
	if _, ok := numbers[name]; !ok {
		numbers[name] = len(*sizes)
		*sizes = append(*sizes, 0)
	}
	(*sizes)[numbers[name]]++
	return numbers[name]
}
