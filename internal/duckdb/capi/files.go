package capi

// #include "api.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"unsafe"
)

const (
	flagRead   C.int = 1
	flagWrite  C.int = 2
	flagCreate C.int = 3

	permissionError C.int = 34
)

// ErrForbidden is the cause of an error for a path that the host's settings bar.
var ErrForbidden = errors.New("the host forbids it")

// A FileSystem is the host's, with its remote protocols, its credentials and its
// limits on access. It may be used until the statement that obtained it ends.
type FileSystem struct {
	mu     sync.Mutex // DuckDB keeps the last error in the handle
	handle unsafe.Pointer
}

// Files returns the host's file system.
func (h *Host) Files() *FileSystem {
	fs := &FileSystem{handle: C.ddb_client_context_get_file_system(h.context)}
	// The handle only refers to the connection, so it may outlive it.
	runtime.AddCleanup(fs, func(handle unsafe.Pointer) { C.ddb_destroy_file_system(&handle) }, fs.handle)
	return fs
}

// Open opens a file for reading.
func (fs *FileSystem) Open(path string) (*File, error) { return fs.open(path, flagRead) }

// Create opens a file for writing. It does not shorten a local one that exists.
func (fs *FileSystem) Create(path string) (*File, error) { return fs.open(path, flagWrite, flagCreate) }

func (fs *FileSystem) open(path string, flags ...C.int) (_ *File, err error) {
	defer catch(&err)
	if strings.ContainsRune(path, 0) {
		return nil, fmt.Errorf("the path %q has a NUL character", path)
	}
	options := C.ddb_create_file_open_options()
	defer C.ddb_destroy_file_open_options(&options)
	for _, flag := range flags {
		C.ddb_file_open_options_set_flag(options, flag, true)
	}
	fs.mu.Lock()
	defer fs.mu.Unlock()
	var handle unsafe.Pointer
	if C.ddb_file_system_open(fs.handle, cString(path), options, &handle) != 0 {
		return nil, takeError(C.ddb_file_system_error_data(fs.handle))
	}
	return &File{handle: handle}, nil
}

type forbidden struct{ error }

func (forbidden) Is(target error) bool { return target == ErrForbidden }

func takeError(data unsafe.Pointer) error {
	defer C.ddb_destroy_error_data(&data)
	err := errors.New(C.GoString(C.ddb_error_data_message(data)))
	if C.ddb_error_data_error_type(data) == permissionError {
		return forbidden{err}
	}
	return err
}

// A File is open in the host's file system. It is safe for concurrent use.
type File struct {
	mu     sync.Mutex // a read is a seek and then a read
	handle unsafe.Pointer
}

// use runs a call that returns a count, or a negative number for an error.
func (f *File) use(call func() C.int64_t) (_ int64, err error) {
	defer catch(&err)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.handle == nil {
		return 0, os.ErrClosed
	}
	n := call()
	if n < 0 {
		return 0, takeError(C.ddb_file_handle_error_data(f.handle))
	}
	return int64(n), nil
}

// Size returns the file's length.
func (f *File) Size() (int64, error) {
	return f.use(func() C.int64_t { return C.ddb_file_handle_size(f.handle) })
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, off int64) (n int, err error) {
	for n < len(p) {
		more, err := f.use(func() C.int64_t {
			if C.ddb_file_handle_seek(f.handle, C.int64_t(off)+C.int64_t(n)) != 0 {
				return -1
			}
			return C.ddb_file_handle_read(f.handle, unsafe.Pointer(&p[n]), C.int64_t(len(p)-n))
		})
		if err != nil {
			return n, err
		} else if more == 0 {
			return n, io.EOF
		}
		n += int(more)
	}
	return n, nil
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (n int, err error) {
	for n < len(p) {
		more, err := f.use(func() C.int64_t {
			return C.ddb_file_handle_write(f.handle, unsafe.Pointer(&p[n]), C.int64_t(len(p)-n))
		})
		if err != nil {
			return n, err
		} else if more == 0 {
			return n, io.ErrShortWrite
		}
		n += int(more)
	}
	return n, nil
}

// Close completes a written file, which for a remote one may upload it.
func (f *File) Close() error {
	// Destroying a handle closes it once more, and would throw before freeing it. A
	// handle that failed to close is therefore left undestroyed.
	_, err := f.use(func() C.int64_t {
		if C.ddb_file_handle_close(f.handle) != 0 {
			return -1
		}
		handle := f.handle
		C.ddb_destroy_file_handle(&handle)
		f.handle = nil
		return 0
	})
	return err
}
