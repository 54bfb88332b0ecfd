package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// An engine is the flags that size DuckDB, and gbkmv's own work beside it.
type engine struct {
	options     discover.Options
	memoryLimit int64 // in bytes, once started; 0 for none
}

func (e *engine) addFlags(cmd *cobra.Command) { addOptions(cmd, &e.options, "Threads", "MemoryLimit") }

// start checks the flags, and fits the Go runtime to them.
func (e *engine) start() (err error) {
	threads.Spare()
	if err := frontend.Check(&e.options, spelling()); err != nil {
		return err
	}
	e.memoryLimit, err = frontend.ParseMemoryLimit(e.options.MemoryLimit, spelling())
	if e.memoryLimit > 0 {
		debug.SetMemoryLimit(max(e.memoryLimit*3/4, 256<<20))
	}
	return err
}

func (e *engine) open() (*capi.Database, error) {
	if err := e.start(); err != nil {
		return nil, err
	}
	return frontend.OpenDatabase(e.options.Threads, e.memoryLimit)
}
