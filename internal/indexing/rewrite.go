package indexing

import (
	"os"
	"path/filepath"
	"time"
)

// Patiently calls open, and calls it again if it failed just as a COPY was
// replacing the local file. DuckDB removes the old file before it renames the
// new one, tmp_NAME, so for an instant the path has neither.
func Patiently[T any](path string, open func() (T, error)) (T, error) {
	opened, err := open()
	for wait := 100 * time.Microsecond; err != nil && wait < time.Second; wait *= 2 {
		_, noNew := os.Lstat(filepath.Join(filepath.Dir(path), "tmp_"+filepath.Base(path)))
		_, noFile := os.Lstat(path)
		if noNew != nil && noFile != nil {
			break
		}
		time.Sleep(wait)
		opened, err = open()
		if noFile == nil && wait > time.Millisecond {
			break
		}
	}
	return opened, err
}
