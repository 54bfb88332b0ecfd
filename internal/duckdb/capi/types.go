package capi

// #include "api.h"
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// DuckDB's type ids, in its order.
const (
	typeBoolean C.int = 1 + iota
	typeTinyInt
	typeSmallInt
	typeInteger
	typeBigInt
	typeUTinyInt
	typeUSmallInt
	typeUInteger
	typeUBigInt
	typeFloat
	typeDouble
	typeTimestamp
	typeDate
	typeTime
	typeInterval
	typeHugeInt
	typeVarchar
	typeBlob
	typeDecimal
	typeTimestampS
	typeTimestampMS
	typeTimestampNS
	typeEnum
	typeList
	typeStruct
	typeMap
	typeUUID
	typeUnion
	typeBit
	typeTimeTZ
	typeTimestampTZ
	typeUHugeInt
	typeArray
	typeAny
	typeBigNum
	typeNull
	typeStringLiteral
	_
	typeTimeNS
	typeGeometry
	typeVariant
	typeTimestampTZNS
)

var simpleTypes = map[C.int]*column.Type{
	typeNull:          {Kind: column.Null, Name: "NULL"},
	typeBoolean:       {Kind: column.Bool, Name: "BOOLEAN", Width: 1},
	typeTinyInt:       {Kind: column.Integer, Name: "TINYINT", Width: 1},
	typeSmallInt:      {Kind: column.Integer, Name: "SMALLINT", Width: 2},
	typeInteger:       {Kind: column.Integer, Name: "INTEGER", Width: 4},
	typeBigInt:        {Kind: column.Integer, Name: "BIGINT", Width: 8},
	typeHugeInt:       {Kind: column.Integer, Name: "HUGEINT", Width: 16},
	typeUTinyInt:      {Kind: column.Integer, Name: "UTINYINT", Width: 1, Unsigned: true},
	typeUSmallInt:     {Kind: column.Integer, Name: "USMALLINT", Width: 2, Unsigned: true},
	typeUInteger:      {Kind: column.Integer, Name: "UINTEGER", Width: 4, Unsigned: true},
	typeUBigInt:       {Kind: column.Integer, Name: "UBIGINT", Width: 8, Unsigned: true},
	typeUHugeInt:      {Kind: column.Integer, Name: "UHUGEINT", Width: 16, Unsigned: true},
	typeFloat:         {Kind: column.Float, Name: "FLOAT", Width: 4},
	typeDouble:        {Kind: column.Float, Name: "DOUBLE", Width: 8},
	typeDate:          {Kind: column.Instant, Name: "DATE", Width: 4, Unit: canon.Day},
	typeTimestampS:    {Kind: column.Instant, Name: "TIMESTAMP_S", Width: 8, Unit: canon.Second},
	typeTimestampMS:   {Kind: column.Instant, Name: "TIMESTAMP_MS", Width: 8, Unit: canon.Millisecond},
	typeTimestamp:     {Kind: column.Instant, Name: "TIMESTAMP", Width: 8, Unit: canon.Microsecond},
	typeTimestampNS:   {Kind: column.Instant, Name: "TIMESTAMP_NS", Width: 8, Unit: 1},
	typeTimestampTZ:   {Kind: column.Instant, Name: "TIMESTAMP WITH TIME ZONE", Width: 8, Unit: canon.Microsecond, Zoned: true},
	typeTimestampTZNS: {Kind: column.Instant, Name: "TIMESTAMPTZ_NS", Width: 8, Unit: 1, Zoned: true},
	typeTime:          {Kind: column.Time, Name: "TIME", Width: 8, Unit: canon.Microsecond},
	typeTimeNS:        {Kind: column.Time, Name: "TIME_NS", Width: 8, Unit: 1},
	typeTimeTZ:        {Kind: column.ZonedTime, Name: "TIME WITH TIME ZONE", Width: 8},
	typeInterval:      {Kind: column.Interval, Name: "INTERVAL", Width: 16, Unit: canon.Microsecond},
	typeUUID:          {Kind: column.UUID, Name: "UUID", Width: 16},
	typeVarchar:       {Kind: column.Text, Name: "VARCHAR", Width: 16},
	typeStringLiteral: {Kind: column.Text, Name: "VARCHAR", Width: 16},
	typeBlob:          {Kind: column.Blob, Name: "BLOB", Width: 16},
	typeGeometry:      {Kind: column.Blob, Name: "GEOMETRY", Width: 16},
	typeBit:           {Kind: column.Bits, Name: "BIT", Width: 16},
	typeBigNum:        {Kind: column.BigInteger, Name: "BIGNUM", Width: 16},
}

