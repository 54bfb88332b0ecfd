package driver

import (
	"fmt"
	"os"
	"sync"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A TempFolder holds a set's temporary files. It is made on first use, since most sets need none.
type TempFolder struct {
	// Parent is where it is made; "" is the system's folder.
	Parent string
	// Refusal, if set, is why there can be no temporary file.
	Refusal error

	mu      sync.Mutex
	path    string
	files   []*os.File // which their writers may have closed
	removed bool
}

// Create makes an empty file whose name ends in suffix.
func (t *TempFolder) Create(suffix string) (*os.File, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := t.make(); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(t.path, "*"+suffix)
	if err == nil {
		t.files = append(t.files, file)
	}
	return file, err
}

// CreateFolder makes an empty folder, and returns its path.
func (t *TempFolder) CreateFolder() (string, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := t.make(); err != nil {
		return "", err
	}
	return os.MkdirTemp(t.path, "")
}

func (t *TempFolder) make() error {
	if t.Refusal != nil {
		return t.Refusal
	}
	if t.removed {
		return os.ErrClosed
	}
	if t.path == "" {
		path, err := os.MkdirTemp(t.Parent, "gbkmv-")
		if err != nil {
			return fmt.Errorf("cannot make a temporary folder: %w", err)
		}
		t.path = path
	}
	return nil
}

func (t *TempFolder) remove() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.removed = true
	for _, file := range t.files {
		_ = file.Close() // most are closed already, and none is wanted
	}
	return os.RemoveAll(t.path)
}

// NewSpool makes a spool in a temporary file.
func (s *Session) NewSpool() (*grid.Spool, error) {
	file, err := s.Temp.Create(".cells")
	return grid.NewSpool(file), err
}
