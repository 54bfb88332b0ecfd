package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
)

// compareCopies times fks on TPC-H with each table there once, and several times over as the layers of a warehouse.
func compareCopies(scale float64, rounds int) {
	command, tpch := measure.Command(), measure.TPCH(scale)
	layers := []string{"raw", "stg", "core", "mart", "north", "south", "east", "west"}
	var jobs []measure.Job
	for count := 1; count <= len(layers); count *= 2 {
		folder := filepath.Join(measure.Folder(), fmt.Sprint("copies-", count))
		measure.Check(os.RemoveAll(folder))
		measure.Check(os.MkdirAll(folder, 0o755))
		for _, layer := range layers[:count] {
			for _, file := range measure.Must(filepath.Glob(filepath.Join(tpch, "*.parquet"))) {
				content := measure.Must(os.ReadFile(file))
				measure.Check(os.WriteFile(filepath.Join(folder, layer+"_"+filepath.Base(file)), content, 0o644))
			}
		}
		jobs = append(jobs, measure.Job{Name: fmt.Sprint("each table ", count, "×"), Run: func() {
			measure.Run(command, "fks", folder, "--format", "csv", "--quiet")
		}})
	}
	measure.SideBySide(rounds, jobs...)
}
