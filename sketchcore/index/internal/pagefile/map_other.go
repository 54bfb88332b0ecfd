//go:build !unix

package pagefile

import "os"

// Map returns f itself where there is no mmap.
func Map(f *os.File, _ int64) File { return f }
