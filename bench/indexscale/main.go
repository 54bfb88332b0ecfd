// Command indexscale builds indexes of some generated records and of ten times as
// many, and counts the bytes that opening each and asking one query reads. With -life it
// times what follows a build: changes, a join, and a search of a slow file.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {
	records := flag.Int("records", 1e5, "the smaller number of records")
	timesLife := flag.Bool("life", false, "time changes, a join and a slow file at that one size")
	earlier := flag.String("earlier", "", "with -life, also time the join in this earlier `program`")
	flag.Parse()
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	if *timesLife {
		life(db, *records, *earlier)
		return
	}
	gbkmv := measure.Command()
	measure.Header("Records:", "Elements:", "Build, CPU time:", "Growth:", "Peak memory:", "File:", "F1:", "Open and one query:", "Share of the file read:")
	var smaller time.Duration
	for _, n := range []int{*records, 10 * *records} {
		data := sets.Synthetic(n)
		path := strings.TrimSuffix(data, ".parquet") + ".gbkmv"
		// With one thread, none of the CPU time is spent waiting.
		before := childTime()
		_, peak := measure.Process(gbkmv, "sql", "-c", fmt.Sprintf("SET threads = 1; SET temp_directory = %s; COPY (FROM %s) TO %s (BUDGET 0.1)",
			source.QuoteString(measure.Folder()), source.QuoteString(data), source.QuoteString(path)))
		elapsed := childTime() - before

		query := queryOf(db, source.QuoteString(data))
		file := measure.Must(os.Open(path))
		counted := &counter{ReaderAt: file}
		var info index.Info
		first := measure.Time(func() {
			ix := measure.Must(index.Read(counted, measure.Must(file.Stat()).Size()))
			measure.Must(ix.Search(query, index.SearchOptions{Threshold: 0.5}))
			info = ix.Info()
		})
		smaller = cmp.Or(smaller, elapsed)
		measure.Row(n, info.Elements, measure.Seconds(elapsed.Seconds()), measure.Times(elapsed.Seconds()/smaller.Seconds()),
			fmt.Sprint(peak, " MiB"), measure.Bytes(info.Bytes), info.Quality.F1,
			measure.Seconds(first.CPU), fmt.Sprintf("%.2f%%", 100*float64(counted.bytes)/float64(info.Bytes)))
		measure.Check(file.Close())
	}
}

func queryOf(db *capi.Database, data string) (query []uint64) {
	for _, row := range measure.Query(db, "SELECT unnest(elements) FROM "+data+" WHERE id = 123") {
		query = append(query, sketchcore.HashInt(row[0].(int64)))
	}
	return query
}

func childTime() time.Duration {
	var usage syscall.Rusage
	measure.Check(syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

type counter struct {
	io.ReaderAt
	bytes int
}

func (c *counter) ReadAt(p []byte, off int64) (int, error) {
	c.bytes += len(p)
	return c.ReaderAt.ReadAt(p, off)
}
