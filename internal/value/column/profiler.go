package column

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Profiler gathers the counts, extremes and sketch of one column. Profilers of
// parts of a column merge into the profiler of the whole.
type Profiler struct {
	Feeder
	Rows, Nulls int64
	// Shortest and Longest are lengths in bytes, of Text and Blob values.
	Shortest, Longest int
	// Starts, if set, gathers how the Text and Blob values begin.
	Starts *Starts
	// Examples, if set, gathers a sample of the Text and Blob values.
	Examples *Examples
	// OnIntegers, if set, sees batches of values that are whole numbers by type
	// and fit in an int64, with their least and greatest. If it reports that it holds
	// a batch, adding those values to the sketch is left to it.
	OnIntegers func(values []uint64, lo, hi int64) (holds bool)
	// OnHashes, if set, sees the hashes of all values, batch by batch. Repeats may be left out.
	OnHashes func(hashes []uint64)

	ordered              *Type  // of min and max; nil until there is a value with an order
	min, max             []byte // as Vector.Raw gives them
	minPrefix, maxPrefix uint32
}

// Add takes in a batch, using h for scratch memory.
func (p *Profiler) Add(h *Hasher, v *Vector) { p.AddHashed(h, v, nil) }

// AddHashed is Add for a batch whose rows' hashes may be at hand, which spares hashing its strings again.
func (p *Profiler) AddHashed(h *Hasher, v *Vector, hashes []uint64) {
	if v.AllNull() {
		p.count(v.Len, 0)
		return
	}
	h.feed(&p.Builder, v, observers{&p.Feeder, p, hashes})
}

// Merge takes in all that other has seen, and only reads it.
func (p *Profiler) Merge(other *Profiler) error {
	p.Rows, p.Nulls = p.Rows+other.Rows, p.Nulls+other.Nulls
	if p.Starts != nil {
		p.Starts.Merge(other.Starts)
	}
	if p.Examples != nil {
		p.Examples.merge(other.Examples)
	}
	if other.ordered != nil {
		p.noteLengths(other.Shortest, other.Longest)
		p.note(other.ordered, other.min)
		p.note(other.ordered, other.max)
	}
	return p.Builder.Merge(other.Builder.Sketch())
}

// Extremes returns the least and greatest value as a vector of two rows. They
// are NULL for a column with no values, and for nested types.
func (p *Profiler) Extremes() Vector {
	if p.ordered == nil {
		return Vector{Type: &Type{Kind: Null}, Len: 2}
	}
	both := [2][]byte{bytes.Clone(p.min), bytes.Clone(p.max)}
	return Vector{Type: p.ordered, Len: 2, Data: bytes.Join(both[:], nil), Bytes: func(at int) []byte { return both[at] }}
}

// A Profile is what is known of a column after one scan.
type Profile struct {
	Name, Type  string
	Rows, Nulls int64
	Distinct    int64
	IsExact     bool    // whether Distinct is counted, not estimated
	Min, Max    *string // nil for a column with no values, and for nested types
	Sketch      *sketchcore.Sketch
}

// Profile sums up what has been seen, and only reads the Profiler.
func (p *Profiler) Profile(name, typeName string) Profile {
	sketch := p.Builder.Sketch()
	profile := Profile{
		Name: name, Type: typeName, Rows: p.Rows, Nulls: p.Nulls, IsExact: sketch.IsExact(), Sketch: sketch,
		Distinct: min(int64(math.Round(sketch.Cardinality())), p.Rows-p.Nulls),
	}
	if extremes := p.Extremes(); !extremes.IsNull(0) {
		profile.Min, profile.Max = new(extremes.Text(0)), new(extremes.Text(1))
	}
	return profile
}

// Cells gives the fields before Sketch, in order, as a row of a result.
func (p *Profile) Cells() []any {
	cells := []any{p.Name, p.Type, p.Rows, p.Nulls, p.Distinct, p.IsExact, nil, nil}
	if p.Min != nil {
		cells[6], cells[7] = *p.Min, *p.Max
	}
	return cells
}

func (p *Profiler) count(rows, present int) {
	p.Rows, p.Nulls = p.Rows+int64(rows), p.Nulls+int64(rows-present)
}

func (p *Profiler) note(t *Type, raw []byte) {
	if p.ordered == nil || t.compare(raw, p.min) < 0 {
		p.min, p.minPrefix = append(p.min[:0], raw...), prefix(raw)
	}
	if p.ordered == nil || t.compare(raw, p.max) > 0 {
		p.max, p.maxPrefix = append(p.max[:0], raw...), prefix(raw)
	}
	p.ordered = t
}

