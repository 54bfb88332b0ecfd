package match

import (
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Key identifies a row. It has the type of its column.
type Key struct {
	of *column.Type
	// sortable is the text, or the bytes of a number from the highest, with its sign turned so that they sort as it does.
	sortable []byte
}

var rowNumberType = &column.Type{Kind: column.Integer, Name: "BIGINT", Width: 8}

// Vector returns the key as a vector of one row.
func (k Key) Vector() column.Vector {
	if k.of.Kind >= column.Text {
		return column.Vector{Type: k.of, Len: 1, Bytes: func(int) []byte { return k.sortable }}
	}
	data := slices.Clone(k.sortable)
	turnSign(k.of, data)
	slices.Reverse(data)
	return column.Vector{Type: k.of, Len: 1, Data: data}
}

// String spells the key as DuckDB's cast to VARCHAR does.
func (k Key) String() string {
	v := k.Vector()
	return v.Text(0)
}

func turnSign(t *column.Type, highestFirst []byte) {
	if !t.Unsigned {
		highestFirst[0] ^= 0x80
	}
}

// appendKey appends the sortable form of row i, which is not NULL, and returns its type.
func appendKey(to []byte, v *column.Vector, i int) ([]byte, *column.Type, error) {
	switch kind := v.Type.Kind; {
	case kind == column.Dictionary:
		return appendKey(to, new(v.Resolve(i)), 0)
	case kind > column.Blob:
		return nil, nil, fmt.Errorf("a key cannot be of type %s; cast it to VARCHAR", v.Type.Name)
	case kind >= column.Text:
		return append(to, v.Raw(i)...), v.Type, nil
	}
	start := len(to)
	to = append(to, v.Raw(i)...)
	slices.Reverse(to[start:])
	turnSign(v.Type, to[start:])
	return to, v.Type, nil
}
