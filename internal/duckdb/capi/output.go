package capi

// #include "api.h"
import "C"

import (
	"fmt"
	"math"
	"strings"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// An output writes the rows of one result vector.
type output struct {
	t        *Type
	vector   unsafe.Pointer
	buffers  C.gbkmv_buffers // fetched on first use
	children []*output
	// A list's vector has this many items, and room for that many.
	items, room int
}

func newOutput(t *Type, vector unsafe.Pointer) *output { return &output{t: t, vector: vector} }

func store[T any](o *output, row int, value T) {
	if o.buffers.data == nil {
		o.buffers.data = C.ddb_vector_get_data(o.vector)
	}
	*(*T)(unsafe.Add(o.buffers.data, uintptr(row)*unsafe.Sizeof(value))) = value
}

// set writes nil, bool, int64, uint64, float64, string, []byte, []string, or []any
// for the items of a list or the fields of a struct. A type from TypeNamed takes a
// *column.Vector. A value of another type than the declared one is a bug, and panics.
func (o *output) set(row int, value any) {
	if value == nil {
		o.setNull(row)
		return
	}
	if v, ok := value.(*column.Vector); ok {
		o.setVector(row, v)
		return
	}
	switch o.t.id {
	case typeBoolean:
		store(o, row, value.(bool))
	case typeBigInt:
		store(o, row, value.(int64))
	case typeTinyInt, typeSmallInt, typeInteger, typeUTinyInt, typeUSmallInt, typeUInteger, typeUBigInt:
		o.setInteger(row, value)
	case typeDouble:
		store(o, row, value.(float64))
	case typeVarchar:
		// DuckDB would turn text that is not UTF-8 into NULL.
		text := strings.ToValidUTF8(value.(string), "\uFFFD")
		o.setBytes(row, unsafe.Slice(unsafe.StringData(text), len(text)))
	case typeBlob:
		o.setBytes(row, value.([]byte))
	case typeStruct:
		for i, field := range o.fields() {
			field.set(row, value.([]any)[i])
		}
	case typeList:
		if texts, ok := value.([]string); ok {
			setList(o, row, texts)
		} else if columns, ok := value.(Columns); ok {
			o.setColumns(row, columns)
		} else {
			setList(o, row, value.([]any))
		}
	default:
		panic(fmt.Sprintf("cannot write a result of type %v", o.t))
	}
}

// setAll gives the first rows one value.
func (o *output) setAll(rows int, value any) {
	if truth, ok := value.(bool); ok {
		cells := unsafe.Slice((*bool)(C.ddb_vector_get_data(o.vector)), rows)
		for row := range cells {
			cells[row] = truth
		}
		return
	}
	for row := range rows {
		o.set(row, value)
	}
}

func (o *output) setBytes(row int, data []byte) {
	if view, fits := canon.InlineView(unsafe.String(unsafe.SliceData(data), len(data))); fits {
		store(o, row, view)
		return
	}
	if int64(len(data)) > math.MaxUint32 {
		panic(thrown{fmt.Sprintf("a value holds at most 4 GiB, not %d bytes", len(data))})
	}
	C.ddb_vector_assign_string_element_len(o.vector, C.uint64_t(row), (*C.char)(unsafe.Pointer(&data[0])), C.uint64_t(len(data)))
}

func (o *output) setNull(row int) {
	if o.buffers.validity == nil {
		C.ddb_vector_ensure_validity_writable(o.vector)
		o.buffers.validity = unsafe.Pointer(C.ddb_vector_get_validity(o.vector))
	}
	*(*byte)(unsafe.Add(o.buffers.validity, row/8)) &^= 1 << (row % 8)
	switch o.t.id {
	case typeStruct:
		for _, field := range o.fields() {
			field.setNull(row)
		}
	case typeList:
		store(o, row, [2]C.uint64_t{})
	}
}

func (o *output) fields() []*output {
	if o.children == nil {
		for i, f := range o.t.fields {
			o.children = append(o.children, newOutput(f.Type, C.ddb_struct_vector_get_child(o.vector, C.uint64_t(i))))
		}
	}
	return o.children
}

func setList[T any](o *output, row int, items []T) {
	start, child := o.growList(row, len(items))
	for i, item := range items {
		child.set(start+i, item)
	}
}

// growList makes the row a list of n items, and returns where they go.
func (o *output) growList(row, n int) (first int, items *output) {
	if o.children == nil {
		o.items = int(C.ddb_list_vector_get_size(o.vector))
	}
	first, o.items = o.items, o.items+n
	failed := false
	if o.children == nil || o.items > o.room {
		o.room = o.items + o.items/2
		failed = C.ddb_list_vector_reserve(o.vector, C.uint64_t(o.room)) != 0
		// Reserving may have moved the items, so their buffers are fetched anew.
		o.children = []*output{newOutput(o.t.fields[0].Type, C.ddb_list_vector_get_child(o.vector))}
	}
	if failed || C.ddb_list_vector_set_size(o.vector, C.uint64_t(o.items)) != 0 {
		panic(thrown{fmt.Sprintf("there is no room for a list of %d items", o.items)})
	}
	store(o, row, [2]int{first, n})
	return first, o.children[0]
}
