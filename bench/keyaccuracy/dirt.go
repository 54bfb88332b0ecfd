package main

import (
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A dirt spoils a database as an export might. The keys stay what they were.
type dirt struct {
	name string
	// spoil returns a query over the table t, whose rows are numbered from 0 in the column _row.
	spoil func(t *dirtyTable) string
}

// A dirtyTable is what a dirt knows of one table.
type dirtyTable struct {
	rows    int64
	columns []string
	types   map[string]string
	// references are the columns that refer to a key, and parents those that are referred to.
	references, parents []string
	random              *rand.Rand
}

// commonDirt is tried on every database, and rarerDirt takes turns.
var (
	commonDirt = []dirt{{"repeated rows", repeatRows}, {"respelled", respell}, {"parents gone", dropParents}, {"no parent as -1", markNoParent}}
	rarerDirt  = []dirt{
		{"clashing ids", clash}, {"history", addHistory}, {cutShortDirt, cutShort}, {"stray values", addStrays},
		{"row numbers", numberRows}, {snapshotDirt, repeatDaily},
	}
)

const cutShortDirt = "cut short"

// In snapshots each key gains the day as a last column.
const snapshotDirt, snapshotDay = "snapshots", "load_date"

// every is true in about one row of so many, and in one at least.
func (t *dirtyTable) every(rows int) string {
	return fmt.Sprintf("(hash(_row + %d) %% %d = 0 OR _row = %d)", t.random.Uint32(), rows, t.random.Int64N(max(1, t.rows)))
}

// replace is the table with other values in the columns for which change gives an expression.
func (t *dirtyTable) replace(columns []string, change func(column, kind string) string) string {
	changes := []string{"_row AS _row"}
	for _, column := range columns {
		if changed := change(quote.Name(column), t.types[column]); changed != "" {
			changes = append(changes, changed+" AS "+quote.Name(column))
		}
	}
	return "SELECT * REPLACE (" + strings.Join(changes, ", ") + ") FROM t"
}

// onlyReferences are the references that nothing refers to in turn.
func (t *dirtyTable) onlyReferences() []string {
	return slices.DeleteFunc(slices.Clone(t.references), func(c string) bool { return slices.Contains(t.parents, c) })
}

func (t *dirtyTable) pick(forms ...string) string { return forms[t.random.IntN(len(forms))] }

func isInteger(kind string) bool {
	return strings.Contains(kind, "INT") || strings.HasSuffix(kind, ",0)")
}

// repeatRows gives one row in a hundred of each parent twice.
func repeatRows(t *dirtyTable) string {
	if len(t.parents) == 0 {
		return "FROM t"
	}
	return "FROM t UNION ALL FROM t WHERE " + t.every(100)
}

// respell writes half of the references in another way.
func respell(t *dirtyTable) string {
	return t.replace(t.onlyReferences(), func(column, kind string) string {
		form := ""
		switch {
		case t.random.IntN(2) == 0:
		case isInteger(kind):
			form = t.pick("printf('%08d', @::BIGINT)", "@ || '.0'", "'ID-' || @", "'K' || printf('%06d', @::BIGINT)", "' ' || @ || '  '")
		case kind == "VARCHAR" || kind == "UUID":
			flipped := "if(@::VARCHAR = upper(@::VARCHAR), lower(@::VARCHAR), upper(@::VARCHAR))"
			form = t.pick(flipped, "@ || '   '", "'ref:' || @", "if(length(@::VARCHAR) = 36, replace(@::VARCHAR, '-', ''), "+flipped+")")
		case kind == "DATE":
			form = "strftime(@, '%Y%m%d')::INTEGER"
		}
		return strings.ReplaceAll(form, "@", column)
	})
}

// dropParents deletes a seventh of each parent's rows.
func dropParents(t *dirtyTable) string {
	if len(t.parents) == 0 || t.rows < 3 {
		return "FROM t"
	}
	return fmt.Sprintf("FROM t WHERE hash(_row + %d) %% 7 > 0", t.random.Uint32())
}

// markNoParent writes a marker in place of each NULL in a reference, and in a few more rows of half of them.
func markNoParent(t *dirtyTable) string {
	return t.replace(t.onlyReferences(), func(column, kind string) string {
		lost := t.pick("false", t.every(20)+fmt.Sprintf(" AND %d > 10", t.rows))
		switch {
		case isInteger(kind):
			return fmt.Sprintf("if(%s IS NULL OR %s, %s, %[1]s::BIGINT)", column, lost, t.pick("-1", "-1", "0"))
		case kind == "VARCHAR":
			return fmt.Sprintf("if(%s IS NULL OR %s, %s, %[1]s)", column, lost, t.pick("'N/A'", "'N/A'", "''", "'-1'"))
		}
		return ""
	})
}

// changed is the table with one text that is no key spelled differently.
func (t *dirtyTable) changed() string {
	at := slices.IndexFunc(t.columns, func(c string) bool {
		return t.types[c] == "VARCHAR" && !slices.Contains(t.parents, c) && !slices.Contains(t.references, c)
	})
	return t.replace(t.columns[max(0, at):at+1], func(column, _ string) string { return column + " || ' (old)'" })
}

// clash gives one key in fifty of each parent to a second, different row.
func clash(t *dirtyTable) string {
	if len(t.parents) == 0 || t.rows < 10 {
		return "FROM t"
	}
	return "FROM t UNION ALL " + t.changed() + " WHERE " + t.every(50)
}

// addHistory gives a third of the rows of half of the parents an earlier version.
func addHistory(t *dirtyTable) string {
	if len(t.parents) == 0 || t.rows < 10 || t.random.IntN(2) == 0 {
		return "FROM t"
	}
	const changeDay = "DATE '2023-01-01' + (hash(_row) % 300)::INTEGER"
	return fmt.Sprintf("SELECT *, %s AS row_valid_from, NULL::DATE AS row_valid_to FROM t UNION ALL SELECT *, DATE '2020-01-01', %[1]s FROM (%s WHERE %s)",
		changeDay, t.changed(), t.every(3))
}

// cutShort keeps each table's first hundred rows.
func cutShort(*dirtyTable) string { return "FROM t WHERE _row < 100" }

// addStrays puts a value that no parent has in a few rows of half of the references.
func addStrays(t *dirtyTable) string {
	return t.replace(t.onlyReferences(), func(column, kind string) string {
		switch {
		case t.random.IntN(2) == 0 || t.rows < 10:
		case isInteger(kind):
			return fmt.Sprintf("if(%s, %s::BIGINT + %s, %[2]s)", t.every(max(30, int(t.rows)/5)), column, t.pick("900000", "5000"))
		case kind == "VARCHAR":
			return fmt.Sprintf("if(%s, %s || 'x', %[2]s)", t.every(max(30, int(t.rows)/5)), column)
		}
		return ""
	})
}

// numberRows puts a row number in front of every table, as a data frame's export does.
func numberRows(*dirtyTable) string { return "SELECT _row AS export_row, * FROM t" }

// repeatDaily gives every table once for each of three days.
func repeatDaily(*dirtyTable) string {
	return "SELECT t.*, DATE '2024-03-01' + day::INTEGER AS " + snapshotDay + " FROM t, range(3) days(day)"
}

// apply writes a spoiled copy of a database under work, as Parquet. Equal databases give equal copies.
func (dirt *dirt) apply(ctx context.Context, db *capi.Database, d *database, work string) (*database, error) {
	spoiled := *d
	spoiled.folder = filepath.Join(work, "dirty", strings.ReplaceAll(dirt.name, " ", "_"), d.name)
	if dirt.name == snapshotDirt {
		spoiled.keys, spoiled.unsupported = withDay(d.keys), withDay(d.unsupported)
	}
	if _, err := os.Stat(spoiled.folder); err == nil && *keepDirt {
		return &spoiled, nil
	}
	if err := os.MkdirAll(spoiled.folder, 0o755); err != nil {
		return nil, err
	}
	for _, file := range d.files() {
		t, err := describeTable(ctx, db, d, file)
		if err != nil {
			return nil, err
		}
		seed := fnv.New64a()
		seed.Write([]byte(dirt.name + d.name + tableOf(file)))
		t.random = rand.New(rand.NewPCG(seed.Sum64(), 0))
		query := fmt.Sprintf("COPY (WITH t AS (SELECT *, row_number() OVER () - 1 AS _row FROM %s) SELECT * EXCLUDE (_row) FROM (%s)) TO %s",
			quote.String(file), dirt.spoil(t), quote.String(filepath.Join(spoiled.folder, tableOf(file)+".parquet")))
		if _, err := db.Query(ctx, query); err != nil {
			return nil, fmt.Errorf("%s in %s: %w", dirt.name, file, err)
		}
	}
	return &spoiled, nil
}

func withDay(keys []schemagen.Key) (daily []schemagen.Key) {
	for _, key := range keys {
		key.FromColumns, key.ToColumns = key.FromColumns+"+"+snapshotDay, key.ToColumns+"+"+snapshotDay
		daily = append(daily, key)
	}
	return daily
}

func describeTable(ctx context.Context, db *capi.Database, d *database, file string) (*dirtyTable, error) {
	t := &dirtyTable{types: map[string]string{}}
	described, err := db.Query(ctx, fmt.Sprintf("SELECT column_name, column_type, (SELECT count(*) FROM %s) FROM (DESCRIBE FROM %[1]s)", quote.String(file)))
	for _, row := range described {
		name := row[0].(string)
		t.columns, t.types[name], t.rows = append(t.columns, name), row[1].(string), row[2].(int64)
		uses := func(table, columns string) bool {
			return table == tableOf(file) && slices.Contains(strings.Split(columns, "+"), name)
		}
		if slices.ContainsFunc(d.keys, func(k schemagen.Key) bool { return uses(k.FromTable, k.FromColumns) }) {
			t.references = append(t.references, name)
		}
		if slices.ContainsFunc(d.keys, func(k schemagen.Key) bool { return uses(k.ToTable, k.ToColumns) }) {
			t.parents = append(t.parents, name)
		}
	}
	return t, err
}
