// Command indexscale builds indexes of some generated records and of ten times as
// many, and counts the bytes that opening each and asking one query reads.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func main() {
	records := flag.Int("records", 1e6, "the smaller number of records")
	flag.Parse()
	gbkmv := measure.Command()
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	for _, n := range []int{*records, 10 * *records} {
		data := sets.Synthetic(n)
		path := strings.TrimSuffix(data, ".parquet") + ".gbkmv"
		elapsed, peak := measure.Process(gbkmv, "sql", "-c", fmt.Sprintf("SET temp_directory = %s; COPY (FROM %s) TO %s (BUDGET 0.1)",
			source.QuoteString(measure.Folder()), source.QuoteString(data), source.QuoteString(path)))

		var query []uint64
		for _, row := range measure.Query(db, "SELECT unnest(elements) FROM "+source.QuoteString(data)+" WHERE id = 12345") {
			query = append(query, sketchcore.HashInt(row[0].(int64)))
		}
		file := measure.Must(os.Open(path))
		counted, start := &counter{ReaderAt: file}, time.Now()
		ix := measure.Must(index.Read(counted, measure.Must(file.Stat()).Size()))
		matches := measure.Must(ix.Search(query, index.SearchOptions{Threshold: 0.5}))
		info := ix.Info()
		fmt.Printf("%d records, %d elements: built in %.1f s and %d MiB; %d bytes, F1 %.2f\n", n, info.Elements, elapsed.Seconds(), peak, info.Bytes, info.Quality.F1)
		fmt.Printf("  open and one query (%d matches): %.1f ms, reading %.2f%% of the file\n",
			len(matches), 1e3*time.Since(start).Seconds(), 100*float64(counted.bytes)/float64(info.Bytes))
		measure.Check(file.Close())
	}
}

type counter struct {
	io.ReaderAt
	bytes int
}

func (c *counter) ReadAt(p []byte, off int64) (int, error) {
	c.bytes += len(p)
	return c.ReaderAt.ReadAt(p, off)
}
