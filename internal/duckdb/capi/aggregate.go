package capi

// #include "api.h"
import "C"

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An Aggregate is a function of a group of rows. It sees NULL arguments too.
type Aggregate struct {
	Name      string
	Overloads [][]*Type
	Result    *Type
	New       func() State
	// Small, unless nil, gives the aggregate a small form. It returns the sizing that
	// all of a chunk's rows have, or nil if they differ or it is not valid.
	Small func(b *Batch, args []column.Vector) Sizing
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
		C.ddb_aggregate_function_set_extra_info(f, hold(&registeredAggregate{Aggregate: a}), release)
		C.gbkmv_set_aggregate_callbacks(f, C.bool(a.Small != nil))
		C.ddb_add_aggregate_function_to_set(set, f)
		C.ddb_destroy_aggregate_function(&f)
	}
	return registered(a.Name, C.ddb_register_aggregate_function_set(connection, set))
}

// A registeredAggregate is one overload in one database, and owns its states.
type registeredAggregate struct {
	*Aggregate
	plans  planCount
	states atomic.Int64 // in stateTable
}

func stateHandle(s *C.gbkmv_state) *uint64 { return &stateWords(s, 1)[0] }

// entry returns a state's Go side, which it makes if there is none yet.
func (a *registeredAggregate) entry(s *C.gbkmv_state, cursor *sizingCursor) *stateEntry {
	if !s.has_handle {
		state := a.New()
		if s.sizing != 0 {
			leaveSmallForm(s, state, cursor)
		}
		*stateHandle(s), s.has_handle = stateTable.add(state, a), true
	}
	return stateTable.at(*stateHandle(s))
}

// work runs a callback over states. A failure ends the query, and DuckDB does not
// destroy the states on every such path, so they are freed here.
func (a *registeredAggregate) work(states []*C.gbkmv_state, f func() error) *C.char {
	message := report(a.Name, f)
	if message != nil {
		freeStates(states)
	}
	return message
}

//export gbkmvUpdate
func gbkmvUpdate(function, info C.uintptr_t, input unsafe.Pointer, array **C.gbkmv_state, mayBeOneState C.bool, caller C.uintptr_t) *C.char {
	a, rows := inUse(function, info), int(C.ddb_data_chunk_get_size(input))
	if rows == 0 {
		return nil
	}
	count := rows
	if bool(mayBeOneState) && a.hasOneState(array, rows, uintptr(caller)) {
		count = 1
	}
	states := unsafe.Slice(array, count)
	return a.work(states, func() error {
		layouts, err := argumentLayouts(states[0], input)
		if err != nil {
			return err
		}
		args, b := viewChunk(input, layouts), batches.Get().(*Batch)
		defer b.done()
		if done, err := a.updateSmall(b, args, states); done {
			return err
		}
		return a.updateRuns(b, args, states)
	})
}

// argumentLayouts reads the types of a chunk. That costs several calls for each
// column, so the first row's state remembers them if it has a Go side.
func argumentLayouts(first *C.gbkmv_state, input unsafe.Pointer) ([]*layout, error) {
	if !first.has_handle {
		return chunkLayouts(input)
	}
	entry := stateTable.at(*stateHandle(first))
	if entry.layouts == nil {
		layouts, err := chunkLayouts(input)
		if err != nil {
			return nil, err
		}
		entry.layouts = &layouts
	}
	return *entry.layouts, nil
}

// updateRuns hands each run of rows of one group to its state. A lone state takes all the rows.
func (a *registeredAggregate) updateRuns(b *Batch, args []column.Vector, states []*C.gbkmv_state) error {
	run, rows := slices.Clone(args), args[0].Len
	var cursor sizingCursor // stays closed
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
		if err := a.entry(states[from], &cursor).state.Update(b, run); err != nil {
			return err
		}
	}
	return nil
}

// A failed state holds the error of a merge until its result is asked for. Only
// then are all the states of a window's batch in hand, to be freed.
type failed struct{ err error }

func (f failed) Update(*Batch, []column.Vector) error { return nil }
func (f failed) Merge(State) error                    { return f.err }
func (f failed) Result() (any, error)                 { return nil, f.err }

//export gbkmvCombine
func gbkmvCombine(function, info C.uintptr_t, sources, targets **C.gbkmv_state, count C.uint64_t) *C.char {
	a, into := inUse(function, info), unsafe.Slice(targets, count)
	return report(a.Name, func() error {
		var cursor sizingCursor
		defer cursor.close()
		for i, source := range unsafe.Slice(sources, count) {
			if err := a.merge(into[i], source, &cursor); err != nil {
				a.entry(into[i], &cursor).state = failed{err}
			}
		}
		return nil
	})
}

func (a *registeredAggregate) merge(target, source *C.gbkmv_state, cursor *sizingCursor) error {
	switch {
	case source.sizing != 0:
		return a.addSmall(target, cursor.at(source.sizing), stateHashes(source))
	case !bool(source.has_handle):
		return nil
	}
	from := a.entry(source, cursor).state
	if failure, ok := from.(failed); ok {
		return failure.err
	}
	return guard(func() error { return a.entry(target, cursor).state.Merge(from) })
}

//export gbkmvFinalize
func gbkmvFinalize(function, info C.uintptr_t, array **C.gbkmv_state, result unsafe.Pointer, count, offset C.uint64_t) *C.char {
	a, states := inUse(function, info), unsafe.Slice(array, count)
	return a.work(states, func() error {
		var cursor sizingCursor
		defer cursor.close()
		out := newOutput(a.Result, result)
		var blob []byte
		var hashes []uint64
		for i, s := range states {
			if s.sizing != 0 {
				hashes = append(hashes[:0], stateHashes(s)...)
				blob = cursor.at(s.sizing).sizing.AppendResult(blob[:0], hashes)
				out.setBytes(int(offset)+i, blob)
				continue
			}
			value, err := a.result(s)
			if err != nil {
				return err
			}
			out.set(int(offset)+i, value)
		}
		return nil
	})
}

func (a *registeredAggregate) result(s *C.gbkmv_state) (any, error) {
	if !s.has_handle {
		return a.New().Result()
	}
	return stateTable.at(*stateHandle(s)).state.Result()
}

//export gbkmvDestroy
func gbkmvDestroy(array **C.gbkmv_state, count C.uint64_t) { freeStates(unsafe.Slice(array, count)) }

func freeStates(states []*C.gbkmv_state) {
	var cursor sizingCursor
	defer cursor.close()
	for _, s := range states {
		switch {
		case bool(s.has_handle):
			stateTable.remove(*stateHandle(s))
		case s.sizing != 0:
			cursor.at(s.sizing).newUsers--
		}
		*s = C.gbkmv_state{}
	}
}
