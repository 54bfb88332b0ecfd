package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/entity"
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
	Names                         []names
	Keys, Unsupported, Undeclared []schemagen.Key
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
	e, tables := &extract{}, map[string]string{}
	var files []string
	for _, d := range r.members {
		if r.dirt != nil {
			spoiled, err := r.dirt.apply(ctx, x.db, d, *work)
			if err != nil {
				return nil, err
			}
			d = spoiled
		}
		if r.layering != nil {
			layered, err := r.layering.apply(ctx, x.db, d, *work)
			if err != nil {
				return nil, err
			}
			d = layered
		}
		taken := r.files(d)
		files = append(files, taken...)
		for _, file := range taken {
			tables[file] = d.name + "/" + d.tableAt(file)
		}
		e.Keys = append(e.Keys, d.keysAmong(d.keys, taken)...)
		e.Unsupported = append(e.Unsupported, d.keysAmong(d.unsupported, taken)...)
		e.Undeclared = append(e.Undeclared, d.keysAmong(d.undeclared, taken)...)
	}
	if err := x.open(ctx, files, tables); err != nil {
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
	e.nameFields()
	e.nameWholes(found.Map)
	for _, evidence := range slices.Concat(found.Ranker.Groups()...) {
		e.Candidates = append(e.Candidates, *evidence.Candidate)
	}
	return e, nil
}

// nameFields names the columns that the scan has added for the JSON in cells.
func (e *extract) nameFields() {
	e.Names = slices.Clone(e.Names)
	for t := range e.Names {
		own := &e.Names[t]
		for _, c := range e.Tables[t].Columns[len(own.Columns):] {
			own.Columns = append(slices.Clip(own.Columns), c.Name)
		}
	}
}

// nameWholes calls each table in parts by its first part. A key to all of the parts then counts once.
func (e *extract) nameWholes(m *entity.Map) {
	realTables := len(e.Names)
	e.Names = slices.Grow(slices.Clone(e.Names), len(e.Tables))[:len(e.Tables)]
	firstPart := map[string]string{}
	for t := range realTables {
		if whole := m.Tables[t].Whole; whole != t {
			if e.Names[whole].Table == "" {
				e.Names[whole] = e.Names[t]
			}
			firstPart[e.Names[t].Table] = e.Names[whole].Table
		}
	}
	all := slices.Clone(e.Keys)
	e.Keys = slices.DeleteFunc(e.Keys, func(key schemagen.Key) bool {
		part := key.ToTable
		key.ToTable = firstPart[part]
		return key.ToTable != part && slices.Contains(all, key)
	})
}

// dealIntoFolders moves the tables at random, if the recipe asks for it.
func (e *extract) dealIntoFolders(r *recipe) {
	random := rand.New(rand.NewPCG(r.seed, 0))
	for t := 0; t < len(e.Tables) && r.folders > 0; t++ {
		e.Tables[t].Folder = fmt.Sprint(random.IntN(r.folders))
	}
}

// keysAmong returns the keys between the given tables of a database, with its name before the tables'.
func (d *database) keysAmong(keys []schemagen.Key, files []string) (among []schemagen.Key) {
	taken := map[string]bool{}
	for _, file := range files {
		taken[d.tableAt(file)] = true
	}
	for _, key := range keys {
		if taken[key.FromTable] && taken[key.ToTable] {
			key.FromTable, key.ToTable = d.name+"/"+key.FromTable, d.name+"/"+key.ToTable
			among = append(among, key)
		}
	}
	return among
}

// open opens the files, unless they are those of the last call. tables has the name of each file's table in the keys.
func (x *extractor) open(ctx context.Context, files []string, tables map[string]string) (err error) {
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
		x.names[t].Table = tables[table.Path]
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
