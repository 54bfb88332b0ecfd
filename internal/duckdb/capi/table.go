package capi

// #include "api.h"
import "C"

import (
	"context"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Table is a function in a FROM clause.
type Table struct {
	Name       string
	Parameters []*Type
	Named      []Field
	// Bind checks the arguments. It should be quick and change nothing, since
	// DuckDB also binds a query to describe or explain it.
	Bind func(call *Call) (*Rows, error)
}

// A Call is the arguments of a table function, each a vector of one row. It
// lasts until Bind returns.
type Call struct {
	Args []column.Vector
	// Named leaves out the parameters that were not given, or given as NULL.
	Named map[string]column.Vector
	// Host outlasts the call, so that Rows.Run can ask for the settings of its own time: a prepared statement
	// is not bound again when they change.
	Host *Host
}

// Rows is a table function's result, not yet computed.
type Rows struct {
	Columns []Field
	// Run emits the rows, in its own goroutine, once for each execution. The cells
	// are values that output.set takes, and are kept, but their slice is not. When
	// the query is interrupted or wants no more rows, ctx is cancelled and emit fails.
	Run func(ctx context.Context, emit func(row ...any) error) error
}

// A Host is the connection in which a query is being bound.
type Host struct {
	context  unsafe.Pointer
	prepared context.Context
}

// Prepared returns, for a session's host, a context that ends when DuckDB drops the query's
// plan: with the statement, unless the caller has prepared it to run again.
func (h *Host) Prepared() context.Context { return h.prepared }

func (h *Host) close() {
	client := h.context
	C.ddb_destroy_client_context(&client)
}

// Setting returns one of the host's settings as column.Vector.Value gives it, or
// nil if there is no such setting.
func (h *Host) Setting(name string) (_ any, err error) {
	defer catch(&err)
	value := C.ddb_client_context_get_config_option(h.context, cString(name), nil)
	if value == nil {
		return nil, nil
	}
	var values lender
	defer values.close()
	v, err := values.take(value)
	if err != nil {
		return nil, err
	}
	return v.Value(0), nil
}

// Describe implements Function.
func (t *Table) Describe() (name, kind string) { return t.Name, "table" }

func (t *Table) register(connection unsafe.Pointer) error {
	f := C.ddb_create_table_function()
	defer C.ddb_destroy_table_function(&f)
	C.ddb_table_function_set_name(f, cString(t.Name))
	for _, p := range t.Parameters {
		p.with(func(logical unsafe.Pointer) { C.ddb_table_function_add_parameter(f, logical) })
	}
	for _, p := range t.Named {
		p.Type.with(func(logical unsafe.Pointer) { C.ddb_table_function_add_named_parameter(f, cString(p.Name), logical) })
	}
	C.ddb_table_function_set_extra_info(f, hold(t), release)
	C.gbkmv_set_table_callbacks(f)
	return registered(t.Name, C.ddb_register_table_function(connection, f))
}

type boundTable struct {
	name string
	host *Host
	*Rows
}

func (b *boundTable) release() { b.host.close() }

//export gbkmvBind
func gbkmvBind(function C.uintptr_t, info unsafe.Pointer) *C.char {
	t := held[*Table](function)
	return report(t.Name, func() (err error) {
		var values lender
		defer values.close()
		var client unsafe.Pointer
		C.ddb_table_function_get_client_context(info, &client)
		bound := &boundTable{name: t.Name, host: &Host{context: client}}
		C.ddb_bind_set_bind_data(info, hold(bound), release)
		call := &Call{Args: make([]column.Vector, len(t.Parameters)), Named: map[string]column.Vector{}, Host: bound.host}
		for i := range call.Args {
			call.Args[i], err = values.take(C.ddb_bind_get_parameter(info, C.uint64_t(i)))
			if err != nil {
				return err
			}
		}
		for _, p := range t.Named {
			if value := C.ddb_bind_get_named_parameter(info, cString(p.Name)); value != nil {
				v, err := values.take(value)
				if err != nil {
					return err
				}
				if !v.IsNull(0) {
					call.Named[p.Name] = v
				}
			}
		}
		rows, err := t.Bind(call)
		if err != nil {
			return err
		}
		for _, c := range rows.Columns {
			c.Type.with(func(logical unsafe.Pointer) { C.ddb_bind_add_result_column(info, cString(c.Name), logical) })
		}
		bound.Rows = rows
		return nil
	})
}

// chunkRows is the capacity of DuckDB's chunks.
const chunkRows = 2048

// The first chunks of a table function are small, so that a LIMIT need not wait for rows that it drops.
const firstChunkRows = 16

// A tableScan is one execution of a table function.
type tableScan struct {
	*boundTable
	chunks chan []any // the cells, row after row; nil until the first chunk is asked for
	cancel context.CancelFunc
	err    error // set before chunks is closed
}

//export gbkmvStart
func gbkmvStart(bound C.uintptr_t, info unsafe.Pointer) *C.char {
	C.ddb_init_set_init_data(info, hold(&tableScan{boundTable: held[*boundTable](bound)}), release)
	return nil
}

func (s *tableScan) start() {
	var ctx context.Context
	ctx, s.cancel = context.WithCancel(context.Background())
	s.chunks = make(chan []any)
	go func() {
		defer close(s.chunks)
		var chunk []any
		rows := firstChunkRows
		s.err = guard(func() error {
			return s.Run(ctx, func(row ...any) error {
				chunk = append(chunk, row[:len(s.Columns)]...)
				if len(chunk) == rows*len(s.Columns) {
					s.chunks <- chunk
					rows = min(2*rows, chunkRows)
					chunk = make([]any, 0, rows*len(s.Columns))
					return ctx.Err()
				}
				return nil
			})
		})
		if s.err == nil && len(chunk) > 0 {
			s.chunks <- chunk
		}
	}()
}

// release waits for Run, so that its files are gone when the query is.
func (s *tableScan) release() {
	if s.chunks != nil {
		s.cancel()
		for range s.chunks { //nolint:revive // draining lets Run finish
		}
	}
}

//export gbkmvNext
func gbkmvNext(scan C.uintptr_t, result unsafe.Pointer) *C.char {
	s := held[*tableScan](scan)
	return report(s.name, func() error {
		if s.chunks == nil {
			s.start()
		}
		stopWatching := s.host.watchInterrupt(s.cancel)
		chunk, more := <-s.chunks
		if stopWatching() {
			return errInterrupted
		}
		if !more {
			return s.err
		}
		rows := len(chunk) / len(s.Columns)
		for c, field := range s.Columns {
			out := newOutput(field.Type, C.ddb_data_chunk_get_vector(result, C.uint64_t(c)))
			for i := range rows {
				out.set(i, chunk[i*len(s.Columns)+c])
			}
		}
		C.ddb_data_chunk_set_size(result, C.uint64_t(rows))
		return nil
	})
}
