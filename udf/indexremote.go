package udf

import (
	"sync"
	"time"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// What statements have read of remote indexes is kept until none has been opened for a while.
var remote struct {
	sync.Mutex
	kept *remoteCache
	idle *time.Timer
}

const remoteIdleTime = 10 * time.Minute

type remoteCache struct {
	index.PageCache
	headers sync.Map // the last one that was read, by remoteName
}

type remoteName struct {
	path string
	size int64
}

func keptOfRemotes() *remoteCache {
	remote.Lock()
	defer remote.Unlock()
	if remote.kept == nil {
		remote.kept = new(remoteCache)
		remote.idle = time.AfterFunc(remoteIdleTime, func() {
			remote.Lock()
			defer remote.Unlock()
			remote.kept = nil
		})
	}
	remote.idle.Reset(remoteIdleTime)
	return remote.kept
}

// A handle of the host's makes one read at a time, so a remote file has up to so many.
const remoteHandles = 32

// A remoteFile reads through the host's file system, on as many handles as are needed at once.
type remoteFile struct {
	remoteName
	kept    *remoteCache
	assumed *header               // stands in for the file's header, if not nil
	idle    chan *capi.File       // the handles that are not in use
	openers chan *capi.FileSystem // one for each handle that may yet be opened
}

// readRemote opens the index in a file that is not mapped, and returns a function that closes the file.
func (f *indexFiles) readRemote(path string, file *capi.File) (*index.Index, func(), error) {
	r := &remoteFile{kept: keptOfRemotes(), idle: make(chan *capi.File, remoteHandles), openers: make(chan *capi.FileSystem, remoteHandles)}
	r.idle <- file
	for _, opener := range f.openers {
		r.openers <- opener
	}
	size, err := file.Size()
	if err != nil {
		return nil, r.close, err
	}
	r.remoteName = remoteName{path, size}
	// Binding needs only the type of the keys, which the execution checks again.
	if known, ok := r.kept.headers.Load(r.remoteName); ok && f.isBinding {
		r.assumed, _ = known.(*header)
		if ix, err := r.kept.Read(path, r, size); err == nil {
			return ix, r.close, nil
		}
		r.assumed = nil
	}
	ix, err := r.kept.Read(path, r, size)
	return ix, r.close, err
}

// ReadAt implements io.ReaderAt.
func (r *remoteFile) ReadAt(p []byte, offset int64) (int, error) {
	isHeader := offset == 0 && len(p) == len(header{})
	if isHeader && r.assumed != nil {
		return copy(p, r.assumed[:]), nil
	}
	file := r.take()
	defer func() { r.idle <- file }()
	n, err := file.ReadAt(p, offset)
	if isHeader && err == nil {
		r.kept.headers.Store(r.remoteName, new(header(p)))
	}
	return n, err
}

// take returns an idle handle, or else a new one. If none can be opened it waits for one of the others.
func (r *remoteFile) take() *capi.File {
	select {
	case file := <-r.idle:
		return file
	default:
	}
	select {
	case opener := <-r.openers:
		if file, err := opener.Open(r.path); err == nil {
			return file
		}
	default:
	}
	return <-r.idle
}

// close must follow the last read.
func (r *remoteFile) close() {
	for len(r.idle) > 0 {
		_ = (<-r.idle).Close() // nothing was written
	}
}
