// Package arrowio builds sketches and profiles from Apache Arrow data, without
// cgo. For the same values they are, byte for byte, those that SQL gives.
package arrowio

import (
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Sketch returns the sketch, with k hashes, of the values in the arrays, as
// gbkmv_build does. For a chunked array pass its Chunks.
func Sketch(k int, arrays ...arrow.Array) (*sketchcore.Sketch, error) {
	builder, err := sketchcore.NewBuilder(k)
	if err != nil {
		return nil, err
	}
	if err := Add(builder, arrays...); err != nil {
		return nil, err
	}
	return builder.Sketch(), nil
}

// Add adds the values in the arrays to a sketch, which may be a plan's.
func Add(builder *sketchcore.Builder, arrays ...arrow.Array) (err error) {
	defer catch(&err)
	var hasher column.Hasher
	for _, a := range arrays {
		t, err := arrowcolumn.TypeOf(a.DataType())
		if err != nil {
			return err
		}
		v := arrowcolumn.Of(t, a)
		hasher.Feed(builder, &v)
	}
	return nil
}

// catch turns a panic into an error. Arrow does not validate the offsets in what
// it reads, so damaged data shows as an index out of range.
func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("invalid Arrow data: %v", cause)
	}
}
