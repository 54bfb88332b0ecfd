//go:build unix

package state

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// inodeOf names a file's inode, and gives the time of its last change, which no program can set back.
func inodeOf(path string) (inode string, changed time.Time, isKnown bool) {
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil {
		return "", time.Time{}, false
	}
	return fmt.Sprint(status.Dev, status.Ino), time.Unix(status.Ctim.Unix()), true
}

// isOwn reports whether a file is this user's. In a shared folder, another could have written any counts.
func isOwn(info os.FileInfo) bool {
	status, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(status.Uid) == os.Geteuid()
}
