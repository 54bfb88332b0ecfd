package rows

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// A batch, which is also a Parquet row group, ends at either limit. The second
// bounds memory and keeps Arrow's 32-bit offsets from overflowing.
const (
	batchRows  = 1 << 16
	batchBytes = 64 << 20
)

var arrowTypes = map[Type]arrow.DataType{
	Bool:     arrow.FixedWidthTypes.Boolean,
	Int:      arrow.PrimitiveTypes.Int64,
	Float:    arrow.PrimitiveTypes.Float64,
	Text:     arrow.BinaryTypes.String,
	Blob:     arrow.BinaryTypes.Binary,
	TextList: arrow.ListOf(arrow.BinaryTypes.String),
	UUID:     extensions.NewUUIDType(),
}

type batchSink interface {
	Write(arrow.RecordBatch) error
	Close() error
}

// arrowWriter writes Parquet and both Arrow IPC formats. The first batch
// settles the types that were not declared.
type arrowWriter struct {
	out     *bufio.Writer // also hides the destination's Close from the Parquet library
	newSink func(io.Writer, *arrow.Schema) (batchSink, error)
	names   []string
	types   []Type
	pending [][]any // by column
	rows    int
	bytes   int
	schema  *arrow.Schema
	sink    batchSink
}

// ArrowFile writes Arrow's IPC file format, also known as Feather 2.
func ArrowFile(w io.Writer, columns []Column) Writer {
	return newArrowWriter(w, columns, func(w io.Writer, schema *arrow.Schema) (batchSink, error) {
		return ipc.NewFileWriter(w, ipc.WithSchema(schema))
	})
}

// ArrowStream writes Arrow's IPC stream format.
func ArrowStream(w io.Writer, columns []Column) Writer {
	return newArrowWriter(w, columns, func(w io.Writer, schema *arrow.Schema) (batchSink, error) {
		return ipc.NewWriter(w, ipc.WithSchema(schema)), nil
	})
}

func newArrowWriter(w io.Writer, columns []Column, newSink func(io.Writer, *arrow.Schema) (batchSink, error)) *arrowWriter {
	a := &arrowWriter{
		out:     bufio.NewWriter(struct{ io.Writer }{w}),
		newSink: newSink,
		names:   DistinctNames(columnNames(columns)),
		pending: make([][]any, len(columns)),
	}
	for _, column := range columns {
		a.types = append(a.types, column.Type)
	}
	return a
}

func (a *arrowWriter) Write(row []any) error {
	for i, cell := range row {
		a.pending[i] = append(a.pending[i], a.retain(cell))
	}
	a.rows++
	if a.rows == batchRows || a.bytes >= batchBytes {
		return a.flush()
	}
	return nil
}

// retain copies a cell into one of the few forms that a column can take, and
// counts its bytes.
func (a *arrowWriter) retain(cell any) any {
	a.bytes += 16
	switch v := cell.(type) {
	case nil, bool, int64, float64:
		return v
	case int:
		return int64(v)
	case []byte:
		a.bytes += len(v)
		return bytes.Clone(v)
	case []string:
		return retainList(a, v)
	case []any:
		return retainList(a, v)
	}
	text := cellText(cell)
	a.bytes += len(text)
	return text
}

func retainList[T any](a *arrowWriter, list []T) []any {
	items := make([]any, len(list))
	for i, item := range list {
		items[i] = a.retain(item)
	}
	return items
}

func (a *arrowWriter) Close() error {
	if err := a.flush(); err != nil {
		return err
	}
	if err := a.sink.Close(); err != nil {
		return err
	}
	return a.out.Flush()
}

func (a *arrowWriter) open() (err error) {
	fields := make([]arrow.Field, len(a.names))
	for i, name := range a.names {
		fields[i] = arrow.Field{Name: name, Type: arrowTypes[a.types[i]], Nullable: true}
		if a.types[i] == Inferred {
			fields[i].Type = inferType(a.pending[i])
		}
	}
	a.schema = arrow.NewSchema(fields, nil)
	a.sink, err = a.newSink(a.out, a.schema)
	return err
}

func (a *arrowWriter) flush() error {
	if a.sink == nil {
		if err := a.open(); err != nil {
			return err
		}
	}
	if a.rows == 0 {
		return nil
	}
	builder := array.NewRecordBuilder(memory.DefaultAllocator, a.schema)
	defer builder.Release()
	for i, cells := range a.pending {
		for _, cell := range cells {
			if err := appendCell(builder.Field(i), cell); err != nil {
				return fmt.Errorf("column %q: %w", a.names[i], err)
			}
		}
		a.pending[i] = cells[:0]
	}
	a.rows, a.bytes = 0, 0
	batch := builder.NewRecordBatch()
	defer batch.Release()
	return a.sink.Write(batch)
}

// inferType returns the one type that the cells share, else text.
func inferType(cells []any) arrow.DataType {
	var found Type
	var items []any
	for _, cell := range cells {
		kind := Text
		switch v := cell.(type) {
		case nil:
			continue
		case bool:
			kind = Bool
		case int64:
			kind = Int
		case float64:
			kind = Float
		case []byte:
			kind = Blob
		case []any:
			kind, items = TextList, append(items, v...)
		}
		if found != Inferred && found != kind {
			return arrowTypes[Text]
		}
		found = kind
	}
	switch found {
	case Inferred:
		return arrowTypes[Text]
	case TextList:
		return arrow.ListOf(inferType(items))
	}
	return arrowTypes[found]
}

func appendCell(builder array.Builder, cell any) error {
	if cell == nil {
		builder.AppendNull()
		return nil
	}
	switch b := builder.(type) {
	case *array.StringBuilder:
		b.Append(strings.ToValidUTF8(cellText(cell), "\uFFFD"))
		return nil
	case *extensions.UUIDBuilder:
		return b.AppendValueFromString(cellText(cell))
	case *array.BooleanBuilder:
		return appendAs(builder, b.Append, cell)
	case *array.Int64Builder:
		return appendAs(builder, b.Append, cell)
	case *array.Float64Builder:
		return appendAs(builder, b.Append, cell)
	case *array.BinaryBuilder:
		return appendAs(builder, b.Append, cell)
	case *array.ListBuilder:
		if items, ok := cell.([]any); ok {
			b.Append(true)
			for _, item := range items {
				if err := appendCell(b.ValueBuilder(), item); err != nil {
					return err
				}
			}
			return nil
		}
	}
	return mismatch(builder, cell)
}

func appendAs[T any](builder array.Builder, add func(T), cell any) error {
	value, ok := cell.(T)
	if !ok {
		return mismatch(builder, cell)
	}
	add(value)
	return nil
}

func mismatch(builder array.Builder, cell any) error {
	return fmt.Errorf("expected a value of type %s, got %.40q", builder.Type(), cellText(cell))
}
