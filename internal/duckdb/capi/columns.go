package capi

// #include "api.h"
import "C"

import (
	"unicode/utf8"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// Columns is a result's list of structs, given field by field, which spares a
// long list from boxing every cell. Each is a []bool, []int64, []float64 or
// []string, and all have one length.
type Columns struct {
	Len    int
	Fields []any
}

func (o *output) setColumns(row int, c Columns) {
	start, items := o.growList(row, c.Len)
	for i, field := range items.fields() {
		switch cells := c.Fields[i].(type) {
		case []bool:
			storeAll(field, start, cells)
		case []int64:
			storeAll(field, start, cells)
		case []float64:
			storeAll(field, start, cells)
		default:
			storeTexts(field, start, cells.([]string))
		}
	}
}

func storeAll[T any](o *output, start int, cells []T) {
	if len(cells) > 0 {
		copy(unsafe.Slice((*T)(C.ddb_vector_get_data(o.vector)), start+len(cells))[start:], cells)
	}
}

// storeTexts writes short texts in place, which spares each a call into C.
func storeTexts(o *output, start int, texts []string) {
	if len(texts) == 0 {
		return
	}
	cells := unsafe.Slice((*canon.View)(C.ddb_vector_get_data(o.vector)), start+len(texts))[start:]
	for i, text := range texts {
		if cell, fits := canon.InlineView(text); fits && utf8.ValidString(text) {
			cells[i] = cell
		} else {
			o.set(start+i, text)
		}
	}
}

// IntegerType returns the integer type of up to 64 bits with this SQL name, or nil.
func IntegerType(name string) *Type {
	for id := typeTinyInt; id <= typeUBigInt; id++ {
		if simpleTypes[id].Name == name {
			return &Type{id: id}
		}
	}
	return nil
}

// setInteger writes an int64 or a uint64 that fits the output's type.
func (o *output) setInteger(row int, value any) {
	n, ok := value.(uint64)
	if !ok {
		n = uint64(value.(int64))
	}
	switch simpleTypes[o.t.id].Width {
	case 1:
		store(o, row, uint8(n))
	case 2:
		store(o, row, uint16(n))
	case 4:
		store(o, row, uint32(n))
	default:
		store(o, row, n)
	}
}
