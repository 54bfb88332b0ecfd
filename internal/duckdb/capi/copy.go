package capi

// #include "api.h"
import "C"

import (
	"strings"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Copy is a format for COPY ... TO. DuckDB also picks it for a file whose
// extension is its name.
type Copy struct {
	Name string
	// Bind checks the columns' types and the options, whose names are in upper
	// case and whose values are vectors of one row that last until it returns.
	Bind func(types []*column.Type, options map[string]column.Vector) (StartCopy, error)
}

// A StartCopy begins one file. If the target exists, path is a temporary name
// beside it, which DuckDB renames when the statement succeeds.
type StartCopy func(host *Host, path string) (Sink, error)

// A Sink takes the rows of one file.
type Sink interface {
	// Write may be called from several threads at once.
	Write(b *Batch, columns []column.Vector) error
	Finish() error
	// Close is always called last, whether or not Finish was.
	Close()
}

// Describe implements Function.
func (c *Copy) Describe() (name, kind string) { return c.Name, "copy" }

func (c *Copy) register(connection unsafe.Pointer) error {
	f := C.ddb_create_copy_function()
	defer C.ddb_destroy_copy_function(&f)
	C.ddb_copy_function_set_name(f, cString(c.Name))
	C.ddb_copy_function_set_extra_info(f, hold(c), release)
	C.gbkmv_set_copy_callbacks(f)
	return registered(c.Name, C.ddb_register_copy_function(connection, f))
}

type boundCopy struct {
	name  string
	start StartCopy
}

type runningCopy struct {
	name string
	Sink
}

func (r runningCopy) release() { r.Close() }

//export gbkmvCopyBind
func gbkmvCopyBind(function C.uintptr_t, info unsafe.Pointer) *C.char {
	c := held[*Copy](function)
	return report(c.Name, func() error {
		types := make([]*column.Type, C.ddb_copy_function_bind_get_column_count(info))
		for i := range types {
			l, err := takeLayout(C.ddb_copy_function_bind_get_column_type(info, C.uint64_t(i)))
			if err != nil {
				return err
			}
			types[i] = l.Type
		}
		var values lender
		defer values.close()
		all, err := values.take(C.ddb_copy_function_bind_get_options(info))
		if err != nil {
			return err
		}
		options := map[string]column.Vector{}
		for i, f := range all.Type.Fields {
			options[strings.ToUpper(f.Name)] = all.Field(i)
		}
		start, err := c.Bind(types, options)
		if err == nil {
			C.ddb_copy_function_bind_set_bind_data(info, hold(boundCopy{c.Name, start}), release)
		}
		return err
	})
}

//export gbkmvCopyStart
func gbkmvCopyStart(bound C.uintptr_t, info unsafe.Pointer) *C.char {
	c := held[boundCopy](bound)
	return report(c.name, func() error {
		client := C.ddb_copy_function_global_init_get_client_context(info)
		defer C.ddb_destroy_client_context(&client)
		sink, err := c.start(&Host{context: client}, C.GoString(C.ddb_copy_function_global_init_get_file_path(info)))
		if err == nil {
			C.ddb_copy_function_global_init_set_global_state(info, hold(runningCopy{c.name, sink}), release)
		}
		return err
	})
}

//export gbkmvCopyWrite
func gbkmvCopyWrite(running C.uintptr_t, input unsafe.Pointer) *C.char {
	r := held[runningCopy](running)
	return report(r.name, func() error {
		layouts, err := chunkLayouts(input)
		if err != nil {
			return err
		}
		b := batches.Get().(*Batch)
		defer b.done()
		return r.Write(b, viewChunk(input, layouts))
	})
}

//export gbkmvCopyFinish
func gbkmvCopyFinish(running C.uintptr_t) *C.char {
	r := held[runningCopy](running)
	return report(r.name, r.Finish)
}
