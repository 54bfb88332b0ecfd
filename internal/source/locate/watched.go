package locate

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"syscall"
)

// A watchedFS remembers what a glob could not look into. The glob itself would pass over that, or else stop at it.
type watchedFS struct {
	fs.FS
	failures map[string]error
}

func (w *watchedFS) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(w.FS, name)
	w.note(name, err)
	return entries, err
}

func (w *watchedFS) Stat(name string) (fs.FileInfo, error) {
	info, err := fs.Stat(w.FS, name)
	w.note(name, err)
	return info, err
}

func (w *watchedFS) note(name string, err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) && !errors.Is(err, syscall.ELOOP) {
		w.failures[name] = err
	}
}

// failUnread reports the folders under base in which a pattern may have more matches.
func (f *finder) failUnread(base, pattern string, failures map[string]error) error {
	for _, name := range slices.Sorted(maps.Keys(failures)) {
		path := filepath.Join(base, name)
		if name != "." && isPassedOverIn(name, pattern) {
			continue
		}
		if f.Allow(path) != nil {
			path = filepath.Join(base, pattern) // its own name would tell of what lies behind a link
		}
		if err := f.fail(path, WithoutPath(failures[name])); err != nil {
			return err
		}
	}
	return nil
}
