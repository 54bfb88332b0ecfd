package discover

import (
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/joinpath"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/side"
)

// pathRoles are the roles of tables by their names, as far as the choice of a way needs them.
type pathRoles map[string]joinpath.Role

func (roles pathRoles) add(role TableRole) {
	roles[role.Table] = joinpath.Role{Layer: role.Layer, IsRollup: role.Kind == "rollup", Origins: role.DerivedFrom, PartOf: role.PartOf}
}

// savedRoles gives the roles that a saved result knows of. Only a whole schema in JSON has layers and rollups, but any
// key to a table in parts lists those.
func savedRoles(result *saved.File) pathRoles {
	roles := pathRoles{}
	for _, t := range result.Tables {
		roles.add(TableRole{Table: t.Name, Kind: t.Kind, Layer: t.Layer, DerivedFrom: t.DerivedFrom, PartOf: t.PartOf})
	}
	for i := range result.Keys {
		rule, _ := side.ParseRule(result.Keys[i].Match) // reading the key has checked it
		if len(rule.Parts) < 2 || roles[rule.Parts[0]].PartOf != "" {
			continue
		}
		parts := make([]*known.Table, len(rule.Parts))
		for n, name := range rule.Parts {
			parts[n] = &known.Table{Layout: &catalog.Layout{Name: name, BareName: name}}
		}
		for _, name := range rule.Parts {
			roles.add(TableRole{Table: name, PartOf: entity.NameOfWhole(parts)})
		}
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
