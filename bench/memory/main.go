// Command memory measures time and peak memory where size is the difficulty: many
// columns, and ten times the data.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
)

func main() {
	tables := flag.Int("tables", 2000, "tables of 20 columns")
	scale := flag.Float64("scale", 1, "the smaller of two TPC-H scale factors; 0 leaves them out")
	flag.Parse()

	gbkmv := measure.Command()
	measure.Header("Job", "Wall time", "Peak memory")
	run := func(name string, arguments ...string) {
		elapsed, peak := measure.Process(gbkmv, arguments...)
		measure.Row(name, measure.Seconds(elapsed.Seconds()), fmt.Sprint(peak, " MiB"))
	}
	lake := manyColumns(*tables)
	for _, threshold := range []string{"1", "0.8"} {
		run(fmt.Sprint("`inds`, ", *tables*20, " columns, threshold ", threshold), "inds", lake, "--threshold", threshold)
	}
	for _, s := range []float64{*scale, 10 * *scale} {
		for _, command := range []string{"profile", "inds"} {
			if s > 0 {
				run(fmt.Sprint("`", command, "`, TPC-H scale ", s), command, measure.TPCH(s), "--memory-limit", "2GB")
			}
		}
	}
}

// manyColumns writes tables whose columns draw on 4,000 domains, of numbers and
// of text, so that each column meets about ten others. One table in fifty is too
// long for its sketches.
func manyColumns(tables int) string {
	folder := filepath.Join(measure.Folder(), fmt.Sprint("columns-", tables))
	if os.Mkdir(folder, 0o755) != nil {
		return folder
	}
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	for t := range tables {
		columns, rows := make([]string, 20), 100+t%10*100
		if t%50 == 0 {
			rows = 20000
		}
		for c := range columns {
			domain := (t*7919 + c*104729) % 4001
			columns[c] = fmt.Sprintf("%d + i AS c%d", domain*100000, c)
			if domain%2 == 0 {
				columns[c] = "'v' || (" + strings.Replace(columns[c], " AS", ") AS", 1)
			}
		}
		file := source.QuoteString(filepath.Join(folder, fmt.Sprint("t", t, ".parquet")))
		measure.Query(db, fmt.Sprintf("COPY (SELECT %s FROM range(%d) t(i)) TO %s", strings.Join(columns, ", "), rows, file))
	}
	return folder
}
