//go:build !unix

package state

import (
	"os"
	"time"
)

// inodeOf knows of no time that a program cannot set back, so each run hashes the files.
func inodeOf(string) (inode string, changed time.Time, isKnown bool) { return "", time.Time{}, false }

func isOwn(os.FileInfo) bool { return true }
