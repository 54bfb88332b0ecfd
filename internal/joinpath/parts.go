package joinpath

import (
	"maps"
	"slices"
	"strings"
)

// Wholes gives the parts of each table that is in parts, in the order of their names. A whole that has the name of a
// real table is left out, since nothing could tell the two apart.
func Wholes(roles map[string]Role) map[string][]string {
	wholes := map[string][]string{}
	for _, table := range slices.Sorted(maps.Keys(roles)) {
		whole := roles[table].PartOf
		if _, isTable := roles[whole]; whole != "" && !isTable {
			wholes[whole] = append(wholes[whole], table)
		}
	}
	return wholes
}

// A folding is some keys with each table in parts taken as one table, unless the request names a part of it.
type folding struct {
	keys   []Key
	places []int // of each key among those that were given; of several that became one, the first
	roles  map[string]Role
	wholes map[string][]string
}

func fold(keys []Key, request Request) folding {
	f := folding{roles: map[string]Role{}, wholes: Wholes(request.Roles)}
	maps.Copy(f.roles, request.Roles)
	maps.DeleteFunc(f.wholes, func(whole string, parts []string) bool {
		isNamed := func(table string) bool { return slices.Contains(request.Tables, table) }
		return !isNamed(whole) && slices.ContainsFunc(parts, isNamed)
	})
	for whole, parts := range f.wholes {
		f.roles[whole] = Role{Layer: f.roles[parts[0]].Layer, IsRollup: f.roles[parts[0]].IsRollup}
	}
	wholeOf := func(table string) string {
		if whole := request.Roles[table].PartOf; f.wholes[whole] != nil && !slices.Contains(request.Tables, table) {
			return whole
		}
		return table
	}
	type identity struct{ key, condition string }
	known := map[identity]int{}
	for place, key := range keys {
		from, to := wholeOf(key.From), wholeOf(key.To)
		isFolded := from != key.From || to != key.To
		// Some of the child's rows refer to the other parts.
		key.Nullable = key.Nullable || key.ToPart && to == key.To
		// Rows of different parts may refer to the same parent.
		key.OneToOne = key.OneToOne && from == key.From
		key.From = from
		key.To = to
		id := identity{key.String(), key.Condition}
		if at, isKnown := known[id]; isKnown && isFolded {
			f.keys[at].absorb(&key)
			continue
		}
		known[id] = len(f.keys)
		f.keys = append(f.keys, key)
		f.places = append(f.places, place)
	}
	return f
}

// absorb keeps the worse of what two parts' keys say, so that no warning is lost.
func (k *Key) absorb(other *Key) {
	k.Orphans = max(k.Orphans, other.Orphans)
	k.Duplicates = max(k.Duplicates, other.Duplicates)
	k.Nullable = k.Nullable || other.Nullable
	k.OneToOne = k.OneToOne && other.OneToOne
}

// Relation gives what stands for the step's table after FROM, given what does for a table that is in no parts.
func (s *Step) Relation(of func(table string) string) string {
	if s.parts == nil {
		return of(s.Table)
	}
	selects := make([]string, len(s.parts))
	for i, part := range s.parts {
		selects[i] = "SELECT * FROM " + of(part)
	}
	return "(" + strings.Join(selects, "\n    UNION ALL BY NAME ") + ")"
}
