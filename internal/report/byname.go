package report

import (
	"io"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// These take a format by its name, for the callers that do not hold a Format.
type (
	Writer = rows.Writer
	Type   = rows.Type
)

const (
	Inferred = rows.Inferred
	Bool     = rows.Bool
	Int      = rows.Int
	Float    = rows.Float
	Text     = rows.Text
	Blob     = rows.Blob
	TextList = rows.TextList
)

func TypeOf(t *column.Type) Type       { return rows.TypeOf(t) }
func Cell(v *column.Vector, i int) any { return rows.Cell(v, i) }
func IsBinary(format string) bool      { return Named(format) != nil && Named(format).Binary }

func RowFormats() (names []string) {
	for _, f := range formats {
		if f.Rows != nil {
			names = append(names, f.Name)
		}
	}
	return names
}

func SchemaFormats() (names []string) {
	for _, f := range formats {
		if f.Schema != nil {
			names = append(names, f.Name)
		}
	}
	return names
}

func FormatOf(path string) (string, error) {
	f, err := ForFile(path)
	if err != nil {
		return "", err
	}
	return f.Name, nil
}

func NewWriter(w io.Writer, format string, names []string, types ...Type) (Writer, error) {
	columns := make([]rows.Column, len(names))
	for i, name := range names {
		columns[i].Name = name
		if len(types) > 0 {
			columns[i].Type = types[i]
		}
	}
	return Named(format).NewWriter(w, columns)
}

func WriteSchema(w io.Writer, format string, found *discover.Schema) error {
	return Named(format).WriteSchema(w, found)
}
