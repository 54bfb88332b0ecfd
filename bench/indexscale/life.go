package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/bench/internal/sets"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// life builds an index with the default budget, changes it, joins it, and searches it as a slow file.
func life(db *capi.Database, records int, earlier string) {
	data, path := source.QuoteString(sets.Synthetic(records)), filepath.Join(measure.Folder(), "life.gbkmv")
	built, other := source.QuoteString(path), source.QuoteString(filepath.Join(measure.Folder(), "life-other.gbkmv"))
	measure.Query(db, fmt.Sprintf("CREATE TABLE changed AS FROM %s WHERE id %% 1000 = 0", data))
	measure.Header("Job", "Wall time:", "Share of a build:", "CPU time:")
	var build measure.Cost
	for i, job := range [][2]string{
		{"Build", fmt.Sprintf("COPY (FROM %s) TO %s", data, built)},
		{"Replace 0.1% with `MERGE`", fmt.Sprintf("COPY changed TO %s (MERGE %s)", other, built)},
		{"Replace 0.1% with a segment", "COPY changed TO " + other},
	} {
		cost := measure.Time(func() { measure.Query(db, job[1]) })
		if i == 0 {
			build = cost
		}
		measure.Row(job[0], measure.Seconds(cost.Wall), fmt.Sprintf("%.1f%%", 100*cost.Wall/build.Wall), measure.Seconds(cost.CPU))
	}
	searchSlowly(path, queryOf(db, data))
	timeJoins(built, earlier)
}

func timeJoins(built, earlier string) {
	measure.Header("`gbkmv_join` at 0.8", "Wall time:", "CPU time:", "Earlier program's wall time:")
	for _, job := range [][2]string{{"All pairs", ""}, {"`LIMIT 10`", " LIMIT 10"}} {
		run := func(program string) measure.Cost {
			return measure.Time(func() { measure.Run(program, "sql", "-c", "FROM gbkmv_join("+built+", threshold := 0.8)"+job[1]) })
		}
		now, before := run(measure.Command()), "–"
		if earlier != "" {
			wall := run(earlier).Wall
			before = fmt.Sprintf("%s (%s)", measure.Seconds(wall), measure.Times(wall/now.Wall))
		}
		measure.Row(job[0], measure.Seconds(now.Wall), measure.Seconds(now.CPU), before)
	}
}

// A slowFile takes as long over a read as an object store does.
type slowFile struct {
	io.ReaderAt
	reads atomic.Int64
}

func (f *slowFile) ReadAt(p []byte, offset int64) (int, error) {
	f.reads.Add(1)
	time.Sleep(30 * time.Millisecond)
	return f.ReaderAt.ReadAt(p, offset)
}

func searchSlowly(path string, query []uint64) {
	file := measure.Must(os.Open(path))
	defer file.Close()
	size := measure.Must(file.Stat()).Size()
	measure.Header("Open and one query, at 30 ms a read", "Reads:", "Wall time:")
	row := func(name string, open func(io.ReaderAt) (*index.Index, error)) {
		slow := &slowFile{ReaderAt: file}
		cost := measure.Time(func() { measure.Must(measure.Must(open(slow)).Search(query, index.SearchOptions{Threshold: 0.5})) })
		measure.Row(name, slow.reads.Load(), measure.Seconds(cost.Wall))
	}
	var cache index.PageCache
	cached := func(r io.ReaderAt) (*index.Index, error) { return cache.Read(path, r, size) }
	row("Each read in turn", func(r io.ReaderAt) (*index.Index, error) { return index.Read(r, size) })
	row("As a remote file is read", cached)
	row("The same again", cached)
}
