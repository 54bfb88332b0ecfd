package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

const lastPeriod = 60

var partitioned = []string{"orders", "lineitem"}

// A lake is TPC-H, with the orders and their lines partitioned by the date of the order.
type lake struct {
	name, tables string
	// last is what adds the last partition, as a path within a partitioned table.
	last string
}

func newLake(format string, scale float64) lake {
	root := filepath.Join(measure.Folder(), fmt.Sprint("periods-", format, "-", scale))
	l := lake{name: map[string]string{"parquet": "Parquet", "csv": "CSV", "delta": "Delta"}[format], tables: filepath.Join(root, "tables")}
	l.last = fmt.Sprint("period=", lastPeriod)
	if format == "delta" {
		l.last = fmt.Sprintf("_delta_log/%020d.json", 1)
	}
	done := filepath.Join(root, "done")
	if _, err := os.Stat(done); err != nil {
		measure.Check(os.RemoveAll(root))
		l.write(format, scale)
		measure.Check(os.WriteFile(done, nil, 0o644))
		time.Sleep(2 * time.Second) // a file that has only just been written is hashed on every run
	}
	return l
}

func (l lake) write(format string, scale float64) {
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	measure.Check(os.MkdirAll(l.tables, 0o755))
	extension := strings.Replace(format, "delta", "parquet", 1)
	for _, file := range measure.Must(filepath.Glob(filepath.Join(measure.TPCH(scale), "*.parquet"))) {
		name := strings.TrimSuffix(filepath.Base(file), ".parquet")
		measure.Query(db, fmt.Sprintf("CREATE VIEW %s AS FROM %s", name, quote.String(file)))
		if name != "orders" && name != "lineitem" {
			measure.Query(db, fmt.Sprintf("COPY %s TO %s", name, quote.String(filepath.Join(l.tables, name+"."+extension))))
		}
	}
	period := fmt.Sprintf("(o_orderdate - DATE '1992-01-01') * %d // 2406 AS period", lastPeriod+1)
	for name, query := range map[string]string{
		"orders":   "SELECT *, " + period + " FROM orders",
		"lineitem": "SELECT lineitem.*, " + period + " FROM lineitem JOIN orders ON l_orderkey = o_orderkey ORDER BY l_orderkey, l_linenumber",
	} {
		folder := filepath.Join(l.tables, name)
		measure.Query(db, fmt.Sprintf("COPY (%s) TO %s (FORMAT %s, PARTITION_BY period, FILENAME_PATTERN 'part-{i}')", query, quote.String(folder), extension))
		if format == "delta" {
			writeLog(db, folder, query)
		}
	}
}

// writeLog makes a Delta table of a folder, whose second commit appends the last partition.
func writeLog(db *capi.Database, folder, query string) {
	type object = map[string]any
	types := strings.NewReplacer("BIGINT", "long", "VARCHAR", "string")
	var fields []object
	for _, row := range measure.Query(db, "DESCRIBE "+query) {
		fields = append(fields, object{"name": row[0], "type": strings.ToLower(types.Replace(fmt.Sprint(row[1]))), "nullable": true, "metadata": object{}})
	}
	schema := string(measure.Must(json.Marshal(object{"type": "struct", "fields": fields})))
	commits := [2][]object{{
		{"protocol": object{"minReaderVersion": 1, "minWriterVersion": 2}},
		{"metaData": object{"id": "1", "format": object{"provider": "parquet"}, "schemaString": schema, "partitionColumns": []string{"period"}}},
	}}
	for period := range lastPeriod + 1 {
		for _, file := range measure.Must(filepath.Glob(filepath.Join(folder, fmt.Sprint("period=", period), "*"))) {
			commits[period/lastPeriod] = append(commits[period/lastPeriod], object{"add": object{
				"path": measure.Must(filepath.Rel(folder, file)), "size": measure.Must(os.Stat(file)).Size(),
				"partitionValues": object{"period": fmt.Sprint(period)}, "dataChange": true,
			}})
		}
	}
	measure.Check(os.Mkdir(filepath.Join(folder, "_delta_log"), 0o755))
	for version, actions := range commits {
		var text []byte
		for _, action := range actions {
			text = append(append(text, measure.Must(json.Marshal(action))...), '\n')
		}
		measure.Check(os.WriteFile(filepath.Join(folder, "_delta_log", fmt.Sprintf("%020d.json", version)), text, 0o644))
	}
}

// setLast puts the last partition in its tables, or aside.
func (l lake) setLast(isThere bool) {
	for _, name := range partitioned {
		from, to := filepath.Join(l.tables, name, l.last), filepath.Join(l.tables, "..", name+"-last")
		if isThere {
			from, to = to, from
		}
		if _, err := os.Stat(from); err == nil {
			measure.Check(os.Rename(from, to))
		}
	}
}
