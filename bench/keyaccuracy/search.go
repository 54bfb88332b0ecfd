package main

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/source"
)

// trials profiles the database once, and searches it for keys under the names of each style.
func (d *database) trials(ctx context.Context) (all []*trial, err error) {
	db, err := capi.Open(nil)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	set, err := source.Open(ctx, db, []string{d.folder}, source.Options{Strict: true})
	if err != nil {
		return nil, err
	}
	defer set.Close()
	catalog, err := inclusion.Profile(ctx, set.Tables, inclusion.Options{Strict: true})
	if err != nil {
		return nil, err
	}
	declared := make([]names, len(catalog.Tables))
	for t, table := range catalog.Tables {
		declared[t].table = table.Source.Name
		for _, c := range table.Columns {
			declared[t].columns = append(declared[t].columns, c.Name)
		}
	}
	for i, s := range styles {
		for t, renamed := range d.restyle(declared, s) {
			catalog.Tables[t].Source.Name = renamed.table
			for c, name := range renamed.columns {
				catalog.Tables[t].Columns[c].Name = name
			}
		}
		found, err := keys.Find(ctx, catalog, 0.5)
		if err != nil {
			return nil, err
		}
		weight := 0.4
		if i < 2 { // the other styles are so many copies of the first
			weight = 1.5
		}
		all = append(all, &trial{d, s.name, declared, found.Ranker, spellAll(d.keys), spellAll(d.unsupported), weight})
	}
	return all, nil
}
