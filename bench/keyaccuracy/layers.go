package main

import (
	"context"
	"fmt"
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A layering puts a second layer, sums and a backup beside a tidy database. Its formats take a table's name, and may
// name a folder.
type layering struct {
	name                      string
	source, copy, sum, backup string
	// dimension and fact, if set, add marts, and step some tables on the way to them. A table whose name starts with
	// unseen is not written.
	dimension, fact, step string
	// isNameless calls the tables t1, t2 and so on, and leaves the names of the columns.
	isNameless bool
}

// layered is the kind of copy that has layers with names.
const layered, layeredNameless = "layered", "layered, tables without names"

var layerings = []layering{
	{name: layered, source: "%s", copy: "stg_%s", sum: "agg_%s", backup: "%s_backup"},
	{name: layered, source: "raw/%s", copy: "staging/%s", sum: "marts/%s", backup: "raw/%s_old"},
	{name: layered, source: "%s", copy: "%s_clean", sum: "%s", backup: "bak_%s"},
	{name: layered, source: "erp_%s", copy: "core_%s", sum: "rpt_%s", backup: "erp_%s_20240131"},
	{name: layered, source: "%s", copy: "%s_bereinigt", sum: "%s_summe", backup: "%s_kopie"},
	{name: layered, source: "eingang/%s", copy: "kern/%s", sum: "kern/%s_totals", backup: "eingang/%s_2"},
	{name: layered, source: "src_%s", copy: "dim_%s", sum: "fct_%s", backup: "src_%s_copy"},
}

var namelessLayering = layering{name: layeredNameless, source: "%s", copy: "copy %s", sum: "sum %s", backup: "backup %s", isNameless: true}

// A warehouse is a database on its way to having layers.
type warehouse struct {
	*layering
	tidy   *database
	made   database
	random *rand.Rand
	// rename gives the name that a column has in the second layer.
	rename  func(table, column string) string
	queries map[string]string // by the path of each table
	// staged describes the tables of the second layer, under the names that their columns have there.
	staged map[string]*dirtyTable
}

// apply writes the layered database under work, as Parquet. Equal databases give equal copies.
func (l *layering) apply(ctx context.Context, db *capi.Database, d *database, work string) (*database, error) {
	seed := fnv.New64a()
	seed.Write([]byte(d.name + l.copy + l.fact))
	w := &warehouse{layering: l, tidy: d, made: *d, random: rand.New(rand.NewPCG(seed.Sum64(), 0)), queries: map[string]string{}, staged: map[string]*dirtyTable{}}
	w.made.folder = filepath.Join(work, "layered", fmt.Sprintf("%x", seed.Sum64()), d.name)
	w.made.keys, w.made.unsupported, w.made.undeclared = nil, nil, nil
	isSnake := w.random.IntN(2) == 0
	w.rename = func(table, column string) string {
		if l.fact != "" && strings.EqualFold(column, "id") {
			return singular(table) + "_id"
		}
		if isSnake {
			return strings.Join(wordsOf(column), "_")
		}
		return column
	}
	for _, file := range d.files() {
		t, err := describeTable(ctx, db, d, file)
		if err != nil {
			return nil, err
		}
		t.random = w.random
		w.addCopies(file, t)
	}
	if l.fact == "" {
		w.addSums()
	} else if err := w.addMarts(ctx, db); err != nil {
		return nil, err
	}
	w.addBackup()
	w.noteLineage()
	return &w.made, w.write(ctx, db)
}

// noteLineage takes a table to be made from those whose queries stand in its own.
func (w *warehouse) noteLineage() {
	w.made.upstream = map[string][]string{}
	for table := range w.staged {
		w.made.upstream[fmt.Sprintf(w.copy, table)] = []string{fmt.Sprintf(w.source, table)}
	}
	for table, query := range w.queries {
		for other, part := range w.queries {
			if len(part) < len(query) && strings.Contains(query, part) {
				w.made.upstream[table] = append(w.made.upstream[table], other)
			}
		}
	}
}

// addCopies adds a table, and its cleaned copy. That may lack a few rows and columns, and have one more.
func (w *warehouse) addCopies(file string, t *dirtyTable) {
	table := tableOf(file)
	w.queries[fmt.Sprintf(w.source, table)] = "FROM " + quote.String(file)
	staged := &dirtyTable{rows: t.rows, types: map[string]string{}}
	w.staged[table] = staged
	var items []string
	for i, column := range t.columns {
		item := quote.Name(column)
		name := w.rename(table, column)
		isKey := i == 0 || slices.Contains(t.references, column) || slices.Contains(t.parents, column)
		if !isKey && i > 1 && w.random.IntN(8) == 0 || slices.Contains(staged.columns, name) {
			continue
		}
		if !isKey && t.types[column] == "VARCHAR" {
			item = fmt.Sprintf(t.pick("%s", "trim(%s)", "lower(trim(%s))", "upper(%s)"), item)
		}
		staged.columns = append(staged.columns, name)
		staged.types[name] = t.types[column]
		items = append(items, item+" AS "+quote.Name(name))
	}
	if w.random.IntN(2) == 0 {
		items = append(items, "TIMESTAMP '2024-03-01 04:05:06' AS _loaded_at")
	}
	filter := ""
	if len(t.parents) == 0 && t.rows > 50 && w.random.IntN(2) == 0 {
		filter = " WHERE hash(file_row_number) % 20 > 0"
	}
	w.queries[fmt.Sprintf(w.copy, table)] = fmt.Sprintf("SELECT %s FROM read_parquet(%s)%s", strings.Join(items, ", "), quote.String(file), filter)
	w.eachKeyOf(table, func(list *[]schemagen.Key, k schemagen.Key) {
		*list = append(*list, w.key(k, w.source, w.source), w.key(w.renamed(k), w.copy, w.copy))
	})
}

// eachKeyOf visits a table's keys of every kind, with the list of that kind in the layered database.
func (w *warehouse) eachKeyOf(table string, visit func(list *[]schemagen.Key, k schemagen.Key)) {
	lists := []*[]schemagen.Key{&w.made.keys, &w.made.unsupported, &w.made.undeclared}
	for i, keys := range [][]schemagen.Key{w.tidy.keys, w.tidy.unsupported, w.tidy.undeclared} {
		for _, k := range keys {
			if k.FromTable == table {
				visit(lists[i], k)
			}
		}
	}
}

func (w *warehouse) key(k schemagen.Key, from, to string) schemagen.Key {
	k.FromTable, k.ToTable = fmt.Sprintf(from, k.FromTable), fmt.Sprintf(to, k.ToTable)
	return k
}

func (w *warehouse) renamed(k schemagen.Key) schemagen.Key {
	for joined, table := range map[*string]string{&k.FromColumns: k.FromTable, &k.ToColumns: k.ToTable} {
		columns := strings.Split(*joined, "+")
		for i := range columns {
			columns[i] = w.rename(table, columns[i])
		}
		*joined = strings.Join(columns, "+")
	}
	return k
}

// addSums counts the rows of three children for each of their parents.
func (w *warehouse) addSums() {
	made := 0
	for _, at := range w.random.Perm(len(w.tidy.keys)) {
		k := w.renamed(w.tidy.keys[at])
		if made == 3 || strings.Contains(k.FromColumns, "+") || k.FromTable == k.ToTable {
			continue
		}
		child := w.queries[fmt.Sprintf(w.copy, k.FromTable)]
		k.FromTable += "_by_" + strings.Join(wordsOf(k.FromColumns), "_")
		w.queries[fmt.Sprintf(w.sum, k.FromTable)] = fmt.Sprintf(
			"SELECT %[1]s, count(*) AS row_count, sum(hash(c) %% 1000) / 100 AS total FROM (%[2]s) c WHERE %[1]s IS NOT NULL GROUP BY ALL ORDER BY ALL",
			quote.Name(k.FromColumns), child)
		w.made.keys = append(w.made.keys, w.key(k, w.sum, w.copy))
		made++
	}
}

// addBackup copies most rows of one parent. Its references are those of the table.
func (w *warehouse) addBackup() {
	if len(w.tidy.keys) == 0 {
		return
	}
	table := w.tidy.keys[w.random.IntN(len(w.tidy.keys))].ToTable
	rows := w.queries[fmt.Sprintf(w.source, table)]
	w.queries[fmt.Sprintf(w.backup, table)] = fmt.Sprintf("%[1]s LIMIT (SELECT ceil(count(*) * %[2]g) %[1]s)", rows, []float64{0.9, 1}[w.random.IntN(2)])
	w.eachKeyOf(table, func(list *[]schemagen.Key, k schemagen.Key) { *list = append(*list, w.key(k, w.backup, w.source)) })
}

func (w *warehouse) write(ctx context.Context, db *capi.Database) error {
	paths := slices.DeleteFunc(slices.Sorted(maps.Keys(w.queries)), isUnseen)
	w.random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	final := map[string]string{}
	for i, path := range paths {
		final[path] = path
		if w.isNameless {
			final[path] = fmt.Sprint("t", i+1)
		}
		file := filepath.Join(w.made.folder, final[path]+".parquet")
		if _, err := os.Stat(file); err == nil && *keepDirt {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
			return err
		}
		if _, err := db.Query(ctx, fmt.Sprintf("COPY (%s) TO %s", w.queries[path], quote.String(file))); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	for _, keys := range [][]schemagen.Key{w.made.keys, w.made.unsupported, w.made.undeclared} {
		for i := range keys {
			keys[i].FromTable, keys[i].ToTable = final[keys[i].FromTable], final[keys[i].ToTable]
		}
	}
	return nil
}
