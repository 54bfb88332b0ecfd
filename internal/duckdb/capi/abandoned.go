package capi

// #include "api.h"
//
// static int32_t acquire_count(uintptr_t address) { return __atomic_load_n((int32_t *)address, __ATOMIC_ACQUIRE); }
import "C"

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// DuckDB does not destroy the groups of a GROUP BY that it never gets to give out, as under a LIMIT, after an error
// or an interrupt further on, or at the memory limit. Nor does the C API tell an aggregate that a query has ended.
//
// But every plan that calls an overload shares one object with the catalog, through a C++ shared_ptr. When the catalog
// is its only owner no query can have a state, so those that are left are freed. The count of owners is outside the C
// API. It is used only in a tested host, where the object is laid out as expected, and while every callback finds a
// second owner. Otherwise the states stay until the database closes.

// A planCount is the count of an overload's owners.
type planCount struct {
	find      sync.Once
	mutex     sync.Mutex     // keeps the object from being freed while it is read outside a callback
	address   atomic.Uintptr // 0 if the count is not to be trusted, or is gone
	isWatched atomic.Bool
	wasUsed   atomic.Bool // since the watcher last looked
}

// sharedCounts is what GCC's C++ library puts just before an object that make_shared has made.
type sharedCounts struct{ owners, weak int32 }

// findOwners takes a callback's info, which begins with a reference to the object. That holds the overload's handle.
func findOwners(info, handle uintptr) (address uintptr) {
	const objectWords = 12
	if !mayReadPrivateMemory() {
		return 0
	}
	readSafely(func() {
		object := peek[uintptr](info)
		words := peek[[objectWords]uintptr](object)
		if slices.Contains(words[:], handle) && peek[sharedCounts](object-8).weak == 1 {
			address = object - 8
		}
	})
	return address
}

// hasSecondOwner is false also if the count cannot be read.
func hasSecondOwner(address uintptr) (found bool) {
	readSafely(func() { found = peek[sharedCounts](address).owners >= 2 })
	return found
}

// isIdle reports whether it is certain that no plan calls the overload. The load pairs with the release by which the
// last plan let go, so that all its callbacks come before. It is made in C, where the race detector sees that order.
//
// A fault in C cannot be recovered from. But a callback has read this address, and release forgets it before DuckDB
// frees the object.
func (p *planCount) isIdle() bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	address := p.address.Load()
	return address != 0 && C.acquire_count(C.uintptr_t(address)) == 1
}

func (p *planCount) forget() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.address.Store(0)
}

// inUse returns the overload of a callback, and sees to it that its states are freed once no plan is left.
func inUse(handle, info C.uintptr_t) *registeredAggregate {
	a := held[*registeredAggregate](handle)
	p := &a.plans
	p.find.Do(func() { p.address.Store(findOwners(uintptr(info), uintptr(handle))) })
	address := p.address.Load()
	switch {
	case address == 0:
	case !hasSecondOwner(address):
		p.forget()
	default:
		if !p.wasUsed.Load() {
			p.wasUsed.Store(true)
		}
		if !p.isWatched.Load() && !p.isWatched.Swap(true) {
			go a.watch()
		}
	}
	return a
}

// watch looks often while there are many states in use, since the gap between two queries may be short.
func (a *registeredAggregate) watch() {
	const shortest, longest, manyStates = 200 * time.Microsecond, 250 * time.Millisecond, 256
	p := &a.plans
	for pause := shortest; p.address.Load() != 0; pause = min(2*pause, longest) {
		if p.wasUsed.Swap(false) && a.states.Load() >= manyStates {
			pause = shortest
		}
		time.Sleep(pause)
		if !p.isIdle() {
			continue
		}
		// From here a new plan starts a watcher of its own. Each table asks again under its lock, which a plan needs
		// to add to it.
		p.isWatched.Store(false)
		stateTable.removeAllOf(a, p.isIdle)
		forgetSizingsOf(a, p.isIdle)
		if p.isIdle() || p.isWatched.Swap(true) {
			return
		}
	}
}

// release runs when the database closes.
func (a *registeredAggregate) release() {
	a.plans.forget()
	always := func() bool { return true }
	stateTable.removeAllOf(a, always)
	forgetSizingsOf(a, always)
}
