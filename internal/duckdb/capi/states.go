package capi

// #include "api.h"
import "C"

import (
	"sync"
	"sync/atomic"
)

// stateTable holds the Go side of every aggregate state. A query may have
// millions, for which cgo.Handle is too slow and too large.
var stateTable handleTable

const pageSize = 1 << 14

type stateEntry struct {
	state   State
	owner   *registeredAggregate // read and written under the table's lock
	layouts *[]*layout           // of the arguments; most states never need them
}

// A handleTable's entries never move, so each is read without a lock by the
// thread that owns its state. Handle 0 is not used.
type handleTable struct {
	pages atomic.Pointer[[]*[pageSize]stateEntry]
	mutex sync.Mutex
	free  []uint64
	last  uint64
}

func (t *handleTable) at(handle uint64) *stateEntry {
	return &(*t.pages.Load())[handle/pageSize][handle%pageSize]
}

func (t *handleTable) add(state State, owner *registeredAggregate) (handle uint64) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if n := len(t.free); n > 0 {
		handle, t.free = t.free[n-1], t.free[:n-1]
	} else {
		t.last++
		handle = t.last
		var pages []*[pageSize]stateEntry
		if p := t.pages.Load(); p != nil {
			pages = *p
		}
		if handle/pageSize == uint64(len(pages)) {
			pages = append(pages, new([pageSize]stateEntry))
			t.pages.Store(&pages)
		}
	}
	*t.at(handle) = stateEntry{state: state, owner: owner}
	owner.states.Add(1)
	return handle
}

func (t *handleTable) remove(handle uint64) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if handle <= t.last && t.at(handle).owner != nil { // a panic here would end the host
		t.removeLocked(handle)
	}
}

// removeAllOf does nothing unless areAbandoned, which it asks under the lock.
func (t *handleTable) removeAllOf(owner *registeredAggregate, areAbandoned func() bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if !areAbandoned() {
		return
	}
	for handle := uint64(1); owner.states.Load() > 0; handle++ {
		if t.at(handle).owner == owner {
			t.removeLocked(handle)
		}
	}
}

func (t *handleTable) removeLocked(handle uint64) {
	t.at(handle).owner.states.Add(-1)
	*t.at(handle) = stateEntry{}
	t.free = append(t.free, handle)
	if uint64(len(t.free)) == t.last && t.last >= pageSize {
		t.pages.Store(nil) // all are free: give a large query's memory back
		t.free, t.last = nil, 0
	}
}

// States is the number of aggregate states that hold Go memory, for tests of
// leaks. The small states of one sizing count as one.
func States() int {
	stateTable.mutex.Lock()
	defer stateTable.mutex.Unlock()
	sizings.Lock()
	defer sizings.Unlock()
	return int(stateTable.last) - len(stateTable.free) + len(sizings.numbers)
}

// Held is States and the number of all other Go values that DuckDB holds, the
// registered functions among them. A statement that has ended leaves it as it was.
func Held() int { return States() + int(handles.Load()) }

// CountAsHeld makes Held count something that a statement has started, until ended is called.
func CountAsHeld() (ended func()) {
	handles.Add(1)
	return func() { handles.Add(-1) }
}

// gbkmvHeld lets a test ask the loadable extension.
//
//export gbkmvHeld
func gbkmvHeld() C.int64_t { return C.int64_t(Held()) }
