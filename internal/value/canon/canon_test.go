package canon

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"unsafe"

	"github.com/cespare/xxhash/v2"
)

func TestWordIsXXH64(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		seed, w := r.Uint64(), r.Uint64()
		d := xxhash.NewWithSeed(seed)
		_, _ = d.Write(binary.LittleEndian.AppendUint64(nil, w))
		if Word(seed, w) != d.Sum64() {
			t.Fatalf("Word(%d, %d) is not XXH64", seed, w)
		}
		if got := Unhash(Int(int64(w))); got != int64(w) {
			t.Fatalf("Unhash gives %d for %d", got, int64(w))
		}
	}
}

func text(s string) uint64              { return Text([]byte(s)) }
func scaled(s string, scale int) uint64 { return Scaled([]byte(s), scale) }
func decimal(n int64, scale int) uint64 { return Decimal(Signed(n>>63, uint64(n)), scale) }

func TestEqualityClasses(t *testing.T) {
	classes := [][]uint64{
		{Int(42), Float(42), decimal(4200, 2), text("42"), scaled("42000000000000000000000000", 24)},
		{Int(0), Float(math.Copysign(0, -1)), decimal(0, 30), text("0")},
		{Int(-7), text("-7"), decimal(-70, 1)},
		{Int(4200), decimal(42, -2)},
		{Float(1.5), decimal(15, 1), decimal(1500000000000000000, 18)},
		{Float(-0.1), decimal(-1, 1)},
		{Float(1.23e-30), decimal(123, 32)},
		{Float(1 + 1.0/65536), decimal(10000152587890625, 16)},
		{Float(0.1234567890123456)}, {decimal(1234567890123456, 16), scaled("123456789012345600", 18)},
		{Float(math.NaN()), Float(math.Float64frombits(0xFFF8000000000123))},
		{Float(math.Inf(1))}, {Float(math.Inf(-1))},
		{Int(math.MinInt64), Float(-(1 << 63)), text("-9223372036854775808"), decimal(math.MinInt64, 0)},
		{Float(1 << 63), text("9223372036854775808"), Decimal(Int128{Lo: 1 << 63}, 0)},
		{Float(-(1 << 127)), Decimal(Signed(math.MinInt64, 0), 0), text("-170141183460469231731687303715884105728")},
		{Decimal(Int128{Hi: math.MaxUint64, Lo: math.MaxUint64}, 0), text("340282366920938463463374607431768211455")},
		{text("042")}, {text(" 42")}, {text("+42")}, {text("-0")}, {text("42.0")}, {text("")}, {text("-")},
		{Int(1)}, {Bool(true)}, {Bool(false)}, {text("\x01\x00\x00\x00\x00\x00\x00\x00")},
		{Instant(-3, Day), Instant(-3*86400, Second), Instant(-3*86400e3, Millisecond), Instant(-3*86400e9, 1)},
		{Instant(1, Microsecond), Instant(1000, 1)}, {Instant(1001, 1)},
		{Instant(math.MaxInt32, Day), Instant(math.MaxInt64, Microsecond), Instant(math.MaxInt64, 1)},
		{Instant(-math.MaxInt32, Day), Instant(-math.MaxInt64, Second)},
		{Instant(math.MaxInt64-1, Microsecond), Word(Instants, math.MaxInt64-1)},
		{Instant(1-math.MaxInt64, Microsecond), Word(Instants, 1<<63+2)},
		{Instant(2e9, Day), Instant(2e9*86400, Second)},
		{Interval(Span(1, 0, 0, 1)), Interval(Span(0, 29, 86400, Second))},
	}
	seen := map[uint64]int{}
	for i, class := range classes {
		for j, h := range class {
			if h != class[0] {
				t.Errorf("class %d: member %d differs from the first", i, j)
			}
		}
		if other, ok := seen[class[0]]; ok {
			t.Errorf("classes %d and %d are equal", other, i)
		}
		seen[class[0]] = i
	}
}

func TestShortDecimalsEqualTheirDouble(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		n, scale, zeros := r.Int64N(2e15)>>r.IntN(50)-1e15>>r.IntN(50), 1+r.IntN(30), r.IntN(20)
		if n <= -1e15 || n >= 1e15 {
			continue
		}
		f, _ := strconv.ParseFloat(fmt.Sprintf("%de-%d", n, scale), 64)
		wide := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(zeros)), nil)
		wide.Abs(wide.Mul(wide, big.NewInt(n)))
		padded := Int128{n < 0, new(big.Int).Rsh(wide, 64).Uint64(), wide.Uint64()}
		if decimal(n, scale) != Float(f) || Decimal(padded, scale+zeros) != Float(f) {
			t.Fatalf("%de-%d with %d more zeros does not equal %v", n, scale, zeros, f)
		}
	}
}

