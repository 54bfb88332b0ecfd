package joinpath

import "slices"

// A cost is counted in joins: one by a sure key costs 1.
const (
	// doubtCost is for a score of 0. With it, two sure keys are preferred to one with a score under 2/3.
	doubtCost = 3
	// duplicatesCost is for a parent that repeats values.
	duplicatesCost = 0.5
	// lossCost is for a key that some rows of its child lack. It only breaks a tie.
	lossCost = 0.05
	// meetingCost is for two children that meet only in a parent. A customer and a supplier of the same country have
	// little to do with each other, so a way through the orders between them wins, though it has two more joins.
	meetingCost = 3
	// clashCost is for two keys that no row has both of, so that the query gives nothing.
	clashCost = 100
)

// A graph has a node for each table, and an edge for each key, under the key's index.
type graph struct {
	keys    []Key
	edges   []edge
	tables  []string
	numbers map[string]int // of each table
	keysAt  [][]int        // for each table, its keys to and from other tables
	roles   map[string]Role
}

type edge struct {
	child, parent int
	cost          float64
	isOneToOne    bool
}

// across returns the end that is not the given one.
func (e edge) across(table int) int { return e.child + e.parent - table }

func newGraph(keys []Key, tables []string, roles map[string]Role) *graph {
	g := &graph{keys: keys, roles: roles, numbers: map[string]int{}}
	for _, table := range tables {
		g.number(table)
	}
	for k, key := range keys {
		e := edge{child: g.number(key.From), parent: g.number(key.To), cost: 1 + doubtCost*(1-key.Score), isOneToOne: key.OneToOne}
		if g.isDerived(key.From) {
			e.cost += derivedCost
		}
		if key.repeatsRows() {
			e.cost += duplicatesCost
		}
		if key.Nullable || key.Orphans > 0 {
			e.cost += lossCost
		}
		g.edges = append(g.edges, e)
		if e.child != e.parent {
			g.keysAt[e.child], g.keysAt[e.parent] = append(g.keysAt[e.child], k), append(g.keysAt[e.parent], k)
		}
	}
	return g
}

func (g *graph) number(table string) int {
	if _, known := g.numbers[table]; !known {
		g.numbers[table] = len(g.tables)
		g.tables, g.keysAt = append(g.tables, table), append(g.keysAt, nil)
	}
	return g.numbers[table]
}

// A tree is keys that join tables without a cycle, in ascending order.
type tree []int

// without returns the keys that another tree lacks.
func (t tree) without(other tree) tree {
	return slices.DeleteFunc(slices.Clone(t), func(k int) bool { return slices.Contains(other, k) })
}

func (g *graph) cost(t tree) (cost float64) {
	for _, k := range t {
		cost += g.edges[k].cost
	}
	return cost + g.shapeCost(t)
}

// shapeCost is what the keys cost by being together.
func (g *graph) shapeCost(t tree) (cost float64) {
	for _, met := range g.meetings(t) {
		cost += meetingCost * float64(len(met)-1)
	}
	return cost + clashCost*float64(len(g.clashes(t)))
}

// meetings finds each set of keys that lead from many rows to the same parent. Tables that are joined one to one count as one.
func (g *graph) meetings(t tree) (meetings [][]int) {
	same := groups{}
	for _, k := range t {
		if e := g.edges[k]; e.isOneToOne {
			same.unite(e.child, e.parent)
		}
	}
	places := map[int]int{}
	for _, k := range t {
		if g.edges[k].isOneToOne {
			continue
		}
		parent := same.leader(g.edges[k].parent)
		if _, known := places[parent]; !known {
			places[parent], meetings = len(meetings), append(meetings, nil)
		}
		meetings[places[parent]] = append(meetings[places[parent]], k)
	}
	return slices.DeleteFunc(meetings, func(met []int) bool { return len(met) < 2 })
}

// clashes finds the pairs of polymorphic keys that need different values in the same type column.
func (g *graph) clashes(t tree) (clashes [][2]*Key) {
	for i, k := range t {
		for _, earlier := range t[:i] {
			if a, b := &g.keys[earlier], &g.keys[k]; a.Where != "" && a.From == b.From && a.Where == b.Where && a.Is != b.Is {
				clashes = append(clashes, [2]*Key{a, b})
			}
		}
	}
	return clashes
}

// groups are disjoint sets of tables. Each table but a set's leader points to another of the set.
type groups map[int]int

func (g groups) leader(table int) int {
	next, follows := g[table]
	if !follows {
		return table
	}
	g[table] = g.leader(next)
	return g[table]
}

// unite reports whether the tables were in different sets.
func (g groups) unite(a, b int) bool {
	a, b = g.leader(a), g.leader(b)
	if a != b {
		g[a] = b
	}
	return a != b
}
