package rows

import (
	"bytes"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// TypeOf returns the type under which Cell gives the values of an SQL column.
// Those that no Type holds exactly are stored as their text.
func TypeOf(t *column.Type) Type {
	switch {
	case t.Kind == column.Bool:
		return Bool
	case t.Kind == column.Integer && (t.Width < 8 || t.Width == 8 && !t.Unsigned):
		return Int
	case t.Kind == column.Float && t.Width == 8:
		return Float
	case t.Kind == column.Blob:
		return Blob
	}
	return Text
}

// Cell returns row i of an SQL column as a cell, which outlives the vector.
func Cell(v *column.Vector, i int) any {
	switch kind := TypeOf(v.Type); {
	case v.IsNull(i):
		return nil
	case kind == Blob:
		return bytes.Clone(v.Raw(i))
	case kind != Text || v.Type.Kind == column.Text:
		return v.Value(i)
	}
	return spelled{v.Text(i), v.AppendJSON(nil, i)}
}

// A spelled value reads as DuckDB prints it, and keeps its structure in JSON.
type spelled struct {
	text string
	json []byte
}

func (s spelled) String() string               { return s.text }
func (s spelled) MarshalJSON() ([]byte, error) { return s.json, nil }
