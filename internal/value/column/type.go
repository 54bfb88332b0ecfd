package column

import (
	"fmt"
	"regexp"
	"strings"
)

// A Kind is a family of types with one layout and meaning.
type Kind uint8

// The kinds, each with the fields of Type and Vector that it uses.
const (
	Null       Kind = iota // no data
	Bool                   // Data, a byte each
	Integer                // Data; Width 1 to 16, Unsigned
	Float                  // Data; Width 4 or 8
	Decimal                // Data; Width 2 to 32, Scale
	Instant                // Data; Width 4 or 8, Unit, Zoned
	Time                   // Data; Width 4 or 8, Unit
	ZonedTime              // Data, as DuckDB packs it
	Interval               // Data: int32 months, int32 days, int64 ticks; Unit
	UUID                   // Data: an int128 with its top bit flipped
	Text                   // Bytes, or else Data as DuckDB's 16-byte strings
	Blob                   // as Text
	Bits                   // as Text: a count of padding bits, then the bits
	BigInteger             // as Text, in DuckDB's BIGNUM layout
	Struct                 // Children; Fields
	List                   // Span into Children[0]
	Map                    // as List; the child is a struct of key and value
	Dictionary             // Data: unsigned codes of Width into Children[0]
	Mixed                  // Member: a union, in which each row has its own type
)

// A Type says how to read a Vector.
type Type struct {
	Kind     Kind
	Name     string // in SQL
	Width    int    // bytes for each value in Data
	Scale    int    // decimal places
	Unit     int64  // nanoseconds in a tick
	Unsigned bool
	Zoned    bool
	Fields   []Field // a struct's or union's; a list, map or dictionary has one
}

// A Field is a named part of a nested type.
type Field struct {
	Name string
	Type *Type
}

// ListOf is the type of a list, of a fixed size unless that is 0.
func ListOf(item *Type, size int) *Type {
	name := item.Name + "[]"
	if size > 0 {
		name = fmt.Sprintf("%s[%d]", item.Name, size)
	}
	return &Type{Kind: List, Name: name, Fields: []Field{{Type: item}}}
}

// MapOf is the type of a map whose entries are structs of a key and a value.
func MapOf(entry *Type) *Type {
	name := fmt.Sprintf("MAP(%s, %s)", entry.Fields[0].Type.Name, entry.Fields[1].Type.Name)
	return &Type{Kind: Map, Name: name, Fields: []Field{{Type: entry}}}
}

// StructOf is the type of a struct.
func StructOf(fields []Field) *Type {
	return &Type{Kind: Struct, Name: "STRUCT(" + spellFields(fields) + ")", Fields: fields}
}

// UnionOf is the type of a union.
func UnionOf(members []Field) *Type {
	return &Type{Kind: Mixed, Name: "UNION(" + spellFields(members) + ")", Fields: members}
}

var plainName = regexp.MustCompile(`^([A-Za-z_][A-Za-z0-9_]*)?$`)

func spellFields(fields []Field) string {
	parts := make([]string, len(fields))
	for i, f := range fields {
		name := f.Name
		if !plainName.MatchString(name) {
			name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
		parts[i] = strings.TrimPrefix(name+" "+f.Type.Name, " ")
	}
	return strings.Join(parts, ", ")
}
