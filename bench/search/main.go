// Command search times the index, at a budget of 0.1 and threshold 0.5, against a
// plain inverted index in memory and against SQL over the raw lists.
package main

import (
	"flag"
	"fmt"
	"log"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {
	synthetic := flag.Int("synthetic", 0, "use so many generated records instead of files")
	inSQL := flag.Bool("sql", true, "also time the searches in SQL")
	flag.Parse()
	files := flag.Args()
	if *synthetic > 0 {
		files = []string{sets.Synthetic(*synthetic)}
	}
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	headings := []string{"Collection", "Search:", "First 500 searches:", "Plain inverted index:"}
	if *inSQL {
		headings = append(headings, "`gbkmv_search`, one thread:", "All threads:", "Plain SQL, against all threads:")
	}
	measure.Header(headings...)
	for _, file := range sets.Files(files) {
		c := sets.Load(db, file)
		ix, path := c.Build(index.Options{Budget: measure.Must(sketchcore.ParseBudget("0.1"))}, nil)
		queries := c.Draw(500)
		cells := append([]any{c.Name}, inGo(c, ix, queries)...)
		if *inSQL {
			cells = append(cells, compareSQL(db, file, path, queries)...)
		}
		measure.Row(cells...)
		measure.Check(ix.Close())
	}
}

func versus(seconds, index float64) string {
	return measure.Seconds(seconds) + " (" + measure.Times(seconds/index) + ")"
}

// inGo gives the CPU time of a search on one thread.
func inGo(c *sets.Collection, ix *index.Index, queries []sets.Record) []any {
	const passes = 4 // so that each job runs mostly from a cache that it warmed itself
	asking := func(passes int, search func(query []uint64)) measure.Job {
		return measure.Job{Run: func() {
			for range passes {
				for _, q := range queries {
					search(q.Elements)
				}
			}
		}}
	}
	search := func(query []uint64) { measure.Must(ix.Search(query, index.SearchOptions{Threshold: 0.5})) }
	n := float64(len(queries))
	first := measure.Time(asking(1, search).Run)
	costs := measure.Medians(5, asking(passes, search), asking(passes, func(query []uint64) { c.Search(query, 0.5) }))
	own := costs[0].CPU / passes / n
	return []any{measure.Seconds(own), measure.Seconds(first.CPU / n), versus(costs[1].CPU/passes/n, own)}
}

// compareSQL gives the wall time of a search. Plain SQL gets only ten queries, a
// statement each in the faster of two spellings; the index gets each of them 200 times.
func compareSQL(db *capi.Database, file, path string, queries []sets.Record) []any {
	const few, repeats = 10, 200
	var keys []string
	for _, q := range queries[:few] {
		keys = append(keys, fmt.Sprint(q.Key))
	}
	measure.Query(db, fmt.Sprintf(`CREATE OR REPLACE TABLE records AS SELECT id, list_distinct(elements) AS elements FROM %s;
		CREATE OR REPLACE TABLE few AS FROM records WHERE id IN (%s);
		CREATE OR REPLACE TABLE repeated AS SELECT few.* FROM range(%d), few`, source.QuoteString(file), strings.Join(keys, ", "), repeats))
	job := func(sql string) measure.Job { return measure.Job{Run: func() { measure.Query(db, sql) }} }
	// A variable lasts only for its script, so setting it is timed too, and then taken off.
	each := func(sql string) (script string) {
		for _, key := range keys {
			script += "SET VARIABLE q = (SELECT elements FROM few WHERE id = " + key + ");" + strings.ReplaceAll(sql, "$query", "getvariable('q')")
		}
		return script
	}
	spellings := []string{
		each("SELECT id FROM records WHERE len(list_intersect(elements, $query)) >= 0.5 * len($query);"),
		each(`SELECT id FROM (SELECT id, unnest(elements) AS e FROM records) WHERE e IN (SELECT unnest($query))
			GROUP BY id HAVING count(*) >= 0.5 * len($query);`),
	}
	for _, script := range spellings {
		if len(measure.Query(db, script)) == 0 {
			log.Fatal("plain SQL did not find the query's own record")
		}
	}
	search := fmt.Sprintf("SELECT sum(len(gbkmv_search(%s, elements, 0.5))) FROM repeated", source.QuoteString(path))
	costs := measure.Medians(3, job("SET threads = 1;"+search+";RESET threads"), job(search), job(spellings[0]), job(spellings[1]), job(each("")))
	all := costs[1].Wall / few / repeats
	return []any{measure.Seconds(costs[0].Wall / few / repeats), measure.Seconds(all), versus((min(costs[2].Wall, costs[3].Wall)-costs[4].Wall)/few, all)}
}
