package discover

import (
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A TableRole says what a table is in its warehouse.
type TableRole struct {
	Table string `column:"table_name"`
	Rows  int64  `column:"row_count"`
	// Grain is the columns that identify one row, or empty where none do.
	Grain []string `column:"grain" when:"Grain"`
	// Kind is entity, fact, link, calendar, history, rollup or part. More kinds may be added.
	Kind string `column:"kind"`
	// Layer is equal for the tables that are meant to be joined with each other. It is empty where there is only one.
	Layer string `column:"layer" when:"Layer"`
	// DerivedFrom has the tables that this one was made from, and Derivation says how: copy, subset, history or rollup,
	// or model where only a dbt project's manifest tells of it.
	DerivedFrom []string `column:"derived_from" when:"DerivedFrom"`
	Derivation  string   `column:"derivation" when:"Derivation"`
	// Reason spells out the evidence.
	Reason string `column:"reason"`
	// PartOf names the whole table, if this is one of several with the same columns and different rows.
	PartOf string `column:"part_of" when:"PartOf"`
	// Depth orders the layers, from 0 for the one furthest upstream.
	Depth int
}

// Roles lists the role of each table.
func (s *Schema) Roles() []TableRole {
	roles := make([]TableRole, len(s.Tables))
	for i, table := range s.Tables {
		roles[i] = table.Role
	}
	return roles
}

// roleOf describes one table of a search.
func roleOf(g *keys.Ground, t int, role *keys.Role) TableRole {
	table, place := g.Known[t], &g.Map.Tables[t]
	described := TableRole{
		Table: table.Name, Rows: table.Rows, Grain: table.Names(role.Grain), Kind: role.Kind, Layer: place.Layer,
		Derivation: role.Derivation, Reason: strings.Join(role.Evidence, "; "), PartOf: place.PartOf, Depth: place.Depth,
	}
	if role.Origin >= 0 {
		described.DerivedFrom = side.PartsOf(g.Known[role.Origin].Name)
	}
	return described
}
