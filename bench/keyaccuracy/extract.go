package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/source"
)

// An extract is what the search for keys found in one copy: all that training and scoring need.
type extract struct {
	Tables     []features.Table
	Candidates []features.Candidate
	// Names are as declared, with the database's name before each table's. So are those in the keys.
	Names             []names
	Keys, Unsupported []schemagen.Key
}

// An extractor searches copies for candidates. Copies that differ only in their names are opened once.
type extractor struct {
	db    *capi.Database
	files []string
	set   *source.Set
	names []names
	// written has the files of candidates that this run made.
	written map[string]bool
}

func (x *extractor) close() error {
	if x.set == nil {
		return nil
	}
	set := x.set
	x.set, x.files = nil, nil
	return set.Close()
}

func (x *extractor) extract(ctx context.Context, r *recipe) (*extract, error) {
	e, owners := &extract{}, map[string]string{}
	var files []string
	for _, d := range r.members {
		if r.dirt != nil {
			spoiled, err := r.dirt.apply(ctx, x.db, d, *work)
			if err != nil {
				return nil, err
			}
			d = spoiled
		}
		taken := r.files(d)
		files, owners[filepath.Clean(d.folder)] = append(files, taken...), d.name
		e.Keys, e.Unsupported = append(e.Keys, keysAmong(d.name, d.keys, taken)...), append(e.Unsupported, keysAmong(d.name, d.unsupported, taken)...)
	}
	if err := x.open(ctx, files, owners); err != nil {
		return nil, err
	}
	e.Names = x.names
	if r.style != nil {
		defer x.rename(x.rename(r.style.rename(e.Names, e.Keys)))
	}
	scanned, err := engine.Scan(ctx, x.set.Tables, engine.ForKeys, count.Limits{}, true)
	if err != nil {
		return nil, err
	}
	found, err := scanned.FindKeys(ctx, survey.Options{Threshold: r.threshold()}, keys.Evidence{})
	if err != nil {
		return nil, err
	}
	e.Tables = found.Ranker.Tables()
	for _, evidence := range slices.Concat(found.Ranker.Groups()...) {
		e.Candidates = append(e.Candidates, evidence.Candidate)
	}
	return e, nil
}

// dealIntoFolders moves the tables at random, if the recipe asks for it.
func (e *extract) dealIntoFolders(r *recipe) {
	random := rand.New(rand.NewPCG(r.seed, 0))
	for t := 0; t < len(e.Tables) && r.folders > 0; t++ {
		e.Tables[t].Folder = fmt.Sprint(random.IntN(r.folders))
	}
}

// keysAmong returns the keys between the given tables of a database, with its name before the tables'.
func keysAmong(database string, keys []schemagen.Key, files []string) (among []schemagen.Key) {
	taken := map[string]bool{}
	for _, file := range files {
		taken[tableOf(file)] = true
	}
	for _, key := range keys {
		if taken[key.FromTable] && taken[key.ToTable] {
			key.FromTable, key.ToTable = database+"/"+key.FromTable, database+"/"+key.ToTable
			among = append(among, key)
		}
	}
	return among
}

// open opens the files, unless they are those of the last call. Owners has the database's name for each folder.
func (x *extractor) open(ctx context.Context, files []string, owners map[string]string) (err error) {
	if slices.Equal(files, x.files) {
		return nil
	}
	if err := x.close(); err != nil {
		return err
	}
	x.set, err = source.Open(ctx, x.db, files, source.Options{Strict: true})
	if err != nil {
		return err
	}
	x.files, x.names = files, make([]names, len(x.set.Tables))
	for t, table := range x.set.Tables {
		x.names[t].Table = owners[filepath.Dir(table.Path)] + "/" + tableOf(table.Path)
		for _, c := range table.Columns {
			x.names[t].Columns = append(x.names[t].Columns, c.Name)
		}
	}
	return nil
}

// rename gives the open tables other names, and returns those that they had.
func (x *extractor) rename(renamed []names) (before []names) {
	for t, table := range x.set.Tables {
		before = append(before, names{Table: table.Name})
		table.Name = renamed[t].Table
		for c, column := range table.Columns {
			before[t].Columns = append(before[t].Columns, column.Name)
			table.Columns[c].Name = renamed[t].Columns[c]
		}
	}
	return before
}
