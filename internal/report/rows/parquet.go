package rows

import (
	"errors"
	"io"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

// Parquet writes a file compressed with Snappy.
func Parquet(w io.Writer, columns []Column) Writer { return newArrowWriter(w, columns, newParquetSink) }

// A parquetSink writes each batch as a row group. The library's pqarrow does the same for every type, but importing it
// would compile gRPC and Protocol Buffers into the command.
type parquetSink struct{ *file.Writer }

const noFieldID = -1

func newParquetSink(w io.Writer, columns *arrow.Schema) (batchSink, error) {
	nodes := make(schema.FieldList, columns.NumFields())
	for i, field := range columns.Fields() {
		nodes[i] = parquetNode(field.Name, field.Type)
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, noFieldID))
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	writer, err := file.NewParquetWriterWithError(w, root, file.WithWriterProps(properties))
	return parquetSink{writer}, err
}

// parquetNode describes one of the types in arrowTypes, or a list of them. Every value may be NULL.
func parquetNode(name string, t arrow.DataType) schema.Node {
	optional := parquet.Repetitions.Optional
	var logical schema.LogicalType = schema.NoLogicalType{}
	physical := parquet.Types.ByteArray
	switch t := t.(type) {
	case *arrow.ListType:
		return schema.MustGroup(schema.ListOfWithName(name, parquetNode("element", t.Elem()), optional, noFieldID))
	case *extensions.UUIDType:
		return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(name, optional, schema.UUIDLogicalType{}, parquet.Types.FixedLenByteArray, 16, noFieldID))
	case *arrow.BooleanType:
		physical = parquet.Types.Boolean
	case *arrow.Int64Type:
		physical = parquet.Types.Int64
	case *arrow.Float64Type:
		physical = parquet.Types.Double
	case *arrow.StringType:
		logical = schema.StringLogicalType{}
	}
	return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(name, optional, logical, physical, 0, noFieldID))
}

func (s parquetSink) Write(batch arrow.RecordBatch) error {
	group, err := s.AppendRowGroupChecked()
	if err != nil {
		return err
	}
	for _, values := range batch.Columns() {
		chunk, err := group.NextColumn()
		if err != nil {
			return err
		}
		if err := errors.Join(writeChunk(chunk, values), chunk.Close()); err != nil {
			return err
		}
	}
	return group.Close()
}

func writeChunk(chunk file.ColumnChunkWriter, values arrow.Array) (err error) {
	var l levels
	for row := range values.Len() {
		l.add(values, row, 0, 0)
	}
	for list, ok := values.(*array.List); ok; list, ok = values.(*array.List) {
		values = list.ListValues()
	}
	switch values := values.(type) {
	case *array.Boolean:
		_, err = chunk.(*file.BooleanColumnChunkWriter).WriteBatch(gather(l.present, values.Value), l.definition, l.repetition)
	case *array.Int64:
		_, err = chunk.(*file.Int64ColumnChunkWriter).WriteBatch(gather(l.present, values.Value), l.definition, l.repetition)
	case *array.Float64:
		_, err = chunk.(*file.Float64ColumnChunkWriter).WriteBatch(gather(l.present, values.Value), l.definition, l.repetition)
	case *extensions.UUIDArray:
		cell := func(i int) parquet.FixedLenByteArray { return values.Storage().(*array.FixedSizeBinary).Value(i) }
		_, err = chunk.(*file.FixedLenByteArrayColumnChunkWriter).WriteBatch(gather(l.present, cell), l.definition, l.repetition)
	case array.BinaryLike:
		data, offsets := values.ValueBytes(), values.(interface{ ValueOffsets() []int32 }).ValueOffsets()
		cell := func(i int) parquet.ByteArray { return data[offsets[i]:offsets[i+1]] }
		_, err = chunk.(*file.ByteArrayColumnChunkWriter).WriteBatch(gather(l.present, cell), l.definition, l.repetition)
	}
	return err
}

// levels are how Parquet flattens a column. Each value, NULL or empty list has a definition level, which counts the
// lists and values that are present on the way to it, and a repetition level, which is the depth of the list that it continues.
type levels struct {
	definition, repetition []int16
	present                []int // the places of the innermost values that are not NULL
}

func (l *levels) add(values arrow.Array, at int, depth, repetition int16) {
	definition := 2 * depth // a list that is not NULL, and is not empty, for each level above
	if !values.IsNull(at) {
		definition++
		list, isList := values.(*array.List)
		if !isList {
			l.present = append(l.present, at)
		} else if start, end := list.ValueOffsets(at); start < end {
			for item := start; item < end; item++ {
				l.add(list.ListValues(), int(item), depth+1, repetition)
				repetition = depth + 1
			}
			return
		}
	}
	l.definition, l.repetition = append(l.definition, definition), append(l.repetition, repetition)
}

func gather[T any](places []int, value func(int) T) []T {
	values := make([]T, len(places))
	for i, at := range places {
		values[i] = value(at)
	}
	return values
}
