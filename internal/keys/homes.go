package keys

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
)

// A warehouse has each entity several times. Which of its tables a column refers to is settled here, by the layers, and
// the other copies are passed over. So the model is left to say which entity it is, with the whole score of that entity
// on one candidate, and the copies cost nothing.

// copies are the tables of a family that have the same key.
type copies struct {
	tables []int
	// home has, for each depth of layer, the table that its columns should refer to.
	home []int
	// first has the first column of the key in each table.
	first map[int]int
	// homeOf remembers homeWithValues, by the child's place. Each of the copies asks for it.
	homeOf sync.Map
}

// findCopies groups the keys that hold the same identifier. A key that no other table has is left out.
func (g *Ground) findCopies() {
	byClass := map[features.Columns]*copies{}
	byKey := map[features.Columns]*copies{}
	deepest := 0
	g.isKeyedBy = map[keyName]bool{}
	for t, keys := range g.Keys {
		place := &g.Map.Tables[t]
		deepest = max(deepest, place.Depth)
		if primary := g.Tables[t].Primary; place.Layer != "" && place.Hint == entity.NoHint && len(primary) == 1 {
			g.isKeyedBy[keyName{place.Database, g.Names().Spelling(Place{Table: t, Column: primary[0]})}] = true
		}
		for _, key := range keys {
			classes := make([]int, len(key.Columns))
			for i, c := range key.Columns {
				classes[i] = g.Map.Class(t, c)
			}
			id := features.ColumnsOf(0, classes...)
			if byClass[id] == nil {
				byClass[id] = &copies{first: map[int]int{}}
			}
			byClass[id].tables = append(byClass[id].tables, t)
			byClass[id].first[t] = key.Columns[0]
			byKey[features.ColumnsOf(t, key.Columns...)] = byClass[id]
		}
	}
	maps.DeleteFunc(byKey, func(_ features.Columns, c *copies) bool { return len(c.tables) == 1 })
	g.copies, g.hasCopies = byKey, make([]bool, len(g.Keys))
	for _, c := range byClass {
		if len(c.tables) == 1 {
			continue
		}
		for _, t := range c.tables {
			g.hasCopies[t] = true
		}
		for depth := len(c.home); depth <= deepest; depth++ {
			c.home = append(c.home, g.Map.Home(depth, c.tables))
		}
	}
}

// isPassedOver reports whether a column should not refer to a key, for the place of their tables in the warehouse.
func (g *Ground) isPassedOver(child Place, parent int, key ...int) bool {
	if g.isDownstream(parent, child.Table) || g.isStepOf(parent, child.Table, key) || g.isLineage(child, parent, key) {
		return true
	}
	// A key that holds across the parts of a table belongs to the whole.
	if whole := g.Map.Tables[parent].Whole; whole != parent && g.isUnique(whole, key) {
		return true
	}
	if !g.hasCopies[parent] { // which is far quicker to look up
		return false
	}
	c := g.copies[features.ColumnsOf(parent, key...)]
	if c == nil {
		return false
	}
	home := c.home[g.Map.Tables[child.Table].Depth]
	if len(key) == 1 {
		found, isKnown := c.homeOf.Load(child)
		if !isKnown {
			found, _ = c.homeOf.LoadOrStore(child, g.homeWithValues(child, c, home))
		}
		home = found.(int)
	}
	if parent == home {
		return false
	}
	// Within one layer, a name can say which of two copies is meant.
	strength := func(t int) float64 {
		match := g.Names().Match(child, Place{Table: t, Column: c.first[t]})
		return match.Strength + match.Table.Found/4
	}
	isBeside := g.Map.Tables[parent].Depth == g.Map.Tables[home].Depth && g.Map.Tables[parent].Hint != entity.Aside
	return !isBeside || len(key) > 1 || strength(parent) <= strength(home)+0.05
}

// isDownstream is that of the Map, and is also sure that a calendar among the marts is one.
func (g *Ground) isDownstream(t, other int) bool {
	a, b := &g.Map.Tables[t], &g.Map.Tables[other]
	return g.Map.IsDownstream(t, other) || a.Depth > b.Depth && b.IsLayerSure && a.Database == b.Database && g.Tables[t].Calendar >= 0.5
}

// isStepOf reports whether a table is a step that starts from the layer of another. It is a parent there only if it
// is the first to list its things, as the sessions that are made of events are.
func (g *Ground) isStepOf(step, other int, key []int) bool {
	a, b := &g.Map.Tables[step], &g.Map.Tables[other]
	if a.Hint != entity.Step || b.Hint != entity.NoHint || a.Layer == "" || a.Database != b.Database || a.Depth != b.Depth {
		return false
	}
	return len(key) > 1 || g.isKeyedBy[keyName{a.Database, g.Names().Spelling(Place{Table: step, Column: key[0]})}]
}

// A keyName is how a primary key is spelled in a database.
type keyName struct{ database, spelling string }

