package keys

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A column of small integers lies inside every counter. Among up to fewTables, it is compared with all of them. Among
// more, only with the mostTried smallest that have its rarest values, and with those that its name points to: nothing
// else could single out one of thousands.
const (
	fewTables = 500
	mostTried = 48
)

// A folder with fewestInDatabase tables is taken for a database, and is searched first. Its columns look into other
// databases only by their names, and by values that at most mostOwners parents have.
const (
	fewestInDatabase = 3
	mostOwners       = 4
)

// probes is how many of a child's values are looked up. A parent that has half of the child has none of these once in
// 65,000 times.
const probes = 16

// A compositeKey names one of a table's keys. Unused places hold -1.
type compositeKey struct {
	table   int
	columns [features.MaxWidth]int
}

func (k *compositeKey) parts() []int {
	if end := slices.Index(k.columns[:], -1); end >= 0 {
		return k.columns[:end]
	}
	return k.columns[:]
}

// A parent is a column that is a key, or part of one.
type parent struct {
	*known.Column
	place   Place
	number  int // in parentIndex.all
	kind    features.Kind
	isWhole bool // as its facts say
	isKey   bool
	partOf  []*compositeKey
	// isAnchor says that of some composite key it is the part with the most values, by which that key is looked up.
	isAnchor bool
	// isLabel is that of the Ground, before any count.
	isLabel bool
}

// A parentIndex finds the parents that a column may refer to, by their values and their names.
type parentIndex struct {
	all     []*parent // the fewest values first
	byTable [][]*parent
	// everywhere has all tables. If they lie in several folders, each that has enough to be a database has a scope too.
	everywhere *scope
	homes      []*scope // by table, or nil
	// loose has the tables of the smaller folders beside those, and is nil if there are none.
	loose *scope
}

// A scope indexes the parents of some tables. Its lists have those with the fewest values first.
type scope struct {
	isCrowded  bool
	tableNames map[string]bool
	byValue    map[uint64]*posting
	bySpelling map[string][]*parent
	large      []*parent // those of which the sketch holds only a sample
}

// A posting lists the parents that have a value. In a crowded scope it has only the first of total.
type posting struct {
	parents []*parent
	total   int
}

func (g *Ground) indexParents() *parentIndex {
	x := &parentIndex{byTable: make([][]*parent, len(g.Tables)), homes: make([]*scope, len(g.Tables))}
	byFolder := map[string][]int{}
	var all []int
	for t, table := range g.Tables {
		x.byTable[t] = g.parentsOf(t)
		x.all = append(x.all, x.byTable[t]...)
		all = append(all, t)
		byFolder[table.Folder] = append(byFolder[table.Folder], t)
	}
	slices.SortStableFunc(x.all, func(a, b *parent) int { return cmp.Compare(a.Distinct, b.Distinct) })
	for i, p := range x.all {
		p.number = i
	}
	x.everywhere = g.newScope(x, all)
	var loose []int
	for _, tables := range byFolder {
		if len(tables) < fewestInDatabase {
			loose = append(loose, tables...)
		} else if len(tables) < len(all) {
			home := g.newScope(x, tables)
			for _, t := range tables {
				x.homes[t] = home
			}
		}
	}
	if len(loose) > 0 && len(loose) < len(all) {
		x.loose = g.newScope(x, loose)
	}
	return x
}

func (g *Ground) parentsOf(t int) (parents []*parent) {
	of := func(column int) *parent {
		at := slices.IndexFunc(parents, func(p *parent) bool { return p.Position == column })
		if at < 0 {
			place := Place{Table: t, Column: column}
			at = len(parents)
			parents = append(parents, &parent{Column: g.At(place), place: place, kind: g.Column(place).Kind, isWhole: g.At(place).IsWhole(), isLabel: g.isLabel(place)})
		}
		return parents[at]
	}
	for _, key := range g.Keys[t] {
		unsampled := func(c int) bool { return g.Samples[t].Sampled(c) == 0 }
		if len(key.Columns) > features.MaxWidth || slices.ContainsFunc(key.Columns, unsampled) {
			continue
		}
		if len(key.Columns) == 1 {
			of(key.Columns[0]).isKey = true
			continue
		}
		name := &compositeKey{t, [features.MaxWidth]int{-1, -1, -1, -1, -1}}
		anchor := of(key.Columns[0])
		copy(name.columns[:], key.Columns)
		for _, c := range key.Columns {
			part := of(c)
			part.partOf = append(part.partOf, name)
			if part.Distinct > anchor.Distinct {
				anchor = part
			}
		}
		anchor.isAnchor = true
	}
	return parents
}

// probesOf picks some of a column's values as if at random.
func probesOf(c *known.Column) []uint64 {
	hashes := inplace.Hashes(c.Sketch)
	return hashes[:min(len(hashes), probes)]
}

// newScope indexes only the values that one of the tables' columns will look up.
func (g *Ground) newScope(x *parentIndex, tables []int) *scope {
	s := &scope{isCrowded: len(tables) > fewTables, byValue: map[uint64]*posting{}, bySpelling: map[string][]*parent{}, tableNames: map[string]bool{}}
	var parents []*parent
	for _, t := range tables {
		parents = append(parents, x.byTable[t]...)
		s.tableNames[g.Tables[t].Name] = true
		for i, c := range g.Known[t].Columns {
			for _, hash := range probesOf(c) {
				if g.Tables[t].Columns[i].Kind != features.Other {
					s.byValue[hash] = nil
				}
			}
		}
	}
	slices.SortFunc(parents, func(a, b *parent) int { return a.number - b.number })
	for _, p := range parents {
		if spelling := g.Names().Spelling(p.place); spelling != "" {
			s.bySpelling[spelling] = s.add(s.bySpelling[spelling], p)
		}
		if !p.isKey && !p.isAnchor {
			continue
		}
		if !p.Sketch.IsExact() {
			s.large = s.add(s.large, p)
		}
		for _, hash := range inplace.Hashes(p.Sketch) {
			list, isWanted := s.byValue[hash]
			if !isWanted {
				continue
			}
			if list == nil {
				list = new(posting)
				s.byValue[hash] = list
			}
			list.parents = s.add(list.parents, p)
			list.total++
		}
	}
	return s
}

func (s *scope) add(list []*parent, p *parent) []*parent {
	if s.isCrowded && len(list) == mostTried {
		return list
	}
	return append(list, p)
}

// byValues visits the parents that may have many of a column's values, some more than once. The visitor says whether
// a parent was new to it. With onlyRare, values that many parents have are passed over.
func (s *scope) byValues(c *known.Column, onlyRare bool, visit func(*parent) bool) {
	var lists []*posting
	for _, hash := range probesOf(c) {
		if list := s.byValue[hash]; list != nil && (!onlyRare || list.total <= mostOwners) {
			lists = append(lists, list)
		}
	}
	slices.SortStableFunc(lists, func(a, b *posting) int { return a.total - b.total })
	tried := 0
	for _, list := range lists {
		for _, p := range list.parents {
			if visit(p) {
				tried++
			}
		}
		if s.isCrowded && tried >= mostTried {
			break
		}
	}
	for _, p := range s.large {
		if !onlyRare || c.Family() == column.Text {
			visit(p)
		}
	}
}
