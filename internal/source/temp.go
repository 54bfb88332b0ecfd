package source

import (
	"fmt"
	"os"
	"sync"
)

// A tempFolder holds a set's temporary files. It is made on first use, since most sets need none.
type tempFolder struct {
	parent  string
	refusal error

	mu      sync.Mutex
	path    string
	files   []*os.File // which their writers may have closed
	removed bool
}

// create makes an empty file whose name ends in suffix.
func (t *tempFolder) create(suffix string) (*os.File, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.refusal != nil {
		return nil, t.refusal
	}
	if t.removed {
		return nil, os.ErrClosed
	}
	if t.path == "" {
		path, err := os.MkdirTemp(t.parent, "gbkmv-")
		if err != nil {
			return nil, fmt.Errorf("cannot make a temporary folder: %w", err)
		}
		t.path = path
	}
	file, err := os.CreateTemp(t.path, "*"+suffix)
	if err == nil {
		t.files = append(t.files, file)
	}
	return file, err
}

func (t *tempFolder) remove() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.removed = true
	for _, file := range t.files {
		_ = file.Close() // most are closed already, and none is wanted
	}
	return os.RemoveAll(t.path)
}
