package capi

// #include "api.h"
import "C"

import (
	"encoding/json"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// A thrown is a C++ exception from a call into DuckDB. It travels as a panic, which
// each callback and each exported function that calls DuckDB turns into an error.
type thrown struct{ what string }

// Error words the exception as DuckDB would. DuckDB's own exceptions describe themselves in JSON.
func (t thrown) Error() string {
	var exception struct {
		Type    string `json:"exception_type"`
		Message string `json:"exception_message"`
	}
	if json.Unmarshal([]byte(t.what), &exception) != nil {
		return "DuckDB failed: " + t.what
	}
	return exception.Type + " Error: " + exception.Message
}

//export gbkmvThrown
func gbkmvThrown(what *C.char) {
	if what == nil {
		panic(thrown{"out of memory"})
	}
	defer C.free(unsafe.Pointer(what))
	panic(thrown{C.GoString(what)})
}

// catch, when deferred, makes an exception from DuckDB the function's error.
func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case thrown:
		*err = cause
	default:
		panic(cause)
	}
}

// guard runs f, and returns an exception or a panic as an error.
func guard(f func() error) error {
	return threads.Guard(func() (err error) {
		defer catch(&err)
		return f()
	})
}
