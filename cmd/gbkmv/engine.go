package main

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// An engine is the flags that size DuckDB, and gbkmv's own work beside it.
type engine struct {
	threads     int
	memoryLimit string
	memory      int64 // gbkmv's share of the limit, in bytes, once open; 0 without one
}

func (e *engine) addFlags(cmd *cobra.Command) {
	cmd.Flags().IntVar(&e.threads, "threads", 0, "threads to use (default: one for each CPU)")
	cmd.Flags().StringVar(&e.memoryLimit, "memory-limit", "", "memory to aim for, such as 2GB; less means more scans")
}

// checkThreads lets 0 pass, which stands for a flag that was not given.
func checkThreads(count int) error {
	if count < 0 {
		return usageError{fmt.Errorf("--threads must be at least 1, not %d", count)}
	}
	return nil
}

func (e *engine) open() (*capi.Database, error) {
	threads.Spare()
	// DuckDB would spill into the working folder.
	settings := map[string]string{"temp_directory": filepath.Join(os.TempDir(), "spill-"+rand.Text())}
	if err := checkThreads(e.threads); err != nil {
		return nil, err
	}
	if e.threads > 0 {
		settings["threads"] = strconv.Itoa(e.threads)
	}
	if e.memoryLimit != "" {
		size, err := sketchcore.ParseBudget(e.memoryLimit)
		limit := size.Bytes(0)
		if err != nil || size.IsExact() || limit < 1e6 {
			return nil, usageError{fmt.Errorf("--memory-limit must be a size of at least 1MB, such as 2GB, not %q", e.memoryLimit)}
		}
		e.memory, settings["memory_limit"] = limit/2, fmt.Sprint(limit, "B")
		debug.SetMemoryLimit(max(limit*3/4, 256<<20))
	}
	return capi.Open(settings)
}
