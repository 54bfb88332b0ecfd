package capi

// #include "api.h"
import "C"

import (
	"context"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A SessionScalar is a scalar function that holds something, such as open
// files, for the length of a query. DuckDB never folds it into a constant.
type SessionScalar struct {
	Name      string
	Overloads [][]*Type
	Result    *Type
	// Begin starts the session that all threads of one execution share. The host
	// lasts as long as the session.
	Begin func(host *Host) (Session, error)
}

// A Session computes the chunks of one execution, several at once.
type Session interface {
	// Chunk calls set, from its own goroutine, for each row in order, or
	// once with AllRows.
	Chunk(args []column.Vector, set func(row int, value any)) error
	Close()
}

// AllRows is the row with which a Session gives a whole chunk one result.
const AllRows = -1

// Describe implements Function.
func (s *SessionScalar) Describe() (name, kind string) { return s.Name, "scalar" }

func (s *SessionScalar) register(connection unsafe.Pointer) error {
	return registerScalar(connection, s.Name, s.Overloads, s.Result, func(f unsafe.Pointer) {
		C.ddb_scalar_function_set_extra_info(f, hold(s), release)
		C.ddb_scalar_function_set_volatile(f)
		C.gbkmv_set_session_callbacks(f)
	})
}

// A callSite is one call in a bound query. DuckDB keeps state for a statement,
// which may run many times, and for a thread, but none for an execution; so a
// session lasts from when the first thread joins until the last one leaves.
type callSite struct {
	*SessionScalar
	copies   atomic.Int64 // that DuckDB holds
	prepared context.Context
	dropped  context.CancelFunc

	mu      sync.Mutex
	threads int
	host    *Host
	session Session
}

func (s *callSite) release() {
	if s.copies.Add(-1) == 0 {
		s.dropped()
	}
}

// A member is one thread's part in a session.
type member struct {
	site    *callSite
	session Session
	layouts []*layout // of the arguments; nil until the first chunk
}

func (m *member) release() {
	m.site.mu.Lock()
	defer m.site.mu.Unlock()
	m.site.threads--
	if m.site.threads == 0 {
		m.site.session = nil
		defer m.site.host.close()
		m.session.Close()
	}
}

//export gbkmvSessionBind
func gbkmvSessionBind(function C.uintptr_t, info unsafe.Pointer) *C.char {
	return report("gbkmv", func() error {
		site := &callSite{SessionScalar: held[*SessionScalar](function)}
		site.prepared, site.dropped = context.WithCancel(context.Background())
		site.copies.Store(1)
		C.ddb_scalar_function_set_bind_data(info, hold(site), release)
		return nil
	})
}

//export gbkmvSessionCopy
func gbkmvSessionCopy(site C.uintptr_t) (copied C.uintptr_t) {
	_ = guard(func() error { // DuckDB takes no error here; a copy of 0 fails when it is used
		held[*callSite](site).copies.Add(1)
		copied = newHandle(held[*callSite](site))
		return nil
	})
	return copied
}

//export gbkmvSessionJoin
func gbkmvSessionJoin(bound C.uintptr_t, info unsafe.Pointer) *C.char {
	return report("gbkmv", func() (err error) {
		site := held[*callSite](bound)
		site.mu.Lock()
		defer site.mu.Unlock()
		if site.threads == 0 {
			var client unsafe.Pointer
			C.ddb_scalar_function_init_get_client_context(info, &client)
			site.host = &Host{context: client, prepared: site.prepared}
			site.session, err = site.Begin(site.host)
			if err != nil {
				site.host.close()
				return err
			}
		}
		site.threads++
		C.ddb_scalar_function_init_set_state(info, hold(&member{site: site, session: site.session}), release)
		return nil
	})
}

//export gbkmvSessionChunk
func gbkmvSessionChunk(state C.uintptr_t, input, result unsafe.Pointer) *C.char {
	if state == 0 {
		return C.CString("gbkmv: this function needs a connection, and cannot be used here")
	}
	m := held[*member](state)
	return report(m.site.Name, func() error {
		if m.layouts == nil {
			layouts, err := chunkLayouts(input)
			if err != nil {
				return err
			}
			m.layouts = layouts
		}
		args, out := viewChunk(input, m.layouts), newOutput(m.site.Result, result)
		return m.session.Chunk(args, func(row int, value any) {
			if row == AllRows {
				out.setAll(args[0].Len, value)
			} else {
				out.set(row, value)
			}
		})
	})
}
