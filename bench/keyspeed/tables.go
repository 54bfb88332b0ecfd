package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
)

// tablesEach is the least size of each made-up database.
const tablesEach = 100

// A lake is made-up databases as CSV files, in which every table counts its rows from 1.
type lake struct {
	// tree has a folder for each database. flat has the same files in one folder, with the database's name before theirs.
	tree, flat string
	tables     int
}

func newLake(tables int) lake {
	root := filepath.Join(measure.Folder(), fmt.Sprint("tables-", tables))
	l := lake{tree: filepath.Join(root, "tree"), flat: filepath.Join(root, "flat")}
	measure.Check(os.RemoveAll(root))
	measure.Check(os.MkdirAll(l.flat, 0o755))
	for seed := range max(2, tables/tablesEach) {
		name := fmt.Sprintf("d%c%c", 'a'+seed/26%26, 'a'+seed%26)
		folder := filepath.Join(l.tree, name)
		measure.Check(os.MkdirAll(folder, 0o755))
		measure.Check(schemagen.New(uint64(9000+seed), min(tablesEach, tables/2)).Write(folder))
		for _, file := range measure.Must(os.ReadDir(folder)) {
			measure.Check(os.Link(filepath.Join(folder, file.Name()), filepath.Join(l.flat, name+"_"+file.Name())))
			l.tables++
		}
	}
	return l
}

// compareTables times fks against profile on so many tables, and on a tenth as many.
func compareTables(tables, rounds int) {
	command, few, many := measure.Command(), newLake(tables/10), newLake(tables)
	measure.Header("CSV files", "Tables:", "`profile`:", "`fks`:", "To `profile`:", "To a tenth of the tables:", "Peak memory:")
	for _, layout := range []struct{ name, few, many string }{{"A folder for each database", few.tree, many.tree}, {"All in one folder", few.flat, many.flat}} {
		var peak int64
		job := func(verb, folder string) measure.Job {
			return measure.Job{Run: func() {
				_, used := measure.Process(command, verb, folder, "--format", "csv", "--quiet")
				peak = max(peak, used)
			}}
		}
		costs := measure.Medians(rounds, job("profile", layout.many), job("fks", layout.many), job("fks", layout.few))
		profile, keys, tenth := costs[0].Wall, costs[1].Wall, costs[2].Wall
		measure.Row(layout.name, many.tables, measure.Seconds(profile), measure.Seconds(keys), measure.Times(keys/profile),
			measure.Times(keys/tenth), measure.Bytes(peak<<20))
	}
}
