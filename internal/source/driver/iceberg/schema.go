package iceberg

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A nestedType is a struct, a list or a map, or a whole schema. A scalar type is a bare string.
type nestedType struct {
	Type     string   `json:"type"`
	SchemaID int      `json:"schema-id"`
	Fields   []member `json:"fields"`

	ElementID int             `json:"element-id"`
	Element   json.RawMessage `json:"element"`
	KeyID     int             `json:"key-id"`
	Key       json.RawMessage `json:"key"`
	ValueID   int             `json:"value-id"`
	Value     json.RawMessage `json:"value"`
}

type member struct {
	ID      int             `json:"id"`
	Name    string          `json:"name"`
	Type    json.RawMessage `json:"type"`
	Default json.RawMessage `json:"initial-default"`
}

// A mappedName gives a field id to the columns of files that were written without ids.
type mappedName struct {
	ID     int          `json:"field-id"`
	Names  []string     `json:"names"`
	Fields []mappedName `json:"fields"`
}

var scalarTypes = map[string]string{
	"boolean": "BOOLEAN", "int": "INTEGER", "long": "BIGINT", "float": "FLOAT", "double": "DOUBLE",
	"string": lakehouse.Text, "binary": lakehouse.Blob, "fixed": lakehouse.Blob, "uuid": "UUID",
	"date": "DATE", "time": "TIME", "timestamp": lakehouse.LocalTime, "timestamptz": lakehouse.Instant, "timestamp_ns": "TIMESTAMP_NS",
	"unknown": lakehouse.Text, // always NULL, and in no file
}

// A fieldIndex makes a table's fields, and keeps them by id.
type fieldIndex struct {
	storedAs map[int][]string
	byID     map[int]*lakehouse.Field
}

// describe gives a snapshot its columns.
func (m *metadata) describe(snapshot *lakehouse.Snapshot) (*fieldIndex, error) {
	index := &fieldIndex{storedAs: map[int][]string{}, byID: map[int]*lakehouse.Field{}}
	snapshot.Match = lakehouse.ByID
	if text, ok := m.Properties["schema.name-mapping.default"]; ok {
		var mapping []mappedName
		if err := json.Unmarshal([]byte(text), &mapping); err != nil {
			return nil, fmt.Errorf("is an Iceberg table whose name mapping is damaged: %w", err)
		}
		index.addNames(mapping)
		snapshot.Match = lakehouse.ByIDOrName
	}
	at := slices.IndexFunc(m.Schemas, func(s nestedType) bool { return s.SchemaID == m.CurrentSchemaID })
	if at < 0 || len(m.Schemas[at].Fields) == 0 {
		return nil, errors.New("is an Iceberg table whose metadata lacks its current schema")
	}
	for _, column := range m.Schemas[at].Fields {
		f, err := index.field(column, column.Name, 0)
		err = f.Refuse(err)
		if err != nil {
			return nil, err
		}
		snapshot.Columns = append(snapshot.Columns, f)
	}
	return index, nil
}

// column returns the column with an id as the latest schema that has it describes it. It may have been dropped since.
func (m *metadata) column(index *fieldIndex, id int) (*lakehouse.Field, error) {
	for _, schema := range slices.Backward(m.Schemas) {
		if at := slices.IndexFunc(schema.Fields, func(f member) bool { return f.ID == id }); at >= 0 {
			if f := index.byID[id]; f != nil && f.Refusal != nil {
				return nil, fmt.Errorf("has equality deletes on %q, and that %w", f.Name, f.Refusal)
			} else if f != nil {
				return f, nil
			}
			return index.field(schema.Fields[at], schema.Fields[at].Name, 0)
		}
	}
	return nil, lakehouse.Unsupported("is an Iceberg table with equality deletes on a nested field")
}

func (x *fieldIndex) addNames(mapping []mappedName) {
	for _, mapped := range mapping {
		x.storedAs[mapped.ID] = append(x.storedAs[mapped.ID], mapped.Names...)
		x.addNames(mapped.Fields)
	}
}

// field reads a column or a part of one. path names it in errors.
func (x *fieldIndex) field(m member, path string, depth int) (f *lakehouse.Field, err error) {
	f = &lakehouse.Field{Name: m.Name, ID: m.ID, StoredAs: x.storedAs[m.ID]}
	x.byID[m.ID] = f
	f.Type, err = x.parseType(m.Type, path, depth)
	if err != nil || m.Default == nil || string(m.Default) == "null" {
		return f, err
	}
	text := string(m.Default) // a number or a boolean stays as it is written
	_ = json.Unmarshal(m.Default, &text)
	switch {
	case f.Type.Kind != lakehouse.Scalar:
		err = lakehouse.Unsupported(fmt.Sprintf("has a default for the nested column %q", path))
	case f.Type.Name == lakehouse.Blob:
		var bytes []byte
		bytes, err = hex.DecodeString(text)
		f.Default = lakehouse.BlobValue(bytes)
	default:
		f.Default = &text
	}
	return f, err
}

func (x *fieldIndex) parseType(text json.RawMessage, path string, depth int) (t lakehouse.Type, err error) {
	var name string
	if json.Unmarshal(text, &name) == nil {
		if decimal, ok := lakehouse.Decimal(name); ok {
			return decimal, nil
		}
		withoutLength, _, _ := strings.Cut(name, "[")
		if scalarTypes[withoutLength] == "" {
			return t, lakehouse.Unsupported(fmt.Sprintf("holds the Iceberg type %q", name))
		}
		return lakehouse.Type{Name: scalarTypes[withoutLength]}, nil
	}
	var nested nestedType
	if err := json.Unmarshal(text, &nested); err != nil {
		return t, fmt.Errorf("is an Iceberg table whose schema is damaged: %w", err)
	}
	if depth > grid.MaxDepth {
		return t, fmt.Errorf("column %.60q nests deeper than the limit of %d levels", path, grid.MaxDepth)
	}
	var members []member
	switch nested.Type {
	case "struct":
		t.Kind, members = lakehouse.Struct, nested.Fields
	case "list":
		t.Kind, members = lakehouse.List, []member{{ID: nested.ElementID, Name: "element", Type: nested.Element}}
	case "map":
		t.Kind, members = lakehouse.Map, []member{{ID: nested.KeyID, Name: "key", Type: nested.Key}, {ID: nested.ValueID, Name: "value", Type: nested.Value}}
	}
	if len(members) == 0 {
		return t, lakehouse.Unsupported(fmt.Sprintf("has %q of the Iceberg type %q, without fields", path, nested.Type))
	}
	for _, m := range members {
		f, fault := x.field(m, path+"."+m.Name, depth+1)
		t.Fields, err = append(t.Fields, f), cmp.Or(err, fault)
	}
	return t, err
}
