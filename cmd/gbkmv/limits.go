package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// The ballast is never touched, and so takes no memory. It counts as live, which keeps the collector from halting all
// threads for each few megabytes of garbage while the heap is small. A memory limit would count it too.
var ballast []byte //nolint:unused // it only has to be reachable

const ballastBytes = 48 << 20

// limits are the flags that size DuckDB, and gbkmv's own work beside it.
type limits struct {
	options     discover.Options
	memoryLimit int64 // in bytes, once started; 0 for none
}

func (l *limits) addFlags(cmd *cobra.Command) { addOptions(cmd, &l.options, "Threads", "MemoryLimit") }

// start checks the flags, and fits the Go runtime to them.
func (l *limits) start() (err error) {
	threads.Spare()
	if err := frontend.Check(&l.options, spelling()); err != nil {
		return err
	}
	l.memoryLimit, err = frontend.ParseMemoryLimit(l.options.MemoryLimit, spelling())
	if l.memoryLimit > 0 {
		debug.SetMemoryLimit(max(l.memoryLimit*3/4, 256<<20))
	} else {
		ballast = make([]byte, ballastBytes)
	}
	return err
}

func (l *limits) open() (*capi.Database, error) {
	if err := l.start(); err != nil {
		return nil, err
	}
	return engine.OpenDatabase(l.options.Threads, l.memoryLimit)
}
