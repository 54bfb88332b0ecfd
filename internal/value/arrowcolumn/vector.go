package arrowcolumn

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

var le = binary.LittleEndian

// Of presents an array, whose type TypeOf gave as t. The vector lasts as long as
// the array does. Reading it panics if the array's offsets are invalid.
func Of(t *column.Type, a arrow.Array) column.Vector {
	if wrapped, ok := a.(array.ExtensionArray); ok {
		return Of(t, wrapped.Storage())
	}
	v := column.Vector{Type: t, Len: a.Len(), Validity: validity(a)}
	switch a := a.(type) {
	case *array.Struct:
		for i, f := range t.Fields {
			v.Children = append(v.Children, Of(f.Type, a.Field(i)))
		}
	case array.ListLike:
		v.Children = []column.Vector{Of(t.Fields[0].Type, a.ListValues())}
		v.Span = func(at int) (int, int) {
			from, to := a.ValueOffsets(at)
			return int(from), int(to)
		}
	case array.Union:
		v.Member = members(t, a)
	case *array.Dictionary:
		v.Data, v.Children = fixed(a.Indices(), t.Width), []column.Vector{Of(t.Fields[0].Type, a.Dictionary())}
	case *array.RunEndEncoded:
		v.Children = []column.Vector{Of(t.Fields[0].Type, a.Values())}
		v.Data = rewrite(a, 8, func(dst []byte, i int) { le.PutUint64(dst, uint64(a.GetPhysicalIndex(i))) })
	default:
		if t.Kind >= column.Text {
			v.Bytes = byteStrings(a)
		} else if t.Kind != column.Null {
			v.Data = fixedWidth(t, a)
		}
	}
	return v
}

func validity(a arrow.Array) []byte {
	bits, offset := a.NullBitmapBytes(), a.Data().Offset()
	switch {
	case len(bits) == 0:
		return nil
	case offset%8 == 0:
		return bits[offset/8:]
	}
	aligned := make([]byte, (a.Len()+7)/8)
	bitutil.CopyBitmap(bits, offset, a.Len(), aligned, 0)
	return aligned
}

func members(t *column.Type, a array.Union) func(int) column.Vector {
	children := make([]column.Vector, len(t.Fields))
	for i, f := range t.Fields {
		children[i] = Of(f.Type, a.Field(i))
	}
	return func(at int) column.Vector {
		row := at
		if dense, ok := a.(*array.DenseUnion); ok {
			row = int(dense.ValueOffset(at))
		}
		return children[a.ChildID(at)].Slice(row, row+1)
	}
}

func byteStrings(a arrow.Array) func(int) []byte {
	if binaries, ok := a.(interface{ Value(int) []byte }); ok {
		return binaries.Value
	}
	texts := a.(interface{ Value(int) string })
	return func(at int) []byte {
		s := texts.Value(at)
		return unsafe.Slice(unsafe.StringData(s), len(s))
	}
}

func fixed(a arrow.Array, width int) []byte {
	if a.Len() == 0 {
		return nil
	}
	return a.Data().Buffers()[1].Bytes()[a.Data().Offset()*width:][:a.Len()*width]
}

func rewrite(a arrow.Array, width int, put func(dst []byte, i int)) []byte {
	data := make([]byte, a.Len()*width)
	for i := range a.Len() {
		put(data[i*width:], i)
	}
	return data
}

func fixedWidth(t *column.Type, a arrow.Array) []byte {
	var put func(dst []byte, i int)
	switch a := a.(type) {
	case *array.Boolean:
		put = func(dst []byte, i int) {
			if a.Value(i) {
				dst[0] = 1
			}
		}
	case *array.Float16:
		put = func(dst []byte, i int) { le.PutUint32(dst, math.Float32bits(halfToSingle(a.Value(i).Uint16()))) }
	case *array.Date64:
		put = func(dst []byte, i int) { le.PutUint32(dst, uint32(int32(math.Floor(float64(a.Value(i))/86400e3)))) }
	case *array.Duration:
		put = func(dst []byte, i int) { le.PutUint64(dst[8:], uint64(a.Value(i))) }
	case *array.MonthInterval:
		put = func(dst []byte, i int) { le.PutUint32(dst, uint32(a.Value(i))) }
	case *array.DayTimeInterval:
		put = func(dst []byte, i int) {
			le.PutUint32(dst[4:], uint32(a.Value(i).Days))
			le.PutUint64(dst[8:], uint64(a.Value(i).Milliseconds))
		}
	case *array.FixedSizeBinary:
		if t.Kind == column.UUID {
			put = func(dst []byte, i int) {
				le.PutUint64(dst, binary.BigEndian.Uint64(a.Value(i)[8:]))
				le.PutUint64(dst[8:], binary.BigEndian.Uint64(a.Value(i))^1<<63)
			}
		}
	}
	if put == nil {
		return fixed(a, t.Width)
	}
	return rewrite(a, t.Width, put)
}

// halfToSingle widens a 16-bit float, the subnormal ones included.
func halfToSingle(bits uint16) float32 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	size := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		size = math.Inf(1)
	case exponent == 31:
		size = math.NaN()
	}
	return float32(math.Copysign(size, float64(int16(bits))))
}
