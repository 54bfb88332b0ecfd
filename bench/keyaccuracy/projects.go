package main

import (
	"context"
	"embed"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// projectFiles are small warehouses in SQL. projects/macros.sql explains their labels.
//
//go:embed projects
var projectFiles embed.FS

const projectMacros = "projects/macros.sql"

var (
	labelledTable = regexp.MustCompile(`(?m)((?:^--@.*\n)+)create table (\S+) as((?s:.*))`)
	tableRead     = regexp.MustCompile(`(?:from|join)\s+([\w.]+)`)
	realTableRead = regexp.MustCompile(`real_table\('(\w+)'`)
)

// projectDatabases builds the projects under work, except those that start from a database which is not in realFolder.
func projectDatabases(ctx context.Context, work, realFolder string, withAside bool) (all []*database, err error) {
	files, _ := fs.Glob(projectFiles, "projects/*.sql")
	if withAside {
		aside, _ := fs.Glob(projectFiles, "projects/aside/*.sql")
		files = append(files, aside...)
	}
	for _, file := range files {
		if file == projectMacros {
			continue
		}
		d, err := projectDatabase(ctx, work, realFolder, file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		if d != nil {
			all = append(all, d)
		}
	}
	return all, nil
}

// projectDatabase builds one project, unless an earlier run did so from the same SQL. It gives nil if a source is missing.
func projectDatabase(ctx context.Context, work, realFolder, file string) (*database, error) {
	macros, macrosErr := projectFiles.ReadFile(projectMacros)
	sql, err := projectFiles.ReadFile(file)
	if err := errors.Join(macrosErr, err); err != nil {
		return nil, err
	}
	script := string(macros) + string(sql)
	sources := realTableRead.FindAllStringSubmatch(string(sql), -1)
	for _, source := range sources {
		if _, err := os.Stat(filepath.Join(realFolder, source[1], "tables")); realFolder == "" || errors.Is(err, os.ErrNotExist) {
			return nil, nil
		}
	}
	if len(sources) > 0 {
		script = "set variable real_databases = " + quote.String(realFolder) + ";\n" + script
	}
	name := "projects-" + tableOf(file)
	folder := filepath.Join(work, "projects", tableOf(file))
	// The script is written last, so a build that was cut short is done again.
	builtFrom := filepath.Join(folder, "built.sql")
	if earlier, _ := os.ReadFile(builtFrom); string(earlier) != script {
		if err := buildProject(ctx, script, folder); err != nil {
			return nil, err
		}
		if err := os.WriteFile(builtFrom, []byte(script), 0o644); err != nil {
			return nil, err
		}
	}
	d := &database{name: name, family: name, collection: "projects", origin: complete, folder: filepath.Join(folder, "tables")}
	if path.Base(path.Dir(file)) == "aside" {
		d.origin = setAside
	}
	return d, d.readKeys(filepath.Join(folder, "foreign_keys.csv"))
}

// A projectTable is what the label and the query of a table say.
type projectTable struct {
	layer, grain string
	keys, reads  []string
}

// runProject runs a script, and gives its labelled tables by their names.
func runProject(ctx context.Context, db *capi.Database, script string) (map[string]projectTable, error) {
	if _, err := db.Query(ctx, script); err != nil {
		return nil, err
	}
	tables := map[string]projectTable{}
	for statement := range strings.SplitSeq(strings.TrimSpace(script), ";\n") {
		if !strings.Contains("\n"+statement, "\n--@") {
			continue
		}
		match := labelledTable.FindStringSubmatch(statement)
		if match == nil || strings.Count(match[1], "|") != 2 {
			return nil, fmt.Errorf("expected `--@ layer | grain | keys` and then `create table NAME as` in: %s", statement)
		}
		fields := strings.Split(strings.ReplaceAll(match[1], "--@", ""), "|")
		t := projectTable{layer: strings.TrimSpace(fields[0]), grain: strings.TrimSpace(fields[1])}
		for key := range strings.SplitSeq(fields[2], ",") {
			if key = strings.TrimSpace(key); key != "" {
				t.keys = append(t.keys, key)
			}
		}
		for _, read := range tableRead.FindAllStringSubmatch(match[3], -1) {
			// A source reads other tables only to make up its rows.
			if _, ok := tables[read[1]]; ok && t.layer != "raw" && !slices.Contains(t.reads, read[1]) {
				t.reads = append(t.reads, read[1])
			}
		}
		tables[match[2]] = t
	}
	return tables, nil
}

// buildProject writes a script's tables and labels as realDatabases reads them.
func buildProject(ctx context.Context, script, folder string) error {
	db, err := capi.Open(map[string]string{"threads": "1"}) // so that rows keep one order
	if err != nil {
		return err
	}
	defer db.Close()
	tables, err := runProject(ctx, db, script)
	if err != nil {
		return err
	}
	if err := errors.Join(os.RemoveAll(folder), os.MkdirAll(filepath.Join(folder, "tables"), 0o755)); err != nil {
		return err
	}
	keys := [][]string{{"from_table", "from_columns", "to_table", "to_columns", "containment"}}
	grains, lineage := [][]string{{"table", "layer", "grain"}}, [][]string{{"table", "upstream"}}
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		t := tables[name]
		if err := exportTable(ctx, db, name, filepath.Join(folder, "tables", name+".parquet")); err != nil {
			return err
		}
		grains = append(grains, []string{name, t.layer, t.grain})
		for _, read := range t.reads {
			lineage = append(lineage, []string{name, read})
		}
		for _, label := range t.keys {
			key := schemagen.Key{FromTable: name}
			key.FromColumns, key.ToTable, _ = strings.Cut(label, ">")
			key.ToTable, key.ToColumns, _ = strings.Cut(key.ToTable, ":")
			parent, ok := tables[key.ToTable]
			if !ok {
				return fmt.Errorf("%s: the key %s names no labelled table", name, label)
			}
			if key.ToColumns == "" {
				key.ToColumns = parent.grain
			}
			share, err := containmentOf(ctx, db, key)
			if err != nil {
				return fmt.Errorf("%s: the key %s: %w", name, label, err)
			}
			keys = append(keys, []string{name, key.FromColumns, key.ToTable, key.ToColumns, fmt.Sprint(share)})
		}
	}
	return errors.Join(
		writeRecords(filepath.Join(folder, "foreign_keys.csv"), keys),
		writeRecords(filepath.Join(folder, "tables.csv"), grains),
		writeRecords(filepath.Join(folder, "lineage.csv"), lineage))
}

// exportTable keeps sums of integers whole. As HUGEINT they would become DOUBLE in Parquet.
func exportTable(ctx context.Context, db *capi.Database, table, file string) error {
	described, err := db.Query(ctx, "DESCRIBE "+table)
	if err != nil {
		return err
	}
	var columns []string
	for _, row := range described {
		column := quote.Name(row[0].(string))
		if row[1] == "HUGEINT" {
			column += "::BIGINT AS " + column
		}
		columns = append(columns, column)
	}
	_, err = db.Query(ctx, fmt.Sprintf("COPY (SELECT %s FROM %s) TO %s", strings.Join(columns, ", "), table, quote.String(file)))
	return err
}

// containmentOf gives the share of the child's distinct tuples without a NULL that the parent has.
// They are compared as text, but 1.0 equals 1, and midnight equals its date.
func containmentOf(ctx context.Context, db *capi.Database, key schemagen.Key) (float64, error) {
	tuples := func(table, columns string) string {
		var texts []string
		for column := range strings.SplitSeq(columns, "+") {
			texts = append(texts, `regexp_replace(`+quote.Name(column)+`::VARCHAR, '( 00:00:00|\.0+)$', '')`)
		}
		return fmt.Sprintf("FROM (SELECT DISTINCT %s FROM %s) WHERE COLUMNS(*) IS NOT NULL", strings.Join(texts, ", "), table)
	}
	rows, err := db.Query(ctx, fmt.Sprintf(`WITH child AS (%s)
		SELECT (SELECT count(*) FROM (FROM child INTERSECT %s)) / nullif(count(*), 0) FROM child`,
		tuples(key.FromTable, key.FromColumns), tuples(key.ToTable, key.ToColumns)))
	if err != nil {
		return 0, err
	}
	share, ok := rows[0][0].(float64)
	if !ok {
		return 0, errors.New("its columns have no values")
	}
	return share, nil
}

func writeRecords(file string, records [][]string) error {
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(records); err != nil {
		return err
	}
	return os.WriteFile(file, []byte(text.String()), 0o644)
}