// A layout is a type as DuckDB stores it, which says more than its meaning does.
type layout struct {
	*column.Type
	id       C.int
	size     int // of an array
	children []*layout
}

// takeLayout reads and destroys one of DuckDB's types.
func takeLayout(logical unsafe.Pointer) (*layout, error) {
	defer destroyType(logical)
	return readLayout(logical)
}

func readLayout(logical unsafe.Pointer) (l *layout, err error) {
	l = &layout{id: C.ddb_get_type_id(logical)}
	switch l.id {
	case typeDecimal:
		scale := int(C.ddb_decimal_scale(logical))
		l.Type = &column.Type{
			Kind: column.Decimal, Name: fmt.Sprintf("DECIMAL(%d,%d)", C.ddb_decimal_width(logical), scale),
			Width: simpleTypes[C.ddb_decimal_internal_type(logical)].Width, Scale: scale,
		}
	case typeEnum:
		l.size = simpleTypes[C.ddb_enum_internal_type(logical)].Width
		l.Type = &column.Type{Kind: column.Dictionary, Name: "ENUM", Width: 4, Fields: []column.Field{{Type: simpleTypes[typeVarchar]}}}
	case typeList, typeMap, typeArray:
		err = l.readList(logical)
	case typeStruct, typeUnion:
		err = l.readStruct(logical)
	case typeVariant:
		l.Type, l.children = variantType, variantParts
	default:
		l.Type = simpleTypes[l.id]
		if l.Type == nil {
			err = fmt.Errorf("DuckDB's type number %d is unknown to this release; cast the value to VARCHAR", l.id)
		}
	}
	if alias := C.ddb_logical_type_get_alias(logical); alias != nil && err == nil {
		named := *l.Type
		named.Name = takeString(alias)
		l.Type = &named
	}
	return l, err
}

func (l *layout) readList(logical unsafe.Pointer) error {
	var child unsafe.Pointer
	if l.id == typeArray {
		child, l.size = C.ddb_array_type_child_type(logical), int(C.ddb_array_type_array_size(logical))
	} else {
		child = C.ddb_list_type_child_type(logical)
	}
	item, err := takeLayout(child)
	if err != nil {
		return err
	}
	l.children = []*layout{item}
	switch l.id {
	case typeMap:
		l.Type = column.MapOf(item.Type)
	default:
		l.Type = column.ListOf(item.Type, l.size)
	}
	return nil
}

// readStruct also reads a union, which is stored as a struct of a tag and then
// its members.
func (l *layout) readStruct(logical unsafe.Pointer) error {
	fields := make([]column.Field, C.ddb_struct_type_child_count(logical))
	for i := range fields {
		name := takeString(C.ddb_struct_type_child_name(logical, C.uint64_t(i)))
		child, err := takeLayout(C.ddb_struct_type_child_type(logical, C.uint64_t(i)))
		if err != nil {
			return fmt.Errorf("field %q: %w", name, err)
		}
		fields[i], l.children = column.Field{Name: name, Type: child.Type}, append(l.children, child)
	}
	if l.id == typeUnion {
		l.Type = column.UnionOf(fields[1:])
	} else {
		l.Type = column.StructOf(fields)
	}
	return nil
}
