package capi

// #include "api.h"
import "C"

import (
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A query may have millions of groups of a few values each. A Go state for every
// one would be slow to make, and beyond the reach of DuckDB's memory limit. So an
// aggregate whose result depends only on the set of its first argument's hashes
// keeps a small group's hashes inside the state that DuckDB allocates, and makes a
// Go state only for a group that outgrows it.

// A Sizing is what an aggregate's other arguments say, such as the k of a sketch.
type Sizing interface {
	// Key is comparable, and equal for sizings that are.
	Key() any
	// AddTo adds hashes, which came with this sizing, to one of the aggregate's states.
	AddTo(state State, hashes []uint64) error
	// AppendResult appends the BLOB for a group's distinct hashes, which it may reorder.
	AppendResult(blob []byte, hashes []uint64) []byte
}

const smallHashes = C.GBKMV_SMALL_HASHES

func stateWords(s *C.gbkmv_state, n int) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Add(unsafe.Pointer(s), C.sizeof_gbkmv_state)), n)
}

func stateHashes(s *C.gbkmv_state) []uint64 { return stateWords(s, int(s.count)) }

// sizings numbers the sizings that small states have, since a state cannot hold a
// Go pointer. Number 0 is not used.
var sizings = struct {
	sync.Mutex
	numbers map[sizingKey]C.uint16_t
	entries []sizingEntry
	free    []C.uint16_t
}{numbers: map[sizingKey]C.uint16_t{}, entries: make([]sizingEntry, 1)}

type sizingKey struct {
	owner *registeredAggregate
	key   any
}

type sizingEntry struct {
	Sizing
	key   sizingKey
	users int // states, and callbacks that are running
}

// numberSizing counts the caller as a user. It returns 0 if all numbers are taken.
func numberSizing(owner *registeredAggregate, sizing Sizing) C.uint16_t {
	key := sizingKey{owner, sizing.Key()}
	sizings.Lock()
	defer sizings.Unlock()
	number, known := sizings.numbers[key]
	switch {
	case known:
	case len(sizings.free) > 0:
		number, sizings.free = sizings.free[len(sizings.free)-1], sizings.free[:len(sizings.free)-1]
	case len(sizings.entries) <= math.MaxUint16:
		number, sizings.entries = C.uint16_t(len(sizings.entries)), append(sizings.entries, sizingEntry{})
	default:
		return 0
	}
	sizings.numbers[key] = number
	sizings.entries[number] = sizingEntry{sizing, key, sizings.entries[number].users + 1}
	return number
}

// freeSizing needs the lock.
func freeSizing(number C.uint16_t) {
	delete(sizings.numbers, sizings.entries[number].key)
	sizings.entries[number], sizings.free = sizingEntry{}, append(sizings.free, number)
}

// forgetSizingsOf does nothing unless areAbandoned, which it asks under the lock.
func forgetSizingsOf(owner *registeredAggregate, areAbandoned func() bool) {
	sizings.Lock()
	defer sizings.Unlock()
	if !areAbandoned() {
		return
	}
	for key, number := range sizings.numbers {
		if key.owner == owner {
			freeSizing(number)
		}
	}
}

// A sizingCursor is one callback's access to sizings. Nearly always all of its
// states have the same one, so it takes the lock only when that changes. While
// it is on a sizing it counts as a user, and it must be closed.
type sizingCursor struct {
	number   C.uint16_t
	sizing   Sizing
	newUsers int // not yet counted; negative if more have left
}

// at moves the cursor to a number that a live state has.
func (c *sizingCursor) at(number C.uint16_t) *sizingCursor {
	if number != c.number {
		c.close()
		sizings.Lock()
		defer sizings.Unlock()
		sizings.entries[number].users++
		c.number, c.sizing = number, sizings.entries[number].Sizing
	}
	return c
}

func (c *sizingCursor) close() {
	if c.number == 0 {
		return
	}
	sizings.Lock()
	defer sizings.Unlock()
	entry := &sizings.entries[c.number]
	entry.users += c.newUsers - 1
	if entry.users == 0 {
		freeSizing(c.number)
	}
	*c = sizingCursor{}
}

// addSmall adds hashes of the cursor's sizing to a state of either form.
func (a *registeredAggregate) addSmall(s *C.gbkmv_state, with *sizingCursor, hashes []uint64) error {
	if !s.has_handle && s.sizing == 0 {
		s.sizing = with.number
		with.newUsers++
	}
	for s.sizing == with.number && len(hashes) > 0 {
		if !slices.Contains(stateHashes(s), hashes[0]) {
			if s.count == smallHashes {
				break
			}
			s.count++
			stateHashes(s)[s.count-1] = hashes[0]
		}
		hashes = hashes[1:]
	}
	if s.sizing == with.number && len(hashes) == 0 {
		return nil
	}
	state := a.entry(s, with).state
	if failure, ok := state.(failed); ok {
		return failure.err
	}
	return with.sizing.AddTo(state, hashes)
}

// leaveSmallForm moves a small state's hashes to a Go state.
func leaveSmallForm(s *C.gbkmv_state, to State, cursor *sizingCursor) {
	if cursor.number != s.sizing {
		cursor = new(sizingCursor).at(s.sizing)
		defer cursor.close()
	}
	_ = cursor.sizing.AddTo(to, stateHashes(s)) // a new state has no other sizing to disagree with
	cursor.newUsers--
	s.sizing, s.count = 0, 0
}

// updateSmall hashes a whole chunk at once, and deals the hashes to their groups.
// It declines a chunk of long runs, which Update does better, and one whose rows
// do not all have the same valid sizing.
func (a *registeredAggregate) updateSmall(b *Batch, args []column.Vector, states []*C.gbkmv_state) (done bool, err error) {
	if a.Small == nil || len(states) < args[0].Len || hasLongRuns(states) {
		return false, nil
	}
	sizing := a.Small(b, args)
	if sizing == nil {
		return false, nil
	}
	cursor := sizingCursor{number: numberSizing(a, sizing), sizing: sizing}
	if cursor.number == 0 {
		return false, nil
	}
	defer cursor.close()
	hashes := b.Hasher.Rows(&args[0])
	for row, s := range states {
		hash := hashes[row : row+1]
		if !args[0].Valid(row) {
			hash = nil
		}
		if err := a.addSmall(s, &cursor, hash); err != nil {
			return true, err
		}
	}
	return true, nil
}

// hasLongRuns reports whether rows of one group follow each other, 32 at a time on average.
func hasLongRuns(states []*C.gbkmv_state) bool {
	runsLeft := len(states)/32 - 1
	for i := 1; i < len(states) && runsLeft >= 0; i++ {
		if states[i] != states[i-1] {
			runsLeft--
		}
	}
	return runsLeft >= 0
}
