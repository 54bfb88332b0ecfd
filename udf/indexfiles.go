package udf

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// indexFiles opens and writes indexes for one statement. Every path goes to the
// host's file system first, which applies the host's limits on access; only
// then is a local file mapped or replaced directly.
type indexFiles struct {
	indexPlaces
	isBinding bool // the statement is only being described

	mu      sync.Mutex
	opened  map[string]*index.Index
	closers []func()
}

// indexPlaces are the host's settings that say where an index is.
type indexPlaces struct {
	host *capi.FileSystem
	// openers are more handles of that file system, each of which opens one file at a time.
	openers []*capi.FileSystem
	home    string
	// folders are searched for an index that is to be read.
	folders searchPath
	// access says which folders a glob may list, or else accessErr why none may be.
	access    *access
	accessErr error
}

func newIndexFiles(host *capi.Host) *indexFiles {
	f := &indexFiles{indexPlaces: indexPlaces{host: host.Files(), folders: readSearchPath(host)}}
	for range remoteHandles - 1 {
		f.openers = append(f.openers, host.Files())
	}
	f.access, f.accessErr = readAccess(host)
	setting, _ := host.Setting("home_directory")
	f.home, _ = setting.(string)
	if f.home == "" {
		f.home, _ = os.UserHomeDir()
	}
	return f
}

// local returns the path's name in the operating system, if it has one.
func (f *indexFiles) local(path string) (string, bool) {
	if rest, ok := strings.CutPrefix(path, "~"); ok {
		return f.home + rest, true
	} else if rest, ok := strings.CutPrefix(path, "file:///"); ok && runtime.GOOS != "windows" {
		return "/" + rest, true
	}
	return path, !strings.Contains(path, "://") && !strings.HasPrefix(path, "file:/")
}

// open returns the same version of an index each time, until close.
func (f *indexFiles) open(path string) (*index.Index, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if ix := f.opened[path]; ix != nil {
		return ix, nil
	}
	found := f.folders.find(path, f.canOpen)
	file, err := f.openInHost(found)
	if err != nil {
		return nil, err
	}
	ix, done := f.mapped(found, file)
	if ix != nil {
		_ = file.Close()
	} else {
		ix, done, err = f.readRemote(found, file)
		if err != nil {
			done()
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	if f.opened == nil {
		f.opened = map[string]*index.Index{}
	}
	f.opened[path], f.closers = ix, append(f.closers, done)
	return ix, nil
}

func (f *indexFiles) canOpen(path string) bool {
	file, err := f.openInHost(path)
	return err == nil && file.Close() == nil
}

func (f *indexFiles) openInHost(path string) (*capi.File, error) {
	name, ok := f.local(path)
	if !ok {
		return f.host.Open(path)
	}
	if stat, err := os.Stat(name); err == nil && stat.Mode()&fs.ModeNamedPipe != 0 {
		return nil, fmt.Errorf("%s cannot be opened as an index", path) // the host would wait for a writer
	}
	return indexing.Patiently(name, func() (*capi.File, error) { return f.host.Open(path) })
}

func (f *indexFiles) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, done := range f.closers {
		done()
	}
	f.opened, f.closers = nil, nil
}

// mayWrite fails if the host bars the path. Its limits are the same for reading
// as for writing, and asking to read creates nothing.
func (f *indexFiles) mayWrite(path string) error {
	name, ok := f.local(path)
	if !ok {
		return nil // the host itself will write it
	}
	file, err := f.openInHost(path)
	if err == nil {
		return file.Close()
	} else if errors.Is(err, capi.ErrForbidden) || strings.ContainsRune(path, 0) {
		return err
	}
	if _, err := os.Stat(filepath.Dir(name)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	return nil
}

// write builds the index into a path that mayWrite has passed.
func (f *indexFiles) write(ctx context.Context, b *index.Builder, path string) (index.Info, error) {
	if name, ok := f.local(path); ok {
		return b.WriteFile(ctx, name)
	}
	out := &lateFile{create: func() (*capi.File, error) { return f.host.Create(path) }}
	info, err := b.Write(ctx, out)
	if out.file != nil {
		err = errors.Join(err, out.file.Close())
	}
	return info, err
}

// A lateFile is created by its first write, so that a build that fails leaves
// the earlier file alone.
type lateFile struct {
	create func() (*capi.File, error)
	file   *capi.File
}

func (l *lateFile) Write(p []byte) (n int, err error) {
	if l.file == nil {
		l.file, err = l.create()
		if err != nil {
			return 0, err
		}
	}
	return l.file.Write(p)
}
