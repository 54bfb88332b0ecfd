// Command keyspeed times foreign key discovery on TPC-H: against the floor, and as a whole process at two scales.
// It also times thousands of tables, and counts how well databases stay apart when they are searched together.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
)

func main() {
	rounds := flag.Int("rounds", 7, "timed rounds")
	scale := flag.Float64("scale", 1, "scale of TPC-H")
	large := flag.Float64("against", 0, "in place of the floor, compare the command line at -scale and at this larger `scale`")
	tables := flag.Int("tables", 0, "in place of TPC-H, time this `number` of made-up tables against profile")
	apart := flag.String("apart", "", "in place of timing, search the folders that match this `pattern` one by one and together")
	copies := flag.Bool("copies", false, "in place of the floor, compare TPC-H with 2, 4 and 8 copies of it")
	folder := flag.String("folder", "", "in place of TPC-H, time the Parquet files in this `folder`")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	threads.Spare() // as the command and the extension do
	if *profile != "" {
		measure.Check(pprof.StartCPUProfile(measure.Must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	switch {
	case *large > 0:
		compareScales(*scale, *large, *rounds)
	case *tables > 0:
		compareTables(*tables, *rounds)
	case *copies:
		compareCopies(*scale, *rounds)
	case *apart != "":
		compareApart(*apart)
	case *folder != "":
		compareToFloor(*folder, *rounds)
	default:
		compareToFloor(measure.TPCH(*scale), *rounds)
	}
}

func compareToFloor(folder string, rounds int) {
	db := measure.Must(capi.Open(nil))
	defer db.Close()
	measure.SideBySide(rounds, measure.Floor(db, folder), measure.Job{Name: "gbkmv_foreign_keys", Run: func() {
		measure.Query(db, "FROM gbkmv_foreign_keys("+source.QuoteString(folder)+")")
	}})
}

func compareScales(small, large float64, rounds int) {
	command, scales := measure.Command(), [2]float64{small, large}
	var times [2][]time.Duration
	var peaks [2]int64
	for range rounds {
		for i, scale := range scales {
			elapsed, peak := measure.Process(command, "fks", measure.TPCH(scale), "--memory-limit", "2GB")
			times[i], peaks[i] = append(times[i], elapsed), max(peaks[i], peak)
		}
	}
	slices.Sort(times[0])
	slices.Sort(times[1])
	measure.Header("gbkmv fks --memory-limit 2GB", "Wall time:", "Ratio:", "Peak memory:")
	for i, scale := range scales {
		median := times[i][rounds/2].Seconds()
		measure.Row(fmt.Sprint("TPC-H, scale ", scale), measure.Seconds(median), measure.Times(median/times[0][rounds/2].Seconds()), measure.Bytes(peaks[i]<<20))
	}
}
