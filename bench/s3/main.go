// Command s3 counts the requests and bytes that discovery needs to read TPC-H from an S3 server on loopback, beside those
// of one scan. `make s3` installs the server and the DuckDB that reads from it.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/s3test"
	"github.com/gbkmv/gbkmv/internal/source"
)

var scale = flag.Float64("scale", 1, "TPC-H's scale factor")

// noCache stands for data that is larger than memory.
const noCache = "SET GLOBAL enable_external_file_cache = false"

func main() {
	flag.Parse()
	ctx := context.Background()
	folder := measure.TPCH(*scale)
	bucket := "s3://" + filepath.Base(folder) + "/"
	store := measure.Must(s3test.Serve(measure.Must(filepath.Abs("../build/s3")), filepath.Dir(folder)))

	var tables []string
	for _, entry := range measure.Must(os.ReadDir(folder)) {
		tables = append(tables, source.QuoteString(bucket+entry.Name()))
	}
	scan := func(host *s3test.Host) {
		measure.Must(host.Query(ctx, store.SecretSQL()))
		for _, table := range tables {
			measure.Must(host.Query(ctx, measure.FloorScript(table)))
		}
	}
	keys := func(host *s3test.Host) {
		catalog := measure.Must(host.Open(ctx, []string{bucket}, discover.Options{Strict: true}))
		measure.Must(catalog.ForeignKeys(ctx, discover.KeyOptions{}))
		measure.Check(catalog.Close())
	}

	measure.Header(fmt.Sprint("TPC-H at scale ", *scale), "Requests:", "Bytes:")
	var floor s3test.Traffic
	for _, job := range []struct {
		name, setting string
		run           func(*s3test.Host)
	}{
		{"One scan", "", scan},
		{"`fks`", "", keys},
		{"`fks`, with DuckDB's cache of files off", noCache, keys},
	} {
		host := measure.Must(store.NewHost())
		if job.setting != "" {
			measure.Must(host.Query(ctx, job.setting))
		}
		job.run(host)
		host.Close()
		used := store.Traffic()
		if floor.Requests == 0 {
			floor = used
		}
		measure.Row(job.name,
			fmt.Sprintf("%d (%s)", used.Requests, measure.Times(float64(used.Requests)/float64(floor.Requests))),
			fmt.Sprintf("%s (%s)", measure.Bytes(used.Bytes), measure.Times(float64(used.Bytes)/float64(floor.Bytes))))
	}
	measure.Check(store.Close())
}
