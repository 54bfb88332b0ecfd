package capi

// #include "api.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A VARIANT is stored as a struct of four parts, which the C API does not
// describe:
//
//	keys      VARCHAR[]                       the field names
//	children  STRUCT(key UINTEGER, value UINTEGER)[]   places in keys and values
//	values    STRUCT(type UTINYINT, offset UINTEGER)[] the first is the root
//	data      BLOB                            each value's bytes, at its offset
var (
	variantType  = &column.Type{Kind: column.Mixed, Name: "VARIANT"}
	variantParts = []*layout{
		nested(typeList, simple(typeVarchar)),
		nested(typeList, nested(typeStruct, simple(typeUInteger), simple(typeUInteger))),
		nested(typeList, nested(typeStruct, simple(typeUTinyInt), simple(typeUInteger))),
		simple(typeBlob),
	}
)

func simple(id C.int) *layout { return &layout{Type: simpleTypes[id], id: id} }

func nested(id C.int, children ...*layout) *layout {
	kind := column.Struct
	if id == typeList {
		kind = column.List
	}
	return &layout{Type: &column.Type{Kind: kind}, id: id, children: children}
}

// The tags of a variant's values that need more than a type to read.
const (
	variantTrue    = 1
	variantFalse   = 2
	variantDecimal = 15
	variantObject  = 29
	variantArray   = 30
)

// variantTypes gives the type for each tag.
var variantTypes = []C.int{
	typeNull, typeBoolean, typeBoolean, typeTinyInt, typeSmallInt, typeInteger, typeBigInt, typeHugeInt,
	typeUTinyInt, typeUSmallInt, typeUInteger, typeUBigInt, typeUHugeInt, typeFloat, typeDouble, typeDecimal,
	typeVarchar, typeBlob, typeUUID, typeDate, typeTime, typeTimeNS, typeTimestampS, typeTimestampMS,
	typeTimestamp, typeTimestampNS, typeTimeTZ, typeTimestampTZ, typeInterval, typeStruct, typeList,
	typeBigNum, typeBit, typeGeometry, typeTimestampTZNS,
}

// A variant is the four parts of one row.
type variant struct {
	keys, children, values column.Vector
	data                   []byte
}

func variantAt(parts []column.Vector, at int) *variant {
	return &variant{parts[0].Items(at), parts[1].Items(at), parts[2].Items(at), parts[3].Raw(at)}
}

// pairField reads one number from the children or the values of a variant.
func pairField(pairs *column.Vector, field, row int) int {
	return int(pairs.Children[field].Value(pairs.Offset + row).(int64))
}

func uvarint(data *[]byte) int {
	n, size := binary.Uvarint(*data)
	*data = (*data)[size:]
	return int(n)
}

// value returns the i'th value as a vector of one row of its own type.
func (v *variant) value(i int) column.Vector {
	tag, data := pairField(&v.values, 0, i), v.data[pairField(&v.values, 1, i):]
	if tag >= len(variantTypes) {
		panic(fmt.Sprintf("a VARIANT holds the unknown type %d; cast it to VARCHAR", tag))
	}
	row := column.Vector{Type: simpleTypes[variantTypes[tag]], Len: 1}
	switch {
	case tag == variantObject || tag == variantArray:
		return v.container(tag, data)
	case tag == variantTrue || tag == variantFalse:
		row.Data = []byte{byte(variantFalse - tag)}
	case tag == variantDecimal:
		digits := uvarint(&data)
		row.Type = &column.Type{Kind: column.Decimal, Scale: uvarint(&data), Width: 2}
		for _, most := range []int{4, 9, 18} {
			if digits > most {
				row.Type.Width *= 2
			}
		}
		row.Data = slices.Clone(data[:row.Type.Width])
	case row.Type.Kind >= column.Text:
		length := uvarint(&data)
		row.Bytes = func(int) []byte { return data[:length] }
	default:
		row.Data = slices.Clone(data[:row.Type.Width]) // aligned
	}
	return row
}

// container reads an array as a list, and an object, whose fields have no
// order, as a struct with its fields sorted by name.
func (v *variant) container(tag int, data []byte) column.Vector {
	count, first := uvarint(&data), 0
	if count > 0 {
		first = uvarint(&data)
	}
	if tag == variantArray {
		items := column.Vector{Type: variantType, Len: count, Member: func(at int) column.Vector {
			return v.value(pairField(&v.children, 1, first+at))
		}}
		span := func(int) (int, int) { return 0, count }
		return column.Vector{Type: column.ListOf(variantType, 0), Len: 1, Span: span, Children: []column.Vector{items}}
	}
	name := func(child int) string { return v.keys.Text(pairField(&v.children, 0, child)) }
	order := make([]int, count)
	for i := range order {
		order[i] = first + i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(name(a), name(b)) })
	row := column.Vector{Type: &column.Type{Kind: column.Struct}, Len: 1}
	for _, child := range order {
		field := v.value(pairField(&v.children, 1, child))
		row.Type.Fields = append(row.Type.Fields, column.Field{Name: name(child), Type: field.Type})
		row.Children = append(row.Children, field)
	}
	return row
}
