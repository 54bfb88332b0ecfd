package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A database is a copy of a real one, whose tables are called t1, t2 and whose columns c1, c2.
type database struct {
	folder string
	keys   []side.Key
	// unsupported are declared keys that the data does not bear out. They count neither way.
	unsupported []side.Key
}

// completeDatabases lists the folders of those whose keys are all known.
func completeDatabases(ctx context.Context, db *capi.Database, root string) (folders []string, err error) {
	rows, err := db.Query(ctx, "SELECT name FROM read_csv("+quote.String(filepath.Clean(root)+".tsv")+", all_varchar = true) WHERE truth_complete = 'yes'")
	for _, row := range rows {
		folders = append(folders, filepath.Join(root, fmt.Sprint(row[0])))
	}
	return folders, err
}

func mask(ctx context.Context, db *capi.Database, original, folder string) (*database, error) {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return nil, err
	}
	files, _ := filepath.Glob(filepath.Join(original, "tables", "*.parquet"))
	masked := map[string]string{} // tables by their names, and columns by TABLE/COLUMN
	for t, file := range files {
		table := strings.TrimSuffix(filepath.Base(file), ".parquet")
		masked[table] = fmt.Sprint("t", t+1)
		columns, err := db.Query(ctx, "SELECT column_name FROM (DESCRIBE FROM "+quote.String(file)+")")
		if err != nil {
			return nil, err
		}
		var names []string
		for c, column := range columns {
			names = append(names, fmt.Sprint("c", c+1))
			masked[fmt.Sprint(table, "/", column[0])] = names[c]
		}
		copied := quote.String(filepath.Join(folder, masked[table]+".parquet"))
		if _, err := db.Query(ctx, fmt.Sprintf("COPY (FROM %s t(%s)) TO %s", quote.String(file), strings.Join(names, ", "), copied)); err != nil {
			return nil, err
		}
	}
	sideOf := func(table, columns any) side.Side {
		var names []string
		for column := range strings.SplitSeq(fmt.Sprint(columns), "+") {
			names = append(names, masked[fmt.Sprint(table, "/", column)])
		}
		return side.Of(masked[fmt.Sprint(table)], names...)
	}
	rows, err := db.Query(ctx, "SELECT from_table, from_columns, to_table, to_columns, containment::DOUBLE >= 0.9 FROM read_csv("+
		quote.String(filepath.Join(original, "foreign_keys.csv"))+", header = true, all_varchar = true)")
	d := &database{folder: folder}
	for _, row := range rows {
		key := side.Key{From: sideOf(row[0], row[1]), To: sideOf(row[2], row[3])}
		if row[4] == true {
			d.keys = append(d.keys, key)
		} else {
			d.unsupported = append(d.unsupported, key)
		}
	}
	return d, err
}

// spell gives a key one spelling, whatever the order of its pairs of columns.
func spell(k side.Key) string {
	pairs := k.From.Names()
	for i := range pairs {
		pairs[i] += "=" + k.To.Columns[i].Name
	}
	slices.Sort(pairs)
	return fmt.Sprint(k.From.Table, k.To.Table, pairs)
}

func setOf(keys []side.Key) map[string]bool {
	set := map[string]bool{}
	for _, key := range keys {
		set[spell(key)] = true
	}
	return set
}

// f1 counts a key as right when both tables and all pairs of columns match.
func (d *database) f1(chosen []side.Key) float64 {
	truth := setOf(d.keys)
	unsupported := setOf(d.unsupported)
	right := 0
	reported := 0
	for key := range setOf(chosen) {
		if truth[key] {
			right++
		}
		if truth[key] || !unsupported[key] {
			reported++
		}
	}
	if reported+len(truth) == 0 {
		return 1
	}
	return 2 * float64(right) / float64(reported+len(truth))
}
