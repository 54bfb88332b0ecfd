// Command hosts measures gbkmv inside someone else's DuckDB, embedded and stock: foreign keys of the caller's own
// tables against the floor, and very many small groups against count(DISTINCT).
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

var tpchTables = []string{"customer", "lineitem", "nation", "orders", "part", "partsupp", "region", "supplier"}

func main() {
	rounds := flag.Int("rounds", 11, "timed rounds")
	scale := flag.Float64("scale", 1, "scale of TPC-H; 0 leaves it out")
	groups := flag.Int("groups", 3e6, "groups of three values; 0 leaves them out")
	extension := flag.String("extension", "../build/gbkmv.duckdb_extension", "the loadable extension's `file`")
	stock := flag.String("stock", "../build/duckdb-*", "a `glob` of the folders that hold stock DuckDB for Python")
	flag.Parse()

	hosts := []host{embedded()}
	for _, folder := range measure.Must(filepath.Glob(*stock)) {
		hosts = append(hosts, inPython(folder, *extension))
	}
	if *scale > 0 {
		compareKeys(hosts, *scale, *rounds)
	}
	if *groups > 0 {
		compareGroups(hosts, *groups, *rounds)
	}
}

func compareKeys(hosts []host, scale float64, rounds int) {
	writeTPCH(scale)
	setup := "SET memory_limit = '2GB'; ATTACH " + quote.String(tpchFile(scale)) + " AS tpch (READ_ONLY); USE tpch"
	keys := "FROM query(gbkmv_foreign_keys_sql(" + quote.List(tpchTables) + "))"
	measure.Header(fmt.Sprint("TPC-H, scale ", scale), "Floor:", "`gbkmv_foreign_keys_sql`:", "Ratio:", "Floor's memory:", "Its memory:")
	for _, h := range hosts {
		base, ours := h.compare(rounds, setup, measure.FloorScript(tpchTables...), keys)
		measure.Row(h.name, measure.Seconds(base.seconds), measure.Seconds(ours.seconds), measure.Times(ours.seconds/base.seconds),
			measure.Bytes(base.peak), measure.Bytes(ours.peak))
	}
}

func compareGroups(hosts []host, groups, rounds int) {
	setup := "SET memory_limit = '200MB'; SET temp_directory = " + quote.String(filepath.Join(measure.Folder(), "spill-groups"))
	measure.Header("Host", "GROUP BY", "`count(DISTINCT)`:", "`gbkmv_build`:", "Ratio:", "Its memory:", "`gbkmv_build`'s:", "Ratio:")
	for _, h := range hosts {
		for _, key := range []string{"i // 3", fmt.Sprint("i % ", groups)} {
			query := func(aggregate string) string {
				return fmt.Sprintf("SELECT max(a) FROM (SELECT %s AS a FROM range(%d) t(i) GROUP BY %s)", aggregate, 3*groups, key)
			}
			base, ours := h.compare(rounds, setup, query("count(DISTINCT i)"), query("gbkmv_build(i)"))
			measure.Row(h.name, "`"+key+"`", measure.Seconds(base.seconds), measure.Seconds(ours.seconds), measure.Times(ours.seconds/base.seconds),
				measure.Bytes(base.peak), measure.Bytes(ours.peak), measure.Times(float64(ours.peak)/float64(base.peak)))
		}
	}
}

func tpchFile(scale float64) string {
	return filepath.Join(measure.Folder(), fmt.Sprint("tpch-", scale, ".duckdb"))
}

// writeTPCH makes a DuckDB file in a format that every host reads, unless it is there already.
func writeTPCH(scale float64) {
	_, err := os.Stat(tpchFile(scale))
	if err == nil {
		return
	}
	folder, partial := measure.TPCH(scale), tpchFile(scale)+".partial"
	measure.Check(os.RemoveAll(partial))
	db := measure.Must(capi.Open(map[string]string{"memory_limit": "4GB"}))
	measure.Query(db, "ATTACH "+quote.String(partial)+" AS tpch (STORAGE_VERSION 'v1.5.0')")
	for _, table := range tpchTables {
		measure.Query(db, "CREATE TABLE tpch."+table+" AS FROM "+quote.String(filepath.Join(folder, table+".parquet")))
	}
	db.Close()
	measure.Check(os.Rename(partial, tpchFile(scale)))
}
