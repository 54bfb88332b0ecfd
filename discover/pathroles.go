package discover

import (
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/joinpath"
	"github.com/gbkmv/gbkmv/internal/saved"
)

// pathRoles are the roles of tables by their names, as far as the choice of a way needs them.
type pathRoles map[string]joinpath.Role

func (roles pathRoles) add(role TableRole) {
	roles[role.Table] = joinpath.Role{Layer: role.Layer, IsRollup: role.Kind == "rollup", Origins: role.DerivedFrom, PartOf: role.PartOf}
}

// savedRoles gives the roles that a saved result knows of. Only a whole schema in JSON has layers and rollups.
func savedRoles(result *saved.File) pathRoles {
	roles := pathRoles{}
	for _, t := range result.Tables {
		roles.add(TableRole{Table: t.Name, Kind: t.Kind, Layer: t.Layer, DerivedFrom: t.DerivedFrom, PartOf: t.PartOf})
	}
	return roles
}

// among leaves out the tables that are gone.
func (roles pathRoles) among(names []string) pathRoles {
	kept := pathRoles{}
	for _, name := range names {
		kept[name] = roles[name]
	}
	return kept
}

// withWholes adds the name of each table in parts to the names of the real tables.
func (roles pathRoles) withWholes(names []string) []string {
	return slices.Concat(names, slices.Sorted(maps.Keys(joinpath.Wholes(roles.among(names)))))
}

// mayNameWhole reports whether a search could find a table in parts of this name, which the parts' names would hold.
func mayNameWhole(typed string, names []string) bool {
	stem := strings.ToLower(typed[strings.LastIndexAny(typed, "./")+1:])
	holders := 0
	for _, name := range names {
		if strings.Contains(strings.ToLower(name), stem) {
			holders++
		}
	}
	return holders > 1
}
