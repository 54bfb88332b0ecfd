package capi

// #include "api.h"
import "C"

import (
	"strings"
	"unsafe"
)

// A Type is the declared type of a parameter or a result.
type Type struct {
	id            C.int
	fields        []Field // a list has one
	digits, scale uint8   // of a decimal
}

// A Field is a named column, struct field or parameter.
type Field struct {
	Name string
	Type *Type
}

// The simple types. A parameter of type Any takes its argument uncast.
var (
	Any     = &Type{id: typeAny}
	Boolean = &Type{id: typeBoolean}
	BigInt  = &Type{id: typeBigInt}
	UBigInt = &Type{id: typeUBigInt}
	Double  = &Type{id: typeDouble}
	Varchar = &Type{id: typeVarchar}
	Blob    = &Type{id: typeBlob}
)

// ListOf is the type of a list of items.
func ListOf(item *Type) *Type { return &Type{id: typeList, fields: []Field{{Type: item}}} }

// StructOf is the type of a struct with the fields.
func StructOf(fields ...Field) *Type { return &Type{id: typeStruct, fields: fields} }

// String spells the type as SQL.
func (t *Type) String() string {
	switch t.id {
	case typeAny:
		return "ANY"
	case typeList:
		return t.fields[0].Type.String() + "[]"
	case typeStruct:
		parts := make([]string, len(t.fields))
		for i, f := range t.fields {
			parts[i] = f.Name + " " + f.Type.String()
		}
		return "STRUCT(" + strings.Join(parts, ", ") + ")"
	}
	return t.stored().Name
}

// with lends DuckDB's form of the type to use.
func (t *Type) with(use func(logical unsafe.Pointer)) {
	logical := t.create()
	defer destroyType(logical)
	use(logical)
}

func destroyType(logical unsafe.Pointer) { C.ddb_destroy_logical_type(&logical) }

func (t *Type) create() unsafe.Pointer {
	if t.id == typeDecimal {
		return C.ddb_create_decimal_type(C.uint8_t(t.digits), C.uint8_t(t.scale))
	}
	if t.fields == nil {
		return C.ddb_create_logical_type(t.id)
	}
	types, names := make([]unsafe.Pointer, len(t.fields)), make([]*C.char, len(t.fields))
	for i, f := range t.fields {
		types[i], names[i] = f.Type.create(), C.CString(f.Name)
		defer destroyType(types[i])
		defer C.free(unsafe.Pointer(names[i]))
	}
	if t.id == typeList {
		return C.ddb_create_list_type(types[0])
	}
	return C.ddb_create_struct_type(&types[0], &names[0], C.uint64_t(len(types)))
}
