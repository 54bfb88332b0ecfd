// Package threads runs work on several goroutines safely, says how many to use, and tunes the
// Go scheduler for work that runs on DuckDB's threads.
package threads

import (
	"os"
	"runtime"
)

// Count is the number of CPUs that the process may use. Unlike GOMAXPROCS it
// leaves out what Spare adds.
var Count = runtime.GOMAXPROCS(0)

// Spare gives the scheduler more processors than there are busy threads. With
// none idle it takes the processor from each thread that returns to DuckDB, and
// polls every 20 µs to do so, which adds about a tenth to the time of a scan.
// Only a program that owns its runtime may call it.
func Spare() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(2 * Count)
	}
}
