// Command sources times the command line on a lake of small CSV files, and on
// TPC-H as Parquet and as CSV.
package main

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/capi"
	"github.com/gbkmv/gbkmv/internal/column"
	"github.com/gbkmv/gbkmv/internal/source"
)

var (
	lake    = flag.String("lake", "../../shared/data/lake/fivethirtyeight", "a folder of CSV files; empty to leave the lake out")
	copies  = flag.Int("copies", 1, "how many copies of the lake to read as one")
	scale   = flag.Float64("scale", 1, "TPC-H's scale factor; 0 to leave it out")
	rounds  = flag.Int("rounds", 3, "timed rounds")
	program = flag.String("gbkmv", "", "the command line, if it is built already")
)

func main() {
	if flag.Parse(); *program == "" {
		*program = measure.Command()
	}
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	if *lake != "" {
		timeLake(db)
	}
	if *scale > 0 {
		timeTPCH(db)
	}
}

func command(name string, arguments ...string) measure.Job {
	return measure.Job{Name: name, Run: func() { measure.Check(exec.Command(*program, append(arguments, "--quiet")...).Run()) }}
}

// readCSV hashes every value of each file. One that DuckDB cannot read costs what it takes to fail.
func readCSV(db *capi.Database, folder string) measure.Job {
	return measure.Job{Name: "a loop of read_csv and hash", Run: func() {
		measure.Check(filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(path, ".csv") {
				_, _ = db.Query(context.Background(), "SELECT bit_xor(hash(*COLUMNS(*))) FROM read_csv("+source.QuoteString(path)+")")
			}
			return err
		}))
	}}
}

func timeLake(db *capi.Database) {
	folder := *lake
	if *copies > 1 {
		folder = measure.Must(os.MkdirTemp(measure.Folder(), "lake"))
		defer os.RemoveAll(folder)
		for i := range *copies {
			measure.Check(os.CopyFS(filepath.Join(folder, fmt.Sprint("copy", i)), os.DirFS(*lake)))
		}
	}
	measure.SideBySide(*rounds, readCSV(db, folder), command("profile", "profile", folder), command("inds --min-distinct 10", "inds", folder, "--min-distinct", "10"))
}

func timeTPCH(db *capi.Database) {
	ctx, parquet := context.Background(), measure.TPCH(*scale)
	files := measure.Must(filepath.Glob(filepath.Join(parquet, "*.parquet")))
	discard := func() func([]column.Vector) error { return func([]column.Vector) error { return nil } }
	measure.SideBySide(*rounds,
		measure.Job{Name: "scan of read_parquet", Run: func() {
			for _, file := range files {
				measure.Check(db.Scan(ctx, "FROM read_parquet("+source.QuoteString(file)+")", discard))
			}
		}},
		measure.Job{Name: "the same as a source", Run: func() {
			set := measure.Must(source.Open(ctx, db, []string{parquet}, source.Options{}))
			defer set.Close()
			for _, table := range set.Tables {
				measure.Check(table.Scan(ctx, nil, discard))
			}
		}})

	text := measure.Must(os.MkdirTemp(measure.Folder(), "csv"))
	defer os.RemoveAll(text)
	for _, file := range files {
		to := filepath.Join(text, strings.TrimSuffix(filepath.Base(file), "parquet")+"csv")
		measure.Query(db, "COPY (FROM "+source.QuoteString(file)+") TO "+source.QuoteString(to))
	}
	measure.SideBySide(*rounds, readCSV(db, text), command("profile of TPC-H as CSV", "profile", text))
}
