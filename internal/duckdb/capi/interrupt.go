package capi

// #include "api.h"
import "C"

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// DuckDB looks for an interrupt between chunks, and a table function cannot hand
// back an empty chunk, since that ends its scan. One that works for minutes before
// its first row must therefore notice the interrupt itself, and the C API has no
// call for that.
//
// An interrupt sets one byte near the start of the connection's context. Which
// byte is learned from the library in use, by interrupting a connection of our own
// and seeing what changes. If the host is not a tested one, or anything but a single
// byte changes, table functions go on until their next chunk.

var errInterrupted = errors.New("interrupted")

// contextBytes is how much of a context is compared. Contexts are several times as large.
const contextBytes = 128

// contextAddress reads the C API's wrapper, which holds one reference.
func contextAddress(client unsafe.Pointer) uintptr { return *(*uintptr)(client) }

// interruptFlag returns the place of the byte in a context, and its value after an interrupt.
var interruptFlag = sync.OnceValue(func() (flag struct {
	offset uintptr
	value  byte
	known  bool
},
) {
	db, err := Open(map[string]string{"threads": "1"})
	if err != nil {
		return flag
	}
	defer db.Close()
	var connection, client unsafe.Pointer
	if C.ddb_connect(db.handle, &connection) != 0 {
		return flag
	}
	defer C.ddb_disconnect(&connection)
	C.ddb_connection_get_client_context(connection, &client)
	defer C.ddb_destroy_client_context(&client)
	readSafely(func() {
		before := peek[[contextBytes]byte](contextAddress(client))
		C.ddb_interrupt(connection)
		changes := 0
		for i, value := range peek[[contextBytes]byte](contextAddress(client)) {
			if value != before[i] {
				flag.offset, flag.value = uintptr(i), value
				changes++
			}
		}
		flag.known = changes == 1
	})
	return flag
})

// isInterrupted reports whether the connection's running query has been told to stop.
func (h *Host) isInterrupted() (interrupted bool) {
	if !mayReadPrivateMemory() {
		return false
	}
	flag := interruptFlag()
	if flag.known {
		readSafely(func() { interrupted = peek[byte](contextAddress(h.context)+flag.offset) == flag.value })
	}
	return interrupted
}

// interruptPoll is how long an interrupt may go unnoticed. Work that ends sooner never looks for one.
const interruptPoll = 100 * time.Millisecond

// watchInterrupt calls cancel if the host is interrupted before stop, which reports whether it was.
// The host must last until stop has returned.
func (h *Host) watchInterrupt(cancel func()) (stop func() bool) {
	var interrupted atomic.Bool
	var watching sync.WaitGroup
	stopped := make(chan struct{})
	watching.Go(func() {
		ticker := time.NewTicker(interruptPoll)
		defer ticker.Stop()
		_ = guard(func() error { // the work goes on unwatched
			for !interrupted.Load() {
				select {
				case <-stopped:
					return nil
				case <-ticker.C:
					interrupted.Store(h.isInterrupted())
				}
			}
			cancel()
			return nil
		})
	})
	return func() bool {
		close(stopped)
		watching.Wait()
		return interrupted.Load()
	}
}
