package capi

// #include "api.h"
import "C"

import (
	"slices"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An Aggregate is a function of a group of rows. It sees NULL arguments too.
type Aggregate struct {
	Name      string
	Overloads [][]*Type
	Result    *Type
	New       func() State
}

// A State is an aggregate's work on one group, or on part of one.
type State interface {
	// Update takes in a run of rows.
	Update(b *Batch, args []column.Vector) error
	// Merge takes in another state of the same aggregate. It must only read
	// other, which window functions share among threads.
	Merge(other State) error
	// Result gives a value that output.set takes. It must only read the state.
	Result() (any, error)
}

// Describe implements Function.
func (a *Aggregate) Describe() (name, kind string) { return a.Name, "aggregate" }

func (a *Aggregate) register(connection unsafe.Pointer) error {
	set := C.ddb_create_aggregate_function_set(cString(a.Name))
	defer C.ddb_destroy_aggregate_function_set(&set)
	for _, parameters := range a.Overloads {
		f := C.ddb_create_aggregate_function()
		C.ddb_aggregate_function_set_name(f, cString(a.Name))
		for _, t := range parameters {
			t.with(func(logical unsafe.Pointer) { C.ddb_aggregate_function_add_parameter(f, logical) })
		}
		a.Result.with(func(logical unsafe.Pointer) { C.ddb_aggregate_function_set_return_type(f, logical) })
		C.ddb_aggregate_function_set_special_handling(f)
		C.ddb_aggregate_function_set_extra_info(f, hold(a), release)
		C.gbkmv_set_aggregate_callbacks(f)
		C.ddb_add_aggregate_function_to_set(set, f)
		C.ddb_destroy_aggregate_function(&f)
	}
	return registered(a.Name, C.ddb_register_aggregate_function_set(connection, set))
}

func (a *Aggregate) entry(state *C.gbkmv_state) *stateEntry {
	if state.handle == 0 {
		state.handle = C.uint64_t(stateTable.add(a.New()))
	}
	return stateTable.at(uint64(state.handle))
}

// work runs a callback over states. A failure ends the query, and DuckDB does not
// destroy the states on every such path, so they are freed here.
func (a *Aggregate) work(states []*C.gbkmv_state, f func() error) *C.char {
	message := report(a.Name, f)
	if message != nil {
		freeStates(states)
	}
	return message
}

//export gbkmvUpdate
func gbkmvUpdate(function C.uintptr_t, input unsafe.Pointer, array **C.gbkmv_state, caller C.uintptr_t) *C.char {
	a, rows := held[*Aggregate](function), int(C.ddb_data_chunk_get_size(input))
	if rows == 0 {
		return nil
	}
	states := unsafe.Slice(array, a.stateCount(array, rows, uintptr(caller)))
	return a.work(states, func() error {
		// Reading the types costs several calls for each column, so a state
		// remembers them. All the states of one call have the same.
		first := a.entry(states[0])
		if first.layouts == nil {
			layouts, err := chunkLayouts(input)
			if err != nil {
				return err
			}
			first.layouts = &layouts
		}
		args, b := viewChunk(input, *first.layouts), batches.Get().(*Batch)
		defer b.done()
		run := slices.Clone(args)
		for from, to := 0, 0; from < rows; from = to {
			for to < len(states) && states[to] == states[from] {
				to++
			}
			if to == len(states) {
				to = rows
			}
			for i := range run {
				run[i].Offset, run[i].Len = from, to-from
			}
			if err := a.entry(states[from]).state.Update(b, run); err != nil {
				return err
			}
		}
		return nil
	})
}

// A failed state holds the error of a merge until its result is asked for. Only
// then are all the states of a window's batch in hand, to be freed.
type failed struct{ err error }

func (f failed) Update(*Batch, []column.Vector) error { return nil }
func (f failed) Merge(State) error                    { return f.err }
func (f failed) Result() (any, error)                 { return nil, f.err }

//export gbkmvCombine
func gbkmvCombine(function C.uintptr_t, sources, targets **C.gbkmv_state, count C.uint64_t) *C.char {
	a, into := held[*Aggregate](function), unsafe.Slice(targets, count)
	return report(a.Name, func() error {
		for i, source := range unsafe.Slice(sources, count) {
			if source.handle == 0 {
				continue
			}
			from, target := a.entry(source).state, a.entry(into[i])
			if _, ok := from.(failed); ok {
				target.state = from
			} else if err := threads.Guard(func() error { return target.state.Merge(from) }); err != nil {
				target.state = failed{err}
			}
		}
		return nil
	})
}

//export gbkmvFinalize
func gbkmvFinalize(function C.uintptr_t, array **C.gbkmv_state, result unsafe.Pointer, count, offset C.uint64_t) *C.char {
	a, states := held[*Aggregate](function), unsafe.Slice(array, count)
	return a.work(states, func() error {
		out := newOutput(a.Result, result)
		for i, s := range states {
			var state State
			if s.handle == 0 {
				state = a.New()
			} else {
				state = a.entry(s).state
			}
			value, err := state.Result()
			if err != nil {
				return err
			}
			out.set(int(offset)+i, value)
		}
		return nil
	})
}

//export gbkmvDestroy
func gbkmvDestroy(array **C.gbkmv_state, count C.uint64_t) { freeStates(unsafe.Slice(array, count)) }

func freeStates(states []*C.gbkmv_state) {
	for _, s := range states {
		if s.handle != 0 {
			stateTable.remove(uint64(s.handle))
		}
		if s.origin != 0 {
			countState(uintptr(s.origin), -1)
		}
		*s = C.gbkmv_state{}
	}
}
