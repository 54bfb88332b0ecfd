package pagefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gbkmv/gbkmv/internal/partial"
)

// A File is an open local file.
type File interface {
	io.ReaderAt
	io.Closer
}

// Replace gives path the contents that write produces, or else leaves it as it
// was. The new file is complete and on disk before it takes the name, so a
// reader sees one version or the other, even after a power cut. What killed
// processes have left in the folder is removed.
func Replace(path string, write func(io.Writer) error) (err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return fmt.Errorf("%s exists and is not a regular file", path)
	}
	dir := filepath.Dir(path)
	defer func() {
		// The user never chose the temporary name, so it would only puzzle them.
		if cause, ok := errors.AsType[*fs.PathError](err); ok && partial.Is(cause.Path) {
			err = &fs.PathError{Op: "write", Path: path, Err: cause.Err}
		}
	}()
	partial.Sweep(dir)
	f, release, err := partial.Create(dir, 0o666)
	if err != nil {
		return err
	}
	defer release()
	defer func() {
		if err != nil {
			_ = f.Close()
			_ = os.Remove(f.Name())
		}
	}()
	if statErr == nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err := write(f); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	if d, err := os.Open(dir); err == nil {
		_ = d.Sync() // not every system can sync a folder
		_ = d.Close()
	}
	return nil
}
