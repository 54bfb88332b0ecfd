package keys

import (
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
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
}

// findCopies groups the keys that hold the same identifier. A key that no other table has is left out.
func (g *Ground) findCopies() {
	byClass := map[features.Columns]*copies{}
	byKey := map[features.Columns]*copies{}
	deepest := 0
	for t, keys := range g.Keys {
		deepest = max(deepest, g.Map.Tables[t].Depth)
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
	if g.Map.IsDownstream(parent, child.Table) || g.isLineage(child, parent, key) {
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
