package column

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/sketchcore"
)

func flatTypes() []*Type {
	types := []*Type{
		{Kind: Float, Width: 4}, {Kind: Float, Width: 8}, {Kind: Instant, Width: 4, Unit: canon.Day},
		{Kind: Time, Width: 8, Unit: canon.Microsecond}, {Kind: Text}, {Kind: UUID, Width: 16},
	}
	for _, width := range []int{1, 2, 4, 8, 16} {
		types = append(types, &Type{Kind: Integer, Width: width}, &Type{Kind: Integer, Width: width, Unsigned: true},
			&Type{Kind: Decimal, Width: max(2, width), Scale: width})
	}
	for _, unit := range []int64{1, canon.Microsecond, canon.Second} {
		types = append(types, &Type{Kind: Instant, Width: 8, Unit: unit})
	}
	return types
}

// randomVector draws from a range of 2^spread values, which lies anywhere from around zero to the type's ends.
func randomVector(r *rand.Rand, t *Type, rows, spread int, texts map[int64][]byte) Vector {
	v := Vector{Type: t, Len: rows, Offset: r.IntN(9)}
	width, first := t.Width, int64(r.Uint64())>>(r.IntN(3)*r.IntN(64))
	if t.Kind == Text {
		width = 16
	}
	v.Data = make([]byte, (v.Offset+rows)*width)
	for i := range rows {
		var raw [16]byte
		n := first + r.Int64N(1<<spread)
		binary.LittleEndian.PutUint64(raw[:], uint64(n))
		binary.LittleEndian.PutUint64(raw[8:], uint64(n>>63))
		switch {
		case t.Kind == Float && width == 8 && first%2 == 0:
			binary.LittleEndian.PutUint64(raw[:], math.Float64bits(float64(n)/4))
		case t.Kind == Text:
			text := fmt.Append(nil, []string{"", "a", "labelled value ", "some long prefix "}[n&3], n%1e11)
			if first%2 == 0 {
				n = r.Int64() // a copy of its own, in place of one that all its rows share
			}
			if texts[n] == nil {
				texts[n] = text
			}
			binary.LittleEndian.PutUint32(raw[:], uint32(len(texts[n])))
			if clear(raw[4:]); copy(raw[4:], texts[n]) < len(texts[n]) {
				binary.LittleEndian.PutUint64(raw[8:], uint64(uintptr(unsafe.Pointer(&texts[n][0]))))
			}
		}
		copy(v.Data[(v.Offset+i)*width:][:width], raw[:])
	}
	if r.IntN(2) == 0 {
		v.Validity = make([]byte, rows/8+3)
		for i := range v.Validity {
			v.Validity[i] = byte(r.Uint32() | r.Uint32())
		}
	}
	return v
}

// The batch paths, and their ways to skip repeats, must give what one value at a time does.
func TestBatchesMatchSingleValues(t *testing.T) {
	r, texts := rand.New(rand.NewPCG(1, 1)), map[int64][]byte{}
	var h Hasher
	for _, typ := range flatTypes() {
		for trial := range 12 {
			empty, _ := sketchcore.NewBuilder(2 << r.IntN(13))
			fast, slow := Profiler{Feeder: Feeder{Builder: *empty}}, Profiler{Feeder: Feeder{Builder: *empty}}
			for range 3 {
				v := randomVector(r, typ, r.IntN(3000), r.IntN(20), texts)
				var want []uint64
				for i := range v.Len {
					if v.Valid(i) {
						want = append(want, typ.hash(v.Raw(i)))
					}
				}
				if !slices.Equal(h.Elements(&v), want) {
					t.Fatalf("%+v, trial %d: the elements differ", *typ, trial)
				}
				checkCopies(t, &h, &v, r.Perm(v.Len)[:v.Len/3])
				fast.AddHashed(&h, &v, [][]uint64{nil, slices.Clone(h.Rows(&v))}[r.IntN(2)])
				slow.noteRows(&v)
				slow.Builder.Add(want...)
			}
			if got, want := fast.Profile("", ""), slow.Profile("", ""); !reflect.DeepEqual(got, want) {
				t.Fatalf("%+v, trial %d: the profile is %v, want %v", *typ, trial, got.Cells(), want.Cells())
			}
			if fast.Shortest != slow.Shortest || fast.Longest != slow.Longest {
				t.Fatalf("trial %d: lengths from %d to %d, want %d to %d", trial, fast.Shortest, fast.Longest, slow.Shortest, slow.Longest)
			}
		}
	}
}

