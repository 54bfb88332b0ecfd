//go:build unix

package partial

import (
	"os"

	"golang.org/x/sys/unix"
)

// lock takes a lock that ends with the process, if nobody has it.
func lock(path string) (release func(), isLocked bool) {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return func() {}, false
	}
	return func() { _ = file.Close() }, unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil
}
