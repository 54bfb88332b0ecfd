package capi

// #include "api.h"
import "C"

import (
	"regexp"
	"runtime"
	"runtime/debug"
	"sync"
	"unsafe"
)

// Two things that the C API does not offer are read from DuckDB's own objects: whether a plan is left (abandoned.go),
// and whether a query has been interrupted (interrupt.go). Both check what they find, but a check can pass by chance
// on another layout, and would then free a state that is in use or stop a sound query. So they look only in hosts
// that the tests run in.

// testedRelease matches the releases of the tested lines, and no development build. Add a line here only together with
// a stock host of that line in tests/hosts_test.go.
var testedRelease = regexp.MustCompile(`^v(1\.5|2\.0)\.\d+$`)

// isTestedHost takes DuckDB's version, and Go's names for the system and the processor.
func isTestedHost(version, system, processor string) bool {
	return system == "linux" && processor == "amd64" && testedRelease.MatchString(version)
}

// mayReadPrivateMemory has one answer for the process, since the extension serves one copy of DuckDB's library.
var mayReadPrivateMemory = sync.OnceValue(func() bool {
	return isTestedHost(Version(), runtime.GOOS, runtime.GOARCH)
})

// peek reads from an address in DuckDB's memory. Call it within readSafely.
//
//go:nocheckptr
//go:norace
func peek[T any](address uintptr) T { return *(*T)(unsafe.Add(unsafe.Pointer(nil), address)) }

// readSafely runs read, and abandons it if it touches memory that is not mapped.
func readSafely(read func()) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	read()
}

// Version is that of the DuckDB in this process, or "" if there is none.
func Version() string {
	if C.gbkmv_api[openSlot] == nil {
		return ""
	}
	return C.GoString(C.ddb_library_version())
}
