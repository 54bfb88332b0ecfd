package joinpath

import (
	"fmt"
	"maps"
	"slices"
)

// A Role is what is known of a table's place in its warehouse. The zero value suits a table of a plain database.
type Role struct {
	Layer string
	// IsRollup says that the table has a row for each group of another's rows.
	IsRollup bool
	// Origins are the tables that it was made from.
	Origins []string
	// PartOf names the whole, if the table is a part.
	PartOf string
}

// derivedCost is for a key from a rollup, or from a table that was made from another of its layer, such as a backup.
// The original usually has the same key, and is the better way.
const derivedCost = 0.5

func (g *graph) isDerived(table string) bool {
	role := g.roles[table]
	return role.IsRollup || slices.ContainsFunc(role.Origins, func(origin string) bool { return g.roles[origin].Layer == role.Layer })
}

// confine closes the tables that the way may not pass through: rollups, and if it can do without them, the tables of
// layers that no needed table is in. It fails if what is left does not join the needed tables.
func (s *search) confine() error {
	var layers []string
	for _, table := range s.needed {
		layers = append(layers, s.roles[s.tables[table]].Layer)
	}
	isNoRollup := func(role Role) bool { return !role.IsRollup }
	isInLayers := func(role Role) bool { return isNoRollup(role) && slices.Contains(layers, role.Layer) }
	all := s.keysAt
	var stranded int
	for _, isOpen := range []func(Role) bool{isInLayers, isNoRollup} {
		s.keysAt = s.keysBetween(all, isOpen)
		stranded = s.stranded()
		if stranded < 0 {
			return nil
		}
	}
	s.keysAt = all
	return s.noWay(stranded)
}

// keysBetween leaves out of each table's keys those that touch a table which is neither needed nor open.
func (s *search) keysBetween(keysAt [][]int, isOpen func(Role) bool) [][]int {
	isClosed := func(table int) bool { return !slices.Contains(s.needed, table) && !isOpen(s.roles[s.tables[table]]) }
	kept := make([][]int, len(keysAt))
	for table, keys := range keysAt {
		kept[table] = slices.DeleteFunc(slices.Clone(keys), func(k int) bool { return isClosed(s.edges[k].child) || isClosed(s.edges[k].parent) })
	}
	return kept
}

// noWay says why a needed table cannot be joined to the first, and what would do in its place.
func (s *search) noWay(stranded int) error {
	from, to := s.tables[s.needed[0]], s.tables[stranded]
	if way, exists := s.cheapest(nil); exists {
		var rollups []string
		for _, k := range way {
			for _, table := range []int{s.edges[k].child, s.edges[k].parent} {
				if name := s.tables[table]; s.roles[name].IsRollup && !slices.Contains(s.needed, table) && !slices.Contains(rollups, name) {
					rollups = append(rollups, name)
				}
			}
		}
		return fmt.Errorf("%s and %s are joined only through %s, whose rows are sums; name that too if you mean to join them so",
			from, to, list(rollups, "and"))
	}
	if first, other := s.roles[from].Layer, s.roles[to].Layer; first != other {
		advice := ""
		if relatives := s.relativesIn(first, to); relatives != nil {
			advice = fmt.Sprintf("; try %s in place of %s", list(relatives, "or"), to)
		}
		return fmt.Errorf("no keys join %s, in the layer %s, to %s, in the layer %s%s", from, first, to, other, advice)
	}
	for _, lonely := range []int{stranded, s.needed[0]} {
		if len(s.keysAt[lonely]) == 0 {
			return fmt.Errorf("no keys join %s to %s: %s has no key to or from another table", from, to, s.tables[lonely])
		}
	}
	return fmt.Errorf("no keys join %s to %s, even through other tables", from, to)
}

// relativesIn finds the tables of a layer that the given one was made from, or that were made from it, by any number of steps.
func (g *graph) relativesIn(layer, table string) (relatives []string) {
	for _, name := range slices.Sorted(maps.Keys(g.roles)) {
		role := g.roles[name]
		if role.Layer == layer && !role.IsRollup && (g.ancestors(name)[table] || g.ancestors(table)[name]) {
			relatives = append(relatives, name)
		}
	}
	return relatives
}

func (g *graph) ancestors(table string) map[string]bool {
	found := map[string]bool{}
	for waiting := []string{table}; len(waiting) > 0; waiting = waiting[1:] {
		for _, origin := range g.roles[waiting[0]].Origins {
			if !found[origin] {
				found[origin] = true
				waiting = append(waiting, origin)
			}
		}
	}
	return found
}

// warnOfLayers points out the tables that the query passes through in a layer of their own.
func (p *Path) warnOfLayers(s *search) {
	for _, step := range p.Steps {
		layer := s.roles[step.Table].Layer
		if !slices.ContainsFunc(s.needed, func(table int) bool { return s.roles[s.tables[table]].Layer == layer }) {
			p.warn(OtherLayer, "the only way leads through %s, which is in another layer, %s", step.Table, layer)
		}
	}
}
