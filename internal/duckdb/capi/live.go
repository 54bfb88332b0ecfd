package capi

// #include "api.h"
import "C"

import (
	"context"
	"fmt"
	"sync"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An aggregate's update is meant to get one state for each row. For a window
// over a whole partition, and for ORDER BY inside the call, DuckDB 1.5 passes an
// array of one state for all the rows, and nothing says so. Reading on would
// crash the host, or add rows to the wrong group.
//
// On those hosts, callbacks.c therefore finds which function of DuckDB asked for
// each update. At load, one query of each kind shows which functions pass a
// single state. Should there be another, a second guard keeps it from crashing:
// a pointer is trusted only if it leads to the mark of a live state. That guard
// alone is not enough, because the memory after a short array often holds a stale
// pointer to a live state, which misleads it for groups of two or three rows.
var singleCallers = map[uintptr]bool{} // written only by findSingleCallers, before any function is registered

// callerProbe is updated only by callers that pass a single state.
var callerProbe = &Aggregate{
	Name: "probe", Overloads: [][]*Type{{BigInt}}, Result: Boolean, New: func() State { return probeState{} },
}

type probeState struct{}

func (probeState) Update(*Batch, []column.Vector) error { return nil }
func (probeState) Merge(State) error                    { return nil }
func (probeState) Result() (any, error)                 { return nil, nil }

var findSingleCallers = sync.OnceValue(func() error {
	db, err := Open(map[string]string{"threads": "1"}, callerProbe)
	if err != nil {
		return err
	}
	defer db.Close()
	for i, call := range []string{"probe(i) OVER ()", "probe(i ORDER BY -i)"} {
		if _, err := db.Query(context.Background(), "SELECT "+call+" FROM range(3) t(i)"); err != nil {
			return err
		}
		if len(singleCallers) <= i {
			return fmt.Errorf("cannot tell how this build of DuckDB calls %s; use DuckDB 2.0 or later", call)
		}
	}
	return nil
})

// hasOneState reports whether an update's array holds one state for all its rows.
// caller is 0 if callbacks.c could not find it.
func (a *Aggregate) hasOneState(array **C.gbkmv_state, rows int, caller uintptr) bool {
	if a == callerProbe && caller != 0 {
		singleCallers[caller] = true
	}
	if singleCallers[caller] {
		return true
	}
	allLive := false
	readSafely(func() { allLive = leadToLiveStates(array, rows) })
	return !allLive
}

// leadToLiveStates may read memory that is not mapped. It holds addresses as
// numbers, since the garbage collector must not see a wild pointer.
func leadToLiveStates(array **C.gbkmv_state, rows int) bool {
	const convincing = 16 // different live states in a row
	addresses := unsafe.Slice((*uintptr)(unsafe.Pointer(array)), rows)
	for i, seen := 1, 0; i < rows && seen < convincing; i++ {
		if addresses[i] == addresses[i-1] {
			continue
		}
		if peek[uint32](addresses[i]) != C.GBKMV_STATE_MARK {
			return false
		}
		seen++
	}
	return true
}