func TestKernelsMatchScalars(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	odd := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1 << 51, -(1 << 51), 1<<51 - 0.5, 1e300, math.Copysign(0, -1), 5e-324}
	for trial := range 2000 {
		n, scale, limit := r.IntN(100), r.IntN(MaxExactScale+1), uint64(math.MaxUint64)>>r.IntN(3)
		var words, floats, decimals []uint64
		var want [3][]uint64
		for range n {
			w, d := r.Uint64(), (r.Int64N(2e15-1)-1e15+1)/int64(math.Pow10(r.IntN(15)))
			f := float64(d) / 4
			if r.IntN(30) == 0 {
				f = odd[r.IntN(len(odd))]
			}
			words, floats = append(words, w), append(floats, math.Float64bits(f))
			decimals = append(decimals, uint64(d))
			for i, h := range []uint64{Word(Times, w), Float(f), decimal(d, scale)} {
				if h <= limit {
					want[i] = append(want[i], h)
				}
			}
		}
		for k := Plain; k <= Best; k++ {
			inPlace := slices.Clone(floats)
			for i, got := range [][]uint64{
				k.Words(make([]uint64, n), words, Times, limit),
				k.Floats(inPlace, inPlace, limit),
				k.Decimals(make([]uint64, n), decimals, scale, limit),
			} {
				if !slices.Equal(got, want[i]) {
					t.Fatalf("trial %d: %v function %d: got %x, want %x", trial, k, i, got, want[i])
				}
			}
			if n > 0 {
				signed := func(a, b uint64) int { return big.NewInt(int64(a)).Cmp(big.NewInt(int64(b))) }
				lo, hi := k.Range(words)
				if uint64(lo) != slices.MinFunc(words, signed) || uint64(hi) != slices.MaxFunc(words, signed) {
					t.Fatalf("trial %d: %v gives the range %d to %d", trial, k, lo, hi)
				}
			}
		}
	}
}

// views makes DuckDB's strings of texts, which must stay alive.
func views(texts [][]byte) []View {
	all := make([]View, len(texts))
	for i, text := range texts {
		all[i].Length = uint32(len(text))
		if copy(unsafe.Slice(&all[i].Prefix[0], inlineBytes), text); len(text) > inlineBytes {
			all[i].Rest = uint64(uintptr(unsafe.Pointer(&text[0])))
		}
	}
	return all
}

func randomTexts(r *rand.Rand, n, shortest, longest int) [][]byte {
	texts := make([][]byte, n)
	for i := range texts {
		texts[i] = make([]byte, shortest+r.IntN(longest-shortest+1))
		for j := range texts[i] {
			texts[i][j] = byte(r.Uint32())
		}
	}
	return texts
}

func TestTextsMatchesText(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for trial := range 2000 {
		texts, limit := randomTexts(r, r.IntN(2<<r.IntN(10)), 0, 1<<r.IntN(11)), uint64(math.MaxUint64)>>r.IntN(2)
		var want []uint64
		for i := range texts {
			if r.IntN(10) == 0 {
				texts[i] = strconv.AppendInt(nil, int64(r.Uint64())>>r.IntN(64), 10)
			}
			if h := Text(texts[i]); h <= limit {
				want = append(want, h)
			}
		}
		for k := Plain; k <= Best; k++ {
			got := make([]uint64, len(texts))
			if k.Texts(got, views(texts)); !slices.Equal(Below(got, limit), want) {
				t.Fatalf("%s differs in trial %d, on %q", k, trial, texts)
			}
		}
	}
}

func TestUUIDIsItsText(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 1000 {
		hi, lo := r.Uint64()>>r.IntN(64), r.Uint64()
		text := fmt.Appendf(nil, "%08x-%04x-%04x-%04x-%012x", hi>>32, uint16(hi>>16), uint16(hi), lo>>48, lo<<16>>16)
		if UUID(hi, lo) != Text(text) {
			t.Fatalf("%s differs", text)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	src, dst := make([]uint64, 2048), make([]uint64, 2048)
	for i := range src {
		src[i] = uint64(i) * 7919
	}
	r := rand.New(rand.NewPCG(6, 6))
	short, long := views(randomTexts(r, len(src), 10, 43)), views(randomTexts(r, len(src), 50, 200))
	for k := Plain; k <= Best; k++ {
		for name, run := range map[string]func(){
			"integers":    func() { k.Words(dst, src, Integers, 1<<54) },
			"decimals":    func() { k.Decimals(dst, src, 2, 1<<54) },
			"short texts": func() { k.Texts(dst, short) },
			"long texts":  func() { k.Texts(dst, long) },
		} {
			b.Run(name+"/"+k.String(), func(b *testing.B) {
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(src)), "ns/value")
			})
		}
	}
}
