package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/indexing/joins"
)

// A database is a folder of tables and the keys declared for it. A column is spelled FILE:NAME.
type database struct {
	name, folder string
	fold         int
	isComplete   bool              // its authors declared all of its keys
	parents      map[string]string // of each column that is a key by itself
	domains      map[string]string // leads from each column in a key, step by step, to one of all that keys connect it to
}

func readRows(path string, separator rune) [][]string {
	file := measure.Must(os.Open(path))
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = separator
	return measure.Must(reader.ReadAll())[1:]
}

func readDatabases(root string) (databases []*database) {
	var families []string
	for _, row := range readRows(filepath.Join(root, "schemas.tsv"), '\t') {
		if !slices.Contains(families, row[1]) {
			families = append(families, row[1])
		}
		d := &database{
			name: row[0], folder: filepath.Join(root, "schemas", row[0], "tables"), fold: slices.Index(families, row[1]) % folds,
			isComplete: row[5] == "yes", parents: map[string]string{}, domains: map[string]string{},
		}
		for _, key := range readRows(filepath.Join(d.folder, "..", "foreign_keys.csv"), ',') {
			d.declare(key[0], strings.Split(key[1], "+"), key[2], strings.Split(key[3], "+"), measure.Must(strconv.ParseFloat(key[4], 64)))
		}
		databases = append(databases, d)
	}
	return databases
}

func (d *database) declare(fromTable string, from []string, toTable string, to []string, containment float64) {
	for i := range from {
		child, parent := filepath.Join(d.folder, fromTable+".parquet:"+from[i]), filepath.Join(d.folder, toTable+".parquet:"+to[i])
		if len(from) == 1 && containment >= 0.9 {
			d.parents[child] = parent
		}
		if a, b := d.domain(child), d.domain(parent); a != b {
			d.domains[a] = b
		}
	}
}

func (d *database) domain(column string) string {
	for d.domains[column] != "" {
		column = d.domains[column]
	}
	return column
}

func spell(s *joins.Side) string { return s.Table.Path + ":" + s.Name }

// related reports whether declared keys connect two columns.
func (d *database) related(a, b *joins.Side) bool { return d.domain(spell(a)) == d.domain(spell(b)) }
