package arrowio

import (
	"context"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// BuildIndex reads the records to their end and writes an index to path, as COPY
// does. They have two columns: an integer or text key, and a list of elements or
// one element to a row. It does not release the reader.
func BuildIndex(ctx context.Context, records array.RecordReader, path string, options index.Options) (_ index.Info, err error) {
	defer catch(&err)
	fields := records.Schema().Fields()
	if len(fields) != 2 {
		return index.Info{}, fmt.Errorf("an index is built from 2 columns, the key and its elements, not from %d", len(fields))
	}
	var types [2]*column.Type
	for i, f := range fields {
		types[i], err = arrowcolumn.TypeOf(f.Type)
		if err != nil {
			return index.Info{}, fmt.Errorf("column %q: %w", f.Name, err)
		}
	}
	if options.KeyType == "" {
		options.KeyType, err = keyedrows.KeyType(types[0])
		if err != nil {
			return index.Info{}, err
		}
	}
	b, err := index.NewBuilder(options)
	if err != nil {
		return index.Info{}, err
	}
	defer b.Close()
	var hasher column.Hasher
	for ctx.Err() == nil && records.Next() {
		var vectors [2]column.Vector
		for i, a := range records.RecordBatch().Columns() {
			if !arrow.TypeEqual(a.DataType(), fields[i].Type) {
				return index.Info{}, fmt.Errorf("column %q is %s in the schema, but %s in a batch", fields[i].Name, fields[i].Type, a.DataType())
			}
			vectors[i] = arrowcolumn.Of(types[i], a)
		}
		if err := keyedrows.Add(b, &hasher, &vectors[0], &vectors[1]); err != nil {
			return index.Info{}, err
		}
	}
	if err := records.Err(); err != nil {
		return index.Info{}, err
	}
	return b.WriteFile(ctx, path)
}
