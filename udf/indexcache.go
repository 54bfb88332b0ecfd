package udf

import (
	"io"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// Local indexes stay mapped for a while after a statement, with the lists that
// it decoded, since the next one often searches the same file.
var mappings = struct {
	sync.Mutex
	byName map[string]*mapping
}{byName: map[string]*mapping{}}

const (
	idleMappings = 8
	idleTime     = time.Minute
)

type mapping struct {
	*index.Index
	name   string
	header header
	users  int
	idle   *time.Timer
}

// A header holds the length and the checksum of all that follows it.
type header [28]byte

func readHeader(r io.ReaderAt) (h header) {
	_, _ = r.ReadAt(h[:], 0) // a short file is refused when it is opened
	return h
}

// mapped returns the index in the host's file if that is a sound local one,
// with a function to call after use, and otherwise nil.
func (f *indexFiles) mapped(path string, file *capi.File) (*index.Index, func()) {
	name, ok := f.local(path)
	if !ok {
		return nil, nil
	}
	want := readHeader(file)
	mappings.Lock()
	defer mappings.Unlock()
	m := mappings.byName[name]
	if m != nil && (m.header != want || m.Changed()) {
		m.drop()
		m = nil
	}
	if m == nil {
		m = newMapping(name, want)
		if m == nil {
			return nil, nil
		}
		mappings.byName[name] = m
	}
	m.users++
	return m.Index, m.leave
}

func newMapping(name string, want header) *mapping {
	ix, err := index.Open(name)
	if err != nil {
		return nil
	}
	if local, err := os.Open(name); err == nil {
		defer local.Close()
		if readHeader(local) == want && !ix.Changed() {
			return &mapping{Index: ix, name: name, header: want}
		}
	}
	_ = ix.Close()
	return nil
}

// drop forgets the mapping, and closes it unless it is in use.
func (m *mapping) drop() {
	if mappings.byName[m.name] == m {
		delete(mappings.byName, m.name)
	}
	if m.idle != nil {
		m.idle.Stop()
	}
	if m.users == 0 {
		_ = m.Close()
	}
}

func (m *mapping) leave() {
	mappings.Lock()
	defer mappings.Unlock()
	m.users--
	if m.users > 0 {
		return
	}
	switch {
	// Windows cannot replace a file that is open.
	case mappings.byName[m.name] != m || len(mappings.byName) > idleMappings || runtime.GOOS == "windows":
		m.drop()
	case m.idle != nil:
		m.idle.Reset(idleTime)
	default:
		m.idle = time.AfterFunc(idleTime, func() {
			mappings.Lock()
			defer mappings.Unlock()
			if m.users == 0 {
				m.drop()
			}
		})
	}
}