// homeWithValues passes over the copies that lack most of the child's values, as that of another system does.
func (g *Ground) homeWithValues(child Place, c *copies, home int) int {
	lacks := func(t int) bool {
		pair := known.Pair{From: g.At(child), To: g.Known[t].Columns[c.first[t]]}
		if shared, isKnown := pair.Shared(); isKnown {
			return 2*shared < pair.From.Distinct-int64(len(g.Describe(pair.From).Markers))
		}
		return pair.IsRefuted(0.5)
	}
	if !lacks(home) {
		return home
	}
	key := g.Known[home].Columns[c.first[home]]
	isNoHome := func(t int) bool {
		other := g.Known[t].Columns[c.first[t]]
		return g.Map.Tables[t].Hint == entity.Step || other.Distinct == key.Distinct && other.HasSameSketch(key.Column) || lacks(t)
	}
	if others := slices.DeleteFunc(slices.Clone(c.tables), isNoHome); len(others) > 0 {
		return g.Map.Home(g.Map.Tables[child.Table].Depth, others)
	}
	return home
}

// isOwnIdentifier reports whether some columns only spell, in another layer, the identifier of their own row.
func (g *Ground) isOwnIdentifier(child []*known.Column, parent int) bool {
	t := child[0].Table.Number
	from, to := &g.Map.Tables[t], &g.Map.Tables[parent]
	var columns []int
	for _, c := range child {
		columns = append(columns, c.Position)
	}
	isCopy := t != parent && (from.Family == to.Family || from.Depth != to.Depth && from.Hint != entity.Summary)
	return from.Layer != "" && from.Database == to.Database && isCopy && (g.isUnique(t, columns) || from.Family == to.Family && !g.Names().IsRole(survey.PlaceOf(child[0])))
}

// isLineage reports whether a column only says which row of another table its own row was made from.
func (g *Ground) isLineage(child Place, parent int, key []int) bool {
	if whole := g.Map.Tables[child.Table].Whole; whole != child.Table {
		child.Table = whole
		if whole == parent {
			return slices.Contains(key, child.Column)
		}
	}
	from, to := &g.Map.Tables[child.Table], &g.Map.Tables[parent]
	if child.Table == parent {
		return false
	}
	// A wide table has the rows of its facts, and several of their columns.
	if from.Layer != "" && from.Depth == to.Depth && from.Hint != entity.Step && to.Hint != entity.Dimension && g.Known[child.Table].Rows == g.Known[parent].Rows {
		link := g.Map.Link(child.Table, parent)
		if link != nil && link.IsCopy && len(link.Columns) >= 4 && slices.Equal(g.Tables[child.Table].Primary, []int{child.Column}) && slices.Contains(link.Columns, [2]int{child.Column, key[0]}) {
			return true
		}
	}
	if from.Family != to.Family { // cleaning may have left namesakes nothing but their id to agree in
		if from.Depth == to.Depth || from.Database != to.Database || from.Hint == entity.Summary {
			return false
		}
		isSameID := len(key) == 1 && g.Column(child).Unique && strings.EqualFold(g.Column(child).Name, g.Tables[parent].Columns[key[0]].Name)
		return isSameID && g.Map.AreNamesakes(child.Table, parent)
	}
	isSame := func(c int) bool { return g.Map.Class(parent, c) == g.Map.Class(child.Table, child.Column) }
	if column := g.Column(child); !slices.ContainsFunc(key, isSame) && (column.Nulls > 0 || !column.Unique) {
		return false
	}
	// Beside an identifier of its own, a column that is named for the other table refers to it.
	primary := g.Tables[child.Table].Primary
	if from.Depth == to.Depth && from.Hint != entity.Aside && len(key) == 1 && len(primary) == 1 && primary[0] != child.Column {
		match := g.Names().Match(child, Place{Table: parent, Column: key[0]})
		if match.Kind == naming.TableName && match.Strength >= spelledOut && !g.Map.AreNamesakes(child.Table, parent) {
			return false
		}
	}
	link := g.Map.Link(child.Table, parent)
	return from.Hint == entity.Aside || from.Defines && from.Depth != to.Depth || link != nil && link.IsCopy && link.ToShare >= 0.7 && (link.FromShare >= 0.7 || from.Hint == entity.Step)
}

// noteSharedColumns tells the ranker how much else the two tables have in the rows that the candidate pairs.
func (g *Ground) noteSharedColumns(c *candidate) {
	link := g.Map.Link(c.From, c.To)
	if link == nil {
		return
	}
	for i, column := range c.FromColumns {
		if !slices.Contains(link.Columns, [2]int{column, c.ToColumns[i]}) {
			return
		}
	}
	c.FromShare = link.FromShare
	c.ToShare = link.ToShare
}

// isPassedOverWhole reports whether a column should refer to none of the keys that a parent's column is in.
func (g *Ground) isPassedOverWhole(child Place, p *parent) bool {
	isOpen := func(key *compositeKey) bool { return !g.isPassedOver(child, key.table, key.parts()...) }
	return (!p.isKey || g.isPassedOver(child, p.place.Table, p.Position)) && !slices.ContainsFunc(p.partOf, isOpen)
}

// countsThings reports whether a column of a summary is named for several things, and so is their number.
func (g *Ground) countsThings(c *known.Column) bool {
	return g.Map.Tables[c.Table.Number].Hint == entity.Summary && c.Position > 0 && c.HoldsOnlyIntegers() && g.Names().IsPlural(survey.PlaceOf(c))
}