func prefix(text []byte) uint32 {
	var padded [4]byte
	copy(padded[:], text)
	return binary.BigEndian.Uint32(padded[:])
}

func (p *Profiler) noteViews(t *Type, views []canon.View) {
	if p.Starts != nil {
		for i := range views {
			p.Starts.add(binary.BigEndian.Uint16(views[i].Prefix[:]))
		}
	}
	for i := p.firstExtreme(views); i < len(views); i += 1 + p.firstExtreme(views[i+1:]) {
		p.noteText(t, views[i].Bytes())
	}
}

// firstExtreme returns the place of the first string that may be a new least, greatest, shortest or longest one.
// The first four bytes and the length rule out nearly all others.
func (p *Profiler) firstExtreme(views []canon.View) int {
	if p.minPrefix == p.maxPrefix {
		return 0
	}
	above, prefixes := p.minPrefix+1, p.maxPrefix-p.minPrefix-1
	shortest, lengths := uint32(p.Shortest), uint32(p.Longest-p.Shortest)
	for i := range views {
		if s := &views[i]; binary.BigEndian.Uint32(s.Prefix[:])-above >= prefixes || s.Length-shortest > lengths {
			return i
		}
	}
	return len(views)
}

func (p *Profiler) noteText(t *Type, text []byte) {
	p.noteLengths(len(text), len(text))
	if p.Starts != nil {
		p.Starts.add(uint16(prefix(text) >> 16))
	}
	if p.ordered == nil || string(text) < string(p.min) || string(text) > string(p.max) {
		p.note(t, text)
	}
}

// noteLengths must come before note, which marks the first value as seen.
func (p *Profiler) noteLengths(shortest, longest int) {
	if p.ordered == nil || shortest < p.Shortest {
		p.Shortest = shortest
	}
	p.Longest = max(p.Longest, longest)
}

func (p *Profiler) noteWords(rows int, w wordBatch) {
	p.count(rows, len(w.words))
	if len(w.words) == 0 {
		return
	}
	if w.t.Kind == Float {
		w.lo, w.hi = floatRange(w.words, w.t.Width)
	}
	for _, word := range [2]int64{w.lo, w.hi} {
		var raw [16]byte
		binary.LittleEndian.PutUint64(raw[:], uint64(word))
		binary.LittleEndian.PutUint64(raw[8:], uint64(word>>63))
		p.note(w.t, raw[:w.t.Width])
	}
}

// handsOver shows a batch to OnIntegers, and reports whether it then needs no hashing.
func (p *Profiler) handsOver(w wordBatch) bool {
	isWhole := (w.t.Kind == Integer || w.t.Kind == Decimal) && w.t.Scale == 0
	return isWhole && len(w.words) > 0 && p.OnIntegers != nil && p.OnIntegers(w.words, w.lo, w.hi) && p.OnHashes == nil
}

// floatRange returns the bits, at the column's own width, of the least and
// greatest double, with NaN greatest of all.
func floatRange(words []uint64, width int) (lo, hi int64) {
	// Flipping the magnitude of negative doubles makes their bits order as int64.
	flip := func(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }
	const infinity = 0x7FF0000000000000
	lo, hi = canon.Best.Range(words)
	if lo < 0 {
		lo, hi = math.MaxInt64, math.MinInt64
		for _, word := range words {
			key := flip(int64(word))
			if word&math.MaxInt64 > infinity {
				key = math.MaxInt64
			}
			lo, hi = min(lo, key), max(hi, key)
		}
		lo, hi = flip(lo), flip(hi)
	}
	if width == 4 {
		narrow := func(bits int64) int64 {
			return int64(math.Float32bits(float32(math.Float64frombits(uint64(bits)))))
		}
		return narrow(lo), narrow(hi)
	}
	return lo, hi
}

// noteRows is the row-by-row path, for what the batch paths do not take.
func (p *Profiler) noteRows(v *Vector) {
	p.Rows += int64(v.Len)
	for i := range v.Len {
		if v.Valid(i) {
			p.noteRow(v, i)
		} else {
			p.Nulls++
		}
	}
}

func (p *Profiler) noteRow(v *Vector, i int) {
	switch kind := v.Type.Kind; {
	case kind == Dictionary:
		p.noteRow(&v.Children[0], v.code(i))
	case kind == Text || kind == Blob:
		p.noteText(v.Type, v.Raw(i))
		if p.Examples != nil {
			p.Examples.add(canon.Text(v.Raw(i)), v.Raw(i))
		}
	case kind < Struct:
		p.note(v.Type, v.Raw(i))
	}
}
