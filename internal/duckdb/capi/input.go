package capi

// #include "api.h"
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

func chunkLayouts(chunk unsafe.Pointer) ([]*layout, error) {
	layouts := make([]*layout, C.ddb_data_chunk_get_column_count(chunk))
	for i := range layouts {
		vector := C.ddb_data_chunk_get_vector(chunk, C.uint64_t(i))
		l, err := takeLayout(C.ddb_vector_get_column_type(vector))
		if err != nil {
			return nil, err
		}
		layouts[i] = l
	}
	return layouts, nil
}

// viewChunk reads a flat chunk in place.
func viewChunk(chunk unsafe.Pointer, layouts []*layout) []column.Vector {
	rows := int(C.ddb_data_chunk_get_size(chunk))
	vectors := make([]column.Vector, len(layouts))
	for i, l := range layouts {
		vectors[i] = l.view(C.ddb_data_chunk_get_vector(chunk, C.uint64_t(i)), rows, nil)
	}
	return vectors
}

// view reads a flat vector in place. A struct's field takes the struct's
// validity as parent, since under a NULL it may hold anything.
func (l *layout) view(vector unsafe.Pointer, rows int, parent []byte) column.Vector {
	v := column.Vector{Type: l.Type, Len: rows}
	buffers := C.gbkmv_vector_buffers(vector)
	v.Validity = parent
	if buffers.validity != nil {
		v.Validity = validInBoth(unsafe.Slice((*byte)(buffers.validity), (rows+7)/8), parent)
	}
	switch l.id {
	case typeList, typeMap:
		entries := slice[[2]uint64](buffers.data, rows)
		v.Span = func(at int) (int, int) { return int(entries[at][0]), int(entries[at][0] + entries[at][1]) }
		v.Children = []column.Vector{l.children[0].view(C.ddb_list_vector_get_child(vector), int(C.ddb_list_vector_get_size(vector)), nil)}
	case typeArray:
		v.Span = func(at int) (int, int) { return at * l.size, (at + 1) * l.size }
		v.Children = []column.Vector{l.children[0].view(C.ddb_array_vector_get_child(vector), rows*l.size, nil)}
	case typeStruct, typeUnion, typeVariant:
		children := make([]column.Vector, len(l.children))
		for i, child := range l.children {
			children[i] = child.view(C.ddb_struct_vector_get_child(vector, C.uint64_t(i)), rows, v.Validity)
		}
		switch l.id {
		case typeStruct:
			v.Children = children
		case typeUnion:
			v.Member = func(at int) column.Vector { return children[1+int(children[0].Raw(at)[0])].Slice(at, at+1) }
		default:
			v.Member = func(at int) column.Vector { return variantAt(children, at).value(0) }
		}
	case typeEnum:
		l.viewEnum(&v, vector, slice[byte](buffers.data, rows*l.size))
	default:
		v.Data = slice[byte](buffers.data, rows*l.Width)
	}
	return v
}

// slice allows for the buffer that DuckDB leaves out when every row is NULL.
func slice[T any](data unsafe.Pointer, n int) []T {
	if data == nil {
		return make([]T, n)
	}
	return unsafe.Slice((*T)(data), n)
}

// validInBoth combines two validity bitmaps, of which b may be nil.
func validInBoth(a, b []byte) []byte {
	if b == nil {
		return a
	}
	and := make([]byte, len(a))
	for i := range and {
		and[i] = a[i] & b[i]
	}
	return and
}

// viewEnum fetches only the labels that the batch uses, and numbers them anew:
// an enum may have millions, and each costs a call.
func (l *layout) viewEnum(v *column.Vector, vector unsafe.Pointer, stored []byte) {
	logical := C.ddb_vector_get_column_type(vector)
	defer destroyType(logical)
	var labels [][]byte
	codes, places := make([]uint32, v.Len), map[uint32]uint32{}
	for i := range codes {
		if v.Validity != nil && v.Validity[i/8]>>(i%8)&1 == 0 {
			continue
		}
		var code uint32
		for b, part := range stored[i*l.size:][:l.size] {
			code |= uint32(part) << (8 * b)
		}
		place, ok := places[code]
		if !ok {
			place, places[code] = uint32(len(labels)), uint32(len(labels))
			labels = append(labels, []byte(takeString(C.ddb_enum_dictionary_value(logical, C.uint64_t(code)))))
		}
		codes[i] = place
	}
	v.Data = unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(codes))), 4*len(codes))
	v.Children = []column.Vector{{Type: l.Fields[0].Type, Len: len(labels), Bytes: func(at int) []byte { return labels[at] }}}
}

// A lender turns DuckDB's constant values into vectors of one row, which last
// until it is closed.
type lender struct{ vectors []unsafe.Pointer }

// take destroys value.
func (b *lender) take(value unsafe.Pointer) (column.Vector, error) {
	defer C.ddb_destroy_value(&value)
	if C.ddb_is_null_value(value) {
		return column.Vector{Type: simpleTypes[typeNull], Len: 1}, nil
	}
	logical := C.ddb_get_value_type(value) // owned by value
	l, err := readLayout(logical)
	if err != nil {
		return column.Vector{}, err
	}
	vector := C.ddb_create_vector(logical, 1)
	if vector == nil {
		return column.Vector{}, fmt.Errorf("cannot read a value of type %s", l.Name)
	}
	b.vectors = append(b.vectors, vector)
	C.ddb_vector_reference_value(vector, value)
	return l.view(vector, 1, nil), nil
}

func (b *lender) close() {
	for _, vector := range b.vectors {
		C.ddb_destroy_vector(&vector)
	}
}
