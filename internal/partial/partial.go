// Package partial makes the files that hold output until it is complete, and removes those of runs that were killed.
package partial

import (
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"
)

// The name is hidden and has no data extension, so that a scan of the same folder passes over it.
var isPartial = regexp.MustCompile(`^\.gbkmv-[A-Z2-7]{12}\.partial$`)

// Is reports whether a path is that of a partial file.
func Is(path string) bool { return isPartial.MatchString(filepath.Base(path)) }

// Create makes a partial file in a folder. Sweep leaves it alone until release is called or the process ends.
func Create(folder string, mode fs.FileMode) (file *os.File, release func(), err error) {
	path := filepath.Join(folder, ".gbkmv-"+rand.Text()[:12]+".partial")
	file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, nil, err
	}
	release, _ = lock(path)
	return file, sync.OnceFunc(release), nil
}

// Sweep removes the partial files of a folder that no process is writing. What it cannot remove stays.
func Sweep(folder string) {
	dir, err := os.Open(folder)
	if err != nil {
		return
	}
	defer dir.Close()
	names, _ := dir.Readdirnames(0)
	for _, name := range names {
		if name[0] != '.' || !isPartial.MatchString(name) {
			continue
		}
		path := filepath.Join(folder, name)
		info, err := os.Lstat(path)
		// A writer takes the lock before its first byte, so a new and empty file may be about to be locked.
		if err != nil || !info.Mode().IsRegular() || info.Size() == 0 && time.Since(info.ModTime()) < time.Minute {
			continue
		}
		release, isLocked := lock(path)
		if isLocked {
			_ = os.Remove(path)
		}
		release()
	}
}
