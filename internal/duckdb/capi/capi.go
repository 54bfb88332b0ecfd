// Package capi puts DuckDB's C API behind Go types: functions to register, and
// a private database to query. No pointer of DuckDB's leaves the package, no panic
// reaches the host, and no exception of the host's reaches Go.
package capi

// #include "api.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"strings"
	"sync/atomic"
	"unsafe"
)

// A Function is something that can be added to a database.
type Function interface {
	// Describe gives the function's SQL name and its kind, such as "scalar".
	Describe() (name, kind string)
	register(connection unsafe.Pointer) error
}

var provided []Function

// Provide adds to the functions that the extension gives each database that loads
// it. Call it during package initialization.
func Provide(functions []Function) { provided = append(provided, functions...) }

//export gbkmvRegister
func gbkmvRegister(database unsafe.Pointer, mayPassOneState C.bool) *C.char {
	return report("gbkmv", func() error {
		if mayPassOneState {
			if err := findSingleCallers(); err != nil {
				return err
			}
		}
		return register(database, provided)
	})
}

// register keeps no connection: one would hold the database's file open after
// its user has closed it.
func register(database unsafe.Pointer, functions []Function) error {
	var connection unsafe.Pointer
	if C.ddb_connect(database, &connection) != 0 {
		return errors.New("cannot connect to the database")
	}
	defer C.ddb_disconnect(&connection)
	for _, f := range functions {
		if err := f.register(connection); err != nil {
			return err
		}
	}
	return nil
}

func registered(name string, state C.int) error {
	if state != 0 {
		return fmt.Errorf("DuckDB refused to register %s", name)
	}
	return nil
}

// report runs the body of a callback, and returns what callbacks.c expects.
func report(function string, f func() error) *C.char {
	err := guard(f)
	if err == nil {
		return nil
	}
	if strings.HasPrefix(function, "__") { // an internal function, which the user did not call
		function = "gbkmv"
	}
	message := strings.ReplaceAll(strings.ToValidUTF8(err.Error(), "\uFFFD"), "\x00", `\0`)
	return C.CString(function + ": " + message)
}

// hold gives DuckDB a pointer that stands for value until it calls release.
func hold(value any) unsafe.Pointer { return C.gbkmv_pointer(newHandle(value)) }

// handleBase keeps a handle from being a pointer into the first page. The runtime
// ends the process if it finds one of those while it moves a stack.
const handleBase = 1 << 16

// handles counts those that DuckDB has not released.
var handles atomic.Int64

func newHandle(value any) C.uintptr_t {
	handles.Add(1)
	return C.uintptr_t(cgo.NewHandle(value)) + handleBase
}

func held[T any](handle C.uintptr_t) T { return cgo.Handle(handle - handleBase).Value().(T) }

var release = C.gbkmv_release

// A releaser is a held value with something to free.
type releaser interface{ release() }

//export gbkmvRelease
func gbkmvRelease(handle C.uintptr_t) {
	_ = guard(func() error { // DuckDB takes no error from a destructor
		defer handles.Add(-1)
		defer cgo.Handle(handle - handleBase).Delete()
		if r, ok := held[any](handle).(releaser); ok {
			r.release()
		}
		return nil
	})
}

// cString returns s for the length of one call. It holds no Go pointers, so C
// may read it in place.
func cString(s string) *C.char { return (*C.char)(unsafe.Pointer(&append([]byte(s), 0)[0])) }

// takeString copies and frees a string that DuckDB allocated.
func takeString(s *C.char) string {
	defer C.ddb_free(unsafe.Pointer(s))
	return C.GoString(s)
}
