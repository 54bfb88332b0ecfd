package locate

import (
	"os"
	"path/filepath"
	"slices"
)

// MayBeLocked reports whether the file may be a database that this process has locked, without opening it.
func (f *File) MayBeLocked() bool {
	if f.Format != nil {
		return f.Format.Database
	}
	return !f.IsStream && IsOpenHere(f.Location)
}

// IsOpenHere reports whether this process has the file open, on systems that list its files under /dev/fd.
func IsOpenHere(path string) bool {
	info, err := os.Stat(path)
	descriptors, _ := filepath.Glob("/dev/fd/*") // the pattern is sound
	return err == nil && slices.ContainsFunc(descriptors, func(descriptor string) bool {
		open, err := os.Stat(descriptor)
		return err == nil && os.SameFile(info, open)
	})
}
