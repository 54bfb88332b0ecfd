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
// a pointer is trusted only if a state was made there. That guard alone is not
// enough, because the memory after a short array often holds a stale pointer to
// a live state, which misleads it for groups of two or three rows.
var live = struct {
	sync.Mutex
	// states counts those made at each address and not yet destroyed. There can
	// be several, as DuckDB moves states and uses their place again.
	states        map[uintptr]int32
	singleCallers map[uintptr]bool
}{states: map[uintptr]int32{}, singleCallers: map[uintptr]bool{}}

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
		if len(live.singleCallers) <= i {
			return fmt.Errorf("cannot tell how this build of DuckDB calls %s; use DuckDB 2.0 or later", call)
		}
	}
	return nil
})

func countState(address uintptr, change int32) {
	live.Lock()
	defer live.Unlock()
	live.states[address] += change
	if live.states[address] == 0 {
		delete(live.states, address)
	}
}

//export gbkmvStateMade
func gbkmvStateMade(address C.uintptr_t) { countState(uintptr(address), 1) }

// stateCount returns the length of the array: rows, or 1.
func (a *Aggregate) stateCount(array **C.gbkmv_state, rows int, caller uintptr) int {
	if (*array).origin == 0 {
		return rows
	}
	live.Lock()
	defer live.Unlock()
	if a == callerProbe && caller != 0 {
		live.singleCallers[caller] = true
	}
	if live.singleCallers[caller] {
		return 1
	}
	const convincing = 16 // different live states in a row
	previous := uintptr(unsafe.Pointer(*array))
	for i, seen := 1, 0; i < rows && seen < convincing; i++ {
		address := *(*uintptr)(unsafe.Add(unsafe.Pointer(array), i*int(unsafe.Sizeof(previous))))
		if address == previous {
			continue
		}
		if live.states[address] == 0 {
			return 1
		}
		previous, seen = address, seen+1
	}
	return rows
}
