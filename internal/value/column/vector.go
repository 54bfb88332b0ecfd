// Package column reads one batch of a column in place, whether DuckDB or Arrow
// holds the memory, and hashes, profiles and prints its values. Both go through
// this one package so that they cannot disagree.
package column

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Vector is a batch of values. It borrows its memory, which in a callback from
// DuckDB lasts only until the callback returns. Little-endian layout is assumed.
type Vector struct {
	Type *Type
	Len  int
	// Offset is the place of row 0 in every field below, and in a struct's children.
	Offset   int
	Validity []byte // lowest bit first; nil when no row is NULL
	Data     []byte
	Bytes    func(at int) []byte
	Span     func(at int) (from, to int)
	Member   func(at int) Vector // of one row
	Children []Vector
}

// Slice returns rows from up to to.
func (v *Vector) Slice(from, to int) Vector {
	part := *v
	part.Offset, part.Len = v.Offset+from, to-from
	return part
}

// Field returns a struct's i'th field, row for row.
func (v *Vector) Field(i int) Vector { return v.Children[i].Slice(v.Offset, v.Offset+v.Len) }

// List returns the rows of Children[0] that make up row i of a list or map.
func (v *Vector) List(i int) (from, to int) { return v.Span(v.Offset + i) }

// Items returns the items of row i of a list or map.
func (v *Vector) Items(i int) Vector { return v.Children[0].Slice(v.List(i)) }

// Flatten calls visit with the items of a list column, and of lists within
// those, in as few batches as their layout allows. Any other column is visited
// as it is.
func (v *Vector) Flatten(visit func(*Vector)) {
	if v.Type.Kind != List {
		visit(v)
		return
	}
	start, end := 0, 0
	flush := func() {
		if end > start {
			items := v.Children[0].Slice(start, end)
			items.Flatten(visit)
		}
	}
	for i := range v.Len {
		if !v.present(i) {
			continue
		}
		from, to := v.List(i)
		if from != end {
			flush()
			start = from
		}
		end = to
	}
	flush()
}

// present reads the row's own validity bit.
func (v *Vector) present(i int) bool {
	at := uint(v.Offset + i)
	return v.Validity == nil || v.Validity[at/8]>>(at%8)&1 != 0
}

// IsNull reports whether row i is NULL in SQL's sense.
func (v *Vector) IsNull(i int) bool {
	if v.Type.Kind == Null || !v.present(i) {
		return true
	}
	if v.Type.Kind < Dictionary {
		return false
	}
	inner := v.Resolve(i)
	return inner.IsNull(0)
}

// Valid reports whether row i is an element: not NULL, and not a tuple with a
// NULL field.
func (v *Vector) Valid(i int) bool {
	if v.Type.Kind == Null || !v.present(i) {
		return false
	}
	switch v.Type.Kind {
	case Struct:
		for c := range v.Children {
			if !v.Children[c].Valid(v.Offset + i) {
				return false
			}
		}
	case Dictionary:
		return v.Children[0].Valid(v.code(i))
	case Mixed:
		return v.memberValid(i)
	}
	return true
}

func (v *Vector) memberValid(i int) bool {
	member := v.Member(v.Offset + i)
	return member.Valid(0)
}

// Resolve returns the one row that row i of a dictionary or union stands for.
func (v *Vector) Resolve(i int) Vector {
	if v.Type.Kind == Mixed {
		return v.Member(v.Offset + i)
	}
	return v.Children[0].Slice(v.code(i), v.code(i)+1)
}

func (v *Vector) code(i int) int { return int(unsigned(v.Raw(i))) }

// Int returns row i of a signed Integer of up to 8 bytes.
func (v *Vector) Int(i int) int64 { return signed(v.Raw(i)) }

// Float returns row i of a Float.
func (v *Vector) Float(i int) float64 { return float(v.Raw(i)) }

// Raw returns the bytes of row i, which must not be NULL or nested.
func (v *Vector) Raw(i int) []byte {
	at := v.Offset + i
	switch {
	case v.Type.Kind < Text || v.Type.Kind > BigInteger:
		return v.Data[at*v.Type.Width:][:v.Type.Width]
	case v.Bytes != nil:
		return v.Bytes(at)
	}
	return values[canon.View](v)[i].Bytes()
}

// values returns the rows of Data as a slice.
func values[T any](v *Vector) []T {
	size := int(unsafe.Sizeof(*new(T)))
	data := v.Data[v.Offset*size:][:v.Len*size]
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), v.Len)
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}

// unsigned and signed read a number of up to 8 bytes.
func unsigned(raw []byte) uint64 {
	switch len(raw) {
	case 1:
		return uint64(raw[0])
	case 2:
		return uint64(binary.LittleEndian.Uint16(raw))
	case 4:
		return uint64(binary.LittleEndian.Uint32(raw))
	}
	return binary.LittleEndian.Uint64(raw)
}

func signed(raw []byte) int64 {
	unused := 64 - 8*min(len(raw), 8)
	return int64(unsigned(raw)<<unused) >> unused
}

// integer reads an Integer, or a Decimal without its scale, of up to 16 bytes.
func (t *Type) integer(raw []byte) canon.Int128 {
	switch {
	case t.Unsigned && len(raw) == 16:
		return canon.Int128{Hi: unsigned(raw[8:]), Lo: unsigned(raw)}
	case t.Unsigned:
		return canon.Int128{Lo: unsigned(raw)}
	case len(raw) == 16:
		return canon.Signed(signed(raw[8:]), unsigned(raw))
	}
	return canon.Signed(signed(raw)>>63, uint64(signed(raw)))
}

func float(raw []byte) float64 {
	if len(raw) == 4 {
		return float64(math.Float32frombits(uint32(unsigned(raw))))
	}
	return math.Float64frombits(unsigned(raw))
}

func (t *Type) span(raw []byte) (seconds, nanos int64) {
	return canon.Span(int32(signed(raw[:4])), int32(signed(raw[4:8])), signed(raw[8:]), t.Unit)
}
