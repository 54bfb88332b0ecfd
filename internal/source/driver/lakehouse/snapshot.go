// Package lakehouse turns the current state of a Delta or Iceberg table into SQL for DuckDB's Parquet reader.
//
// Both formats keep a table as Parquet files and a log that says which files are current, which of their rows are
// deleted, and what each column was called when a file was written. A driver reads its own log into a Snapshot, and
// the rest is done here.
package lakehouse

import (
	"errors"
	"fmt"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A Snapshot is a table as it stands today.
type Snapshot struct {
	Columns []*Field
	Files   []*File
	// Match says how a column is found in a file.
	Match Match
	// Equalities are Iceberg's equality deletes.
	Equalities []*Equality
	// NativeScan is a call of DuckDB's own extension for the format. It stands for the table in the SQL that users are
	// given, where the files and deleted rows are too many to spell out.
	NativeScan string
}

// A Match is a way to find a column in a data file.
type Match int

// The ways to find a column.
const (
	ByName     Match = iota // by Field.StoredAs
	ByID                    // by Field.ID; a file without ids is an error
	ByIDOrName              // by name only in a file without ids
)

// A Field is a column, or a part of a nested one.
type Field struct {
	Name string
	Type Type
	// ID stays the same when the field is renamed. Each column has its own.
	ID int
	// StoredAs are the names that the field may have in a data file.
	StoredAs []string
	// InLogOnly says that the values are in File.Constants, whatever the data files hold.
	InLogOnly bool
	// Default is the value in a file that lacks the field and has no constant for it.
	Default Value
	// Refusal, if set, is why a column cannot be read. The table's other columns still can.
	Refusal error
}

// Refuse takes an error about a column's type. If that only says that the type is not supported, it makes the field
// stand for a column that cannot be read, and returns nil.
func (f *Field) Refuse(err error) error {
	refusal, ok := errors.AsType[unsupported](err)
	if !ok {
		return err
	}
	f.Type, f.InLogOnly, f.Default = Type{Name: Text}, true, nil
	f.Refusal = errors.New(string(refusal) + ", which gbkmv does not read")
	return nil
}

// A Value is text that DuckDB casts to a field's type, or nil for NULL.
type Value *string

// A File is one current Parquet file.
type File struct {
	Location string
	Size     int64
	// Constants, by field id, are the partition's values. They stand for fields that the file lacks.
	Constants map[int]Value
	// Deleted has the positions of the deleted rows. It may be nil.
	Deleted *roaring.Bitmap
	// Sequence and Partition decide which equality deletes apply. See Equality.
	Sequence  int64
	Partition int
}

// An Equality is files whose rows delete each row that equals one of them in some fields, in every data file of a
// lower sequence number.
type Equality struct {
	Fields []*Field
	Files  []*File
	// WithinPartition limits each file to the data files of its own partition.
	WithinPartition bool
}

// A Kind tells a scalar type from the nested ones.
type Kind int

// The kinds of type.
const (
	Scalar Kind = iota
	Struct
	List // has one field, the element
	Map  // has two fields, the key and the value
)

// A Type is a scalar type of DuckDB, or a nesting of fields.
type Type struct {
	Kind   Kind
	Name   string // of a scalar, as DuckDB's DESCRIBE spells it
	Fields []*Field
}

// The names of the scalar types that need more than a cast.
const (
	Text      = "VARCHAR"
	Blob      = "BLOB"
	Instant   = "TIMESTAMP WITH TIME ZONE"
	LocalTime = "TIMESTAMP"
)

// Decimal returns the type that both formats spell as decimal(9,2), if name is such a one.
func Decimal(name string) (t Type, ok bool) {
	var precision, scale int
	if _, err := fmt.Sscanf(strings.ReplaceAll(name, " ", ""), "decimal(%d,%d)", &precision, &scale); err != nil {
		return Type{}, false
	}
	return Type{Name: fmt.Sprintf("DECIMAL(%d,%d)", precision, scale)}, true
}

// BlobValue spells bytes as the text that casts to them.
func BlobValue(bytes []byte) Value {
	var text strings.Builder
	for _, b := range bytes {
		fmt.Fprintf(&text, `\x%02X`, b)
	}
	return new(text.String())
}

func (t Type) sql() string {
	switch t.Kind {
	case Struct:
		members := make([]string, len(t.Fields))
		for i, f := range t.Fields {
			members[i] = quote.Name(f.Name) + " " + f.Type.sql()
		}
		return "STRUCT(" + strings.Join(members, ", ") + ")"
	case List:
		return t.Fields[0].Type.sql() + "[]"
	case Map:
		return "MAP(" + t.Fields[0].Type.sql() + ", " + t.Fields[1].Type.sql() + ")"
	}
	return t.Name
}

// Unsupported is the refusal of something that a valid table may have.
func Unsupported(what string) error { return unsupported(what) }

type unsupported string

func (what unsupported) Error() string {
	return string(what) + ", which gbkmv does not read; write the table out as plain Parquet, or make a view of it with DuckDB's own extension"
}
