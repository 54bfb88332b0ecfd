package capi

// #include "api.h"
import "C"

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// TypeNamed returns the type with this SQL name if a result's cells can be given to it as vectors, and otherwise nil.
func TypeNamed(name string) *Type {
	decimal := &Type{id: typeDecimal}
	_, err := fmt.Sscanf(name, "DECIMAL(%d,%d)", &decimal.digits, &decimal.scale)
	if err == nil && decimal.digits <= 38 {
		return decimal
	}
	for id := typeBoolean; id <= typeTimeNS; id++ {
		t := simpleTypes[id]
		if t != nil && t.Name == name && t.Kind >= column.Bool && t.Kind <= column.Blob {
			return &Type{id: id}
		}
	}
	return nil
}

// stored says how DuckDB holds the values of a type that is not nested.
func (t *Type) stored() *column.Type {
	if t.id != typeDecimal {
		return simpleTypes[t.id]
	}
	width := 2
	for _, most := range []uint8{4, 9, 18} {
		if t.digits > most {
			width *= 2
		}
	}
	return &column.Type{Kind: column.Decimal, Name: fmt.Sprintf("DECIMAL(%d,%d)", t.digits, t.scale), Width: width, Scale: int(t.scale)}
}

// setVector writes the one row of a vector, which is not NULL. Arrow may hold it in another width or unit than DuckDB does.
func (o *output) setVector(row int, v *column.Vector) {
	t, raw := o.t.stored(), v.Raw(0)
	switch {
	case t.Kind == column.Text:
		o.set(row, v.Text(0))
		return
	case t.Kind == column.Blob:
		o.setBytes(row, raw)
		return
	case t.Kind == v.Type.Kind && t.Width == v.Type.Width && t.Unit == v.Type.Unit:
	case t.Kind == v.Type.Kind && (t.Kind == column.Instant || t.Kind == column.Time):
		ticks := v.Int(0) * max(1, v.Type.Unit/t.Unit) / max(1, t.Unit/v.Type.Unit)
		raw = binary.LittleEndian.AppendUint64(nil, uint64(ticks))
	case t.Kind == v.Type.Kind && t.Kind == column.Decimal:
		sign := byte(int8(raw[len(raw)-1]) >> 7)
		raw = slices.Concat(raw, bytes.Repeat([]byte{sign}, t.Width))
	default:
		panic(thrown{fmt.Sprintf("cannot give a value of type %s as %s", v.Type.Name, t.Name)})
	}
	if o.buffers.data == nil {
		o.buffers.data = C.ddb_vector_get_data(o.vector)
	}
	copy(unsafe.Slice((*byte)(unsafe.Add(o.buffers.data, row*t.Width)), t.Width), raw)
}
