package delta

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

type metadata struct {
	Format struct {
		Provider string `json:"provider"`
	} `json:"format"`
	SchemaString     string   `json:"schemaString"`
	PartitionColumns []string `json:"partitionColumns"`
	Configuration    textMap  `json:"configuration"`
}

// A nestedType is a struct, an array or a map. A scalar type is a bare string.
type nestedType struct {
	Type   string `json:"type"`
	Fields []struct {
		Name     string          `json:"name"`
		Type     json.RawMessage `json:"type"`
		Metadata struct {
			ID           int    `json:"delta.columnMapping.id"`
			PhysicalName string `json:"delta.columnMapping.physicalName"`
		} `json:"metadata"`
	} `json:"fields"`
	ElementType json.RawMessage `json:"elementType"`
	KeyType     json.RawMessage `json:"keyType"`
	ValueType   json.RawMessage `json:"valueType"`
	// SQLType is how a user-defined type is stored.
	SQLType json.RawMessage `json:"sqlType"`
}

var scalarTypes = map[string]string{
	"boolean": "BOOLEAN", "byte": "TINYINT", "short": "SMALLINT", "integer": "INTEGER", "long": "BIGINT",
	"float": "FLOAT", "double": "DOUBLE", "string": lakehouse.Text, "binary": lakehouse.Blob,
	"date": "DATE", "timestamp": lakehouse.Instant, "timestamp_ntz": lakehouse.LocalTime,
	"void": lakehouse.Text, // always NULL, and in no file
}

// describe gives a snapshot its columns, and returns those that the table is partitioned by.
func (m *metadata) describe(snapshot *lakehouse.Snapshot, mapsColumns bool) (partitions []*lakehouse.Field, err error) {
	parser := &typeParser{}
	mode := ""
	if mapsColumns {
		mode = strings.ToLower(m.Configuration["delta.columnMapping.mode"])
	}
	switch mode {
	case "", "none":
	case "name":
		parser.mapped = true
	case "id":
		parser.mapped, snapshot.Match = true, lakehouse.ByIDOrName
	default:
		return nil, lakehouse.Unsupported(fmt.Sprintf("is a Delta table with the column mapping mode %q", mode))
	}
	root, err := parser.parse(json.RawMessage(m.SchemaString), "", 0)
	if err != nil {
		return nil, err
	}
	if root.Kind != lakehouse.Struct {
		return nil, errors.New("is a Delta table whose schema has no columns")
	}
	snapshot.Columns = root.Fields
	for _, name := range m.PartitionColumns {
		at := slices.IndexFunc(root.Fields, func(f *lakehouse.Field) bool { return strings.EqualFold(f.Name, name) })
		if at < 0 {
			return nil, fmt.Errorf("is a Delta table partitioned by %q, which its schema lacks", name)
		}
		root.Fields[at].InLogOnly = true
		partitions = append(partitions, root.Fields[at])
	}
	return partitions, nil
}

type typeParser struct {
	mapped bool // the fields have ids and stored names of their own
	fields int  // so far, which numbers them in a table without ids
}

// parse reads the type of a column, or of a part of it.
func (p *typeParser) parse(text json.RawMessage, column string, depth int) (lakehouse.Type, error) {
	var name string
	if json.Unmarshal(text, &name) == nil {
		if decimal, ok := lakehouse.Decimal(name); ok {
			return decimal, nil
		}
		if scalarTypes[name] == "" {
			return lakehouse.Type{}, lakehouse.Unsupported(fmt.Sprintf("holds the Delta type %q", name))
		}
		return lakehouse.Type{Name: scalarTypes[name]}, nil
	}
	var nested nestedType
	if err := json.Unmarshal(text, &nested); err != nil {
		return lakehouse.Type{}, fmt.Errorf("is a Delta table whose schema is damaged: %w", err)
	}
	if depth > grid.MaxDepth {
		return lakehouse.Type{}, fmt.Errorf("column %.60q nests deeper than the limit of %d levels", column, grid.MaxDepth)
	}
	var t lakehouse.Type
	var errs []error
	add := func(f *lakehouse.Field, text json.RawMessage, column string) {
		var err error
		f.Type, err = p.parse(text, column, depth+1)
		if depth == 0 {
			err = f.Refuse(err)
		}
		t.Fields, errs = append(t.Fields, f), append(errs, err)
	}
	switch nested.Type {
	case "udt":
		return p.parse(nested.SQLType, column, depth+1)
	case "array":
		t.Kind = lakehouse.List
		add(&lakehouse.Field{Name: column}, nested.ElementType, column)
	case "map":
		t.Kind = lakehouse.Map
		add(&lakehouse.Field{Name: column}, nested.KeyType, column)
		add(&lakehouse.Field{Name: column}, nested.ValueType, column)
	case "struct":
		t.Kind = lakehouse.Struct
		for _, member := range nested.Fields {
			p.fields++
			f := &lakehouse.Field{Name: member.Name, ID: p.fields, StoredAs: []string{member.Name}}
			if p.mapped {
				if member.Metadata.PhysicalName == "" {
					return t, fmt.Errorf("is a Delta table with column mapping, but %q has no physical name", member.Name)
				}
				f.ID, f.StoredAs[0] = member.Metadata.ID, member.Metadata.PhysicalName
			}
			add(f, member.Type, strings.TrimPrefix(column+"."+member.Name, "."))
		}
	}
	if len(t.Fields) == 0 {
		return t, lakehouse.Unsupported(fmt.Sprintf("has %q of the Delta type %q, without fields", column, nested.Type))
	}
	return t, cmp.Or(errs...)
}

var endsInZone = regexp.MustCompile(`(Z|:\d\d(\.\d*)?[-+]\d\d(:?\d\d)?)$`)

// partitionValue returns what all the rows of a file have in a partition column.
func partitionValue(column *lakehouse.Field, values textMap) (lakehouse.Value, error) {
	value, ok := values[column.StoredAs[0]]
	if !ok {
		for name, other := range values {
			if strings.EqualFold(name, column.StoredAs[0]) {
				value = other
			}
		}
	}
	switch {
	case value == "": // by the protocol, empty is NULL whatever the type
		return nil, nil
	case column.Type.Name == lakehouse.Instant && !endsInZone.MatchString(value):
		// Older writers used their own time zone and did not record it.
		return new(value + "+00"), nil
	case column.Type.Name == lakehouse.Blob && strings.ContainsFunc(value, func(r rune) bool { return r > unicode.MaxASCII || r == '\\' }):
		// Writers disagree on how other bytes are spelled.
		return nil, lakehouse.Unsupported(fmt.Sprintf("is partitioned by the binary column %q", column.Name))
	case column.Type.Name == lakehouse.Blob:
		return lakehouse.BlobValue([]byte(value)), nil
	}
	return &value, nil
}
