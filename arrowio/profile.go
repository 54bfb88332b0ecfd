package arrowio

import (
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A ColumnProfile is what one scan learns of a column.
type ColumnProfile struct {
	Name, Type  string // Type is the nearest SQL type
	Rows, Nulls int64
	Distinct    int64
	IsExact     bool    // whether Distinct is counted, not estimated
	Min, Max    *string // as SQL spells them; nil for a column with no values, and for nested types
	Sketch      *sketchcore.Sketch
}

// Profile reads the records to their end and profiles each column with a sketch
// of k hashes, as gbkmv_profile does. It does not release the reader.
func Profile(records array.RecordReader, k int) (_ []ColumnProfile, err error) {
	defer catch(&err)
	empty, err := sketchcore.NewBuilder(k)
	if err != nil {
		return nil, err
	}
	fields := records.Schema().Fields()
	types, profilers := make([]*column.Type, len(fields)), make([]column.Profiler, len(fields))
	for i, f := range fields {
		types[i], err = arrowcolumn.TypeOf(f.Type)
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", f.Name, err)
		}
		profilers[i].Builder = *empty
	}
	var hasher column.Hasher
	for records.Next() {
		for i, a := range records.RecordBatch().Columns() {
			if !arrow.TypeEqual(a.DataType(), fields[i].Type) {
				return nil, fmt.Errorf("column %q is %s in the schema, but %s in a batch", fields[i].Name, fields[i].Type, a.DataType())
			}
			v := arrowcolumn.Of(types[i], a)
			profilers[i].Add(&hasher, &v)
		}
	}
	if err := records.Err(); err != nil {
		return nil, err
	}
	profiles := make([]ColumnProfile, len(fields))
	for i, f := range fields {
		profiles[i] = ColumnProfile(profilers[i].Profile(f.Name, types[i].Name))
	}
	return profiles, nil
}

var profileSchema = arrow.NewSchema([]arrow.Field{
	{Name: "column_name", Type: arrow.BinaryTypes.String},
	{Name: "column_type", Type: arrow.BinaryTypes.String},
	{Name: "row_count", Type: arrow.PrimitiveTypes.Int64},
	{Name: "null_count", Type: arrow.PrimitiveTypes.Int64},
	{Name: "distinct_count", Type: arrow.PrimitiveTypes.Int64},
	{Name: "is_exact", Type: arrow.FixedWidthTypes.Boolean},
	{Name: "min_value", Type: arrow.BinaryTypes.String, Nullable: true},
	{Name: "max_value", Type: arrow.BinaryTypes.String, Nullable: true},
	{Name: "sketch", Type: arrow.BinaryTypes.Binary},
}, nil)

// ProfileBatch returns the profiles as a record batch with the columns of
// gbkmv_profile. The caller releases it.
func ProfileBatch(allocator memory.Allocator, profiles []ColumnProfile) arrow.RecordBatch {
	batch := array.NewRecordBuilder(allocator, profileSchema)
	defer batch.Release()
	for _, p := range profiles {
		for i, cell := range append((*column.Profile)(&p).Cells(), p.Sketch.Bytes()) {
			switch cell := cell.(type) {
			case string:
				batch.Field(i).(*array.StringBuilder).Append(cell)
			case int64:
				batch.Field(i).(*array.Int64Builder).Append(cell)
			case bool:
				batch.Field(i).(*array.BooleanBuilder).Append(cell)
			case []byte:
				batch.Field(i).(*array.BinaryBuilder).Append(cell)
			default:
				batch.Field(i).AppendNull()
			}
		}
	}
	return batch.NewRecordBatch()
}
