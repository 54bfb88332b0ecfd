// Command search times the index, at a budget of 0.1 and threshold 0.5, against a
// plain inverted index in memory and against SQL over the raw lists.
package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/capi"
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
	for _, file := range sets.Files(files) {
		c := sets.Load(db, file)
		ix, path := c.Build(index.Options{Budget: measure.Must(sketchcore.ParseBudget("0.1"))}, nil)
		queries := c.Draw(500)
		search := func(ix *index.Index) {
			for _, q := range queries {
				measure.Must(ix.Search(q.Elements, index.SearchOptions{Threshold: 0.5}))
			}
		}
		fmt.Printf("%s, %d queries on one thread\n", c.Name, len(queries))
		measure.SideBySide(15,
			measure.Job{Name: "index", Run: func() { search(ix) }},
			measure.Job{Name: "plain inverted index", Run: func() {
				for _, q := range queries {
					c.Search(q.Elements, 0.5)
				}
			}},
			measure.Job{Name: "index, newly opened", Run: func() {
				fresh := measure.Must(index.Open(path))
				defer fresh.Close()
				search(fresh)
			}})
		if *inSQL {
			compareSQL(db, file, path, slices.Clone(queries))
		}
		measure.Check(ix.Close())
	}
}

// compareSQL gives plain SQL only a few of the queries, and the index each of
// those a hundred times, so that a ratio of 1 means 100 times faster.
func compareSQL(db *capi.Database, file, path string, queries []sets.Record) {
	keys := make([]string, len(queries))
	for i, q := range queries {
		keys[i] = fmt.Sprint(q.Key)
	}
	measure.Query(db, fmt.Sprintf(`CREATE OR REPLACE TABLE records AS SELECT id, list_distinct(elements) AS elements FROM %s;
		CREATE OR REPLACE TABLE few AS FROM records WHERE id IN (%s);
		CREATE OR REPLACE TABLE repeated AS SELECT few.* FROM range(100), few`, source.QuoteString(file), strings.Join(keys[:10], ", ")))
	job := func(name, sql string) measure.Job {
		return measure.Job{Name: name, Run: func() { measure.Query(db, sql) }}
	}
	search := fmt.Sprintf("SELECT sum(len(gbkmv_search(%s, elements, 0.5))) FROM repeated", source.QuoteString(path))
	each := func(sql string) (script string) {
		for _, key := range keys[:10] {
			script += "SET VARIABLE q = (SELECT elements FROM few WHERE id = " + key + ");" + sql + ";"
		}
		return script
	}
	measure.SideBySide(3,
		job("gbkmv_search, 1,000 queries", search),
		job("the same on one thread", "SET threads = 1;"+search+";RESET threads"),
		job("list_intersect, 10 queries", each(
			"SELECT id FROM records WHERE len(list_intersect(elements, getvariable('q'))) >= 0.5 * len(getvariable('q'))")),
		job("unnest and join, 10 queries", each(
			`SELECT id FROM (SELECT id, unnest(elements) AS e FROM records) WHERE e IN (SELECT unnest(getvariable('q')))
			GROUP BY id HAVING count(*) >= 0.5 * len(getvariable('q'))`)),
		job("gbkmv_contains, 10 queries", each("SELECT key FROM gbkmv_contains("+source.QuoteString(path)+", getvariable('q'))")))
}
