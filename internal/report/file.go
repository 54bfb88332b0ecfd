package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/internal/partial"
)

// A File is an output file that takes its name only when it is complete. Until
// Commit, and after a failure, whatever had that name is untouched.
type File struct {
	file   *os.File
	name   string // as the user gave it
	target string // what Commit replaces; empty for a device or a pipe
	done   bool
	// release, set with target, lets a later run remove the partial file.
	release func()
}

// Create starts an output file. Calling it before the work begins finds a
// missing folder or a lack of permission early. Defer Discard, then Commit.
func Create(path string) (*File, error) {
	f := &File{name: path}
	info, err := os.Stat(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, f.wrap(err)
	case err == nil && info.IsDir():
		return nil, f.wrap(errors.New("it is a folder"))
	case err == nil && !info.Mode().IsRegular():
		// Renaming over /dev/stdout or a named pipe would destroy it.
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, f.wrap(err)
		}
		return f, nil
	}
	f.target = path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		f.target = resolved
	}
	partial.Sweep(filepath.Dir(f.target))
	f.file, f.release, err = partial.Create(filepath.Dir(f.target), 0o666)
	if err != nil {
		return nil, f.wrap(err)
	}
	if info != nil {
		// Some file systems have no modes, and the output matters more.
		_ = f.file.Chmod(info.Mode().Perm())
	}
	return f, nil
}

// Partial is the path that holds the output until Commit, or "" for a device or a pipe.
func (f *File) Partial() string {
	if f.target == "" {
		return ""
	}
	return f.file.Name()
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.wrap(err)
}

// Commit gives the finished file its name.
func (f *File) Commit() error {
	defer f.Discard()
	if f.target == "" {
		return f.wrap(f.file.Close())
	}
	if err := f.file.Sync(); err != nil {
		return f.wrap(err)
	}
	if err := f.file.Close(); err != nil {
		return f.wrap(err)
	}
	err := os.Rename(f.file.Name(), f.target)
	f.done = err == nil
	return f.wrap(err)
}

// Discard drops what was written. After Commit it does nothing.
func (f *File) Discard() {
	if f.release != nil {
		defer f.release()
	}
	if f.done {
		return
	}
	f.done = true
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// wrap names the user's file in place of the partial one.
func (f *File) wrap(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