// checkCopies holds the picked rows, and the packed vector, against the original.
func checkCopies(t *testing.T, h *Hasher, v *Vector, rows []int) {
	t.Helper()
	picked, isPicked := h.Pick(v, rows)
	for i := 0; isPicked && i < len(rows); i++ {
		if picked.Valid(i) != v.Valid(rows[i]) || picked.Valid(i) && !slices.Equal(picked.Raw(i), v.Raw(rows[i])) {
			t.Fatalf("%+v: the picked row %d differs", *v.Type, rows[i])
		}
	}
	if packed, ok := h.Pack(v); ok {
		unpacked := packed.Unpack(new([]uint64))
		if want := slices.Clone(h.Elements(v)); !slices.Equal(h.Elements(&unpacked), want) || unpacked.Text(0) != v.Text(0) {
			t.Fatalf("%+v: the unpacked rows differ", *v.Type)
		}
	}
}

// A long column of few texts passes over those that it has seen, until they prove many.
func TestLongColumnsOfFewTextsMissNoValue(t *testing.T) {
	r, texts := rand.New(rand.NewPCG(2, 2)), map[int64][]byte{}
	var h Hasher
	for trial := range 20 {
		empty, _ := sketchcore.NewBuilder(1024 << r.IntN(6))
		newProfiler := func() *Profiler {
			return &Profiler{Feeder: Feeder{Builder: *empty}, Starts: new(Starts), Examples: new(Examples)}
		}
		fast, slow := newProfiler(), newProfiler()
		var v Vector
		for batch := range 30 {
			if batch == 0 || r.IntN(3) == 0 { // else the same values again
				v = randomVector(r, &Type{Kind: Text}, 2048, 4+trial/2, texts)
			}
			fast.Add(&h, &v)
			slow.noteRows(&v)
			slow.Builder.Add(h.Elements(&v)...)
		}
		summary := func(p *Profiler) []any {
			examples, _ := p.Examples.Texts()
			return []any{p.Profile("", ""), p.Shortest, p.Longest, *p.Starts, examples}
		}
		if !reflect.DeepEqual(summary(fast), summary(slow)) {
			t.Fatalf("trial %d differs", trial)
		}
	}
}

// A batch is passed over whole only if no value of its range is new. The ranges lie across the end of the marks.
func TestTheLastValueOfANarrowRangeIsNotMissed(t *testing.T) {
	const values = 40
	for _, first := range []int64{-values / 2, windowSize - 1, 2*windowSize - values + 1, math.MaxInt64 - values + 1} {
		for late := range int64(values) {
			var h Hasher
			var p Profiler
			for _, absent := range []int64{late, late, -1} {
				v := Vector{Type: &Type{Kind: Integer, Width: 8}}
				for i := range int64(batchRows) {
					if i%values != absent {
						v.Data, v.Len = binary.LittleEndian.AppendUint64(v.Data, uint64(first+i%values)), v.Len+1
					}
				}
				p.Add(&h, &v)
			}
			if got := p.Profile("", "").Distinct; got != values {
				t.Errorf("%d values from %d, with %d last, count as %d", values, first, first+late, got)
			}
		}
	}
}

func TestNoAllocationForEachValue(t *testing.T) {
	r, texts := rand.New(rand.NewPCG(2, 2)), map[int64][]byte{}
	for _, typ := range flatTypes() {
		var h Hasher
		var p Profiler
		v := randomVector(r, typ, batchRows, 16, texts)
		for range 5 {
			p.Add(&h, &v)
		}
		if n := testing.AllocsPerRun(5, func() { p.Add(&h, &v) }); n > 4 {
			t.Errorf("%+v: %v allocations for a batch", *typ, n)
		}
	}
}
