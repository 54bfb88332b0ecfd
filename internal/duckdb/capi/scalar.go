package capi

// #include "api.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Scalar is a function of one row. It gives NULL where any argument is NULL, unless it TakesNull.
type Scalar struct {
	Name      string
	Overloads [][]*Type
	Result    *Type
	TakesNull bool
	// Row computes one result, as a value that output.set takes.
	Row func(b *Batch, args []column.Vector, row int) (any, error)
}

// A Batch is scratch memory for the calls that one chunk of rows leads to. They
// are made one after another, and the arguments' memory lasts through them all.
type Batch struct {
	Hasher column.Hasher
	// Memo starts as nil with each chunk.
	Memo any
	// Cache is kept from chunk to chunk and among functions, while memory allows.
	Cache any
}

var batches = sync.Pool{New: func() any { return new(Batch) }}

func (b *Batch) done() {
	b.Memo = nil
	batches.Put(b)
}

// Describe implements Function.
func (s *Scalar) Describe() (name, kind string) { return s.Name, "scalar" }

func (s *Scalar) register(connection unsafe.Pointer) error {
	return registerScalar(connection, s.Name, s.Overloads, s.Result, func(f unsafe.Pointer) {
		C.ddb_scalar_function_set_extra_info(f, hold(s), release)
		C.gbkmv_set_scalar_callbacks(f)
		if s.TakesNull {
			C.ddb_scalar_function_set_special_handling(f)
		}
	})
}

func registerScalar(connection unsafe.Pointer, name string, overloads [][]*Type, result *Type, implement func(f unsafe.Pointer)) error {
	set := C.ddb_create_scalar_function_set(cString(name))
	defer C.ddb_destroy_scalar_function_set(&set)
	for _, parameters := range overloads {
		f := C.ddb_create_scalar_function()
		C.ddb_scalar_function_set_name(f, cString(name))
		for _, t := range parameters {
			t.with(func(logical unsafe.Pointer) { C.ddb_scalar_function_add_parameter(f, logical) })
		}
		result.with(func(logical unsafe.Pointer) { C.ddb_scalar_function_set_return_type(f, logical) })
		implement(f)
		C.ddb_add_scalar_function_to_set(set, f)
		C.ddb_destroy_scalar_function(&f)
	}
	return registered(name, C.ddb_register_scalar_function_set(connection, set))
}

//export gbkmvScalar
func gbkmvScalar(function C.uintptr_t, input, result unsafe.Pointer) *C.char {
	s := held[*Scalar](function)
	return report(s.Name, func() error {
		layouts, err := chunkLayouts(input)
		if err != nil {
			return err
		}
		args, out, b := viewChunk(input, layouts), newOutput(s.Result, result), batches.Get().(*Batch)
		defer b.done()
		for row := range int(C.ddb_data_chunk_get_size(input)) {
			var value any
			if s.TakesNull || !anyNull(args, row) {
				value, err = s.Row(b, args, row)
				if err != nil {
					return err
				}
			}
			out.set(row, value)
		}
		return nil
	})
}

func anyNull(args []column.Vector, row int) bool {
	for i := range args {
		if args[i].IsNull(row) {
			return true
		}
	}
	return false
}
