package column

import (
	"bytes"
	"math"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Feeder is a sketch that takes in many batches of one column.
type Feeder struct {
	Builder sketchcore.Builder
	fed     *window // nil until a long batch of a narrow range
	texts   textMemory
}

// Add adds the valid rows, using h for scratch memory.
func (f *Feeder) Add(h *Hasher, v *Vector) { h.feed(&f.Builder, v, observers{feeder: f}) }

// Feed adds the valid rows of one batch to a sketch.
func (h *Hasher) Feed(b *sketchcore.Builder, v *Vector) { h.feed(b, v, observers{}) }

// observers share the pass that samples a batch. Any may be nil.
type observers struct {
	feeder   *Feeder
	profiler *Profiler
	// hashes are those of the rows, where the caller has them already.
	hashes []uint64
}

// batchRows keeps a batch's scratch memory within the processor's cache.
const batchRows = 2048

func (h *Hasher) feed(b *sketchcore.Builder, v *Vector, o observers) {
	if v.Len <= batchRows {
		h.feedBatch(b, v, o)
		return
	}
	for from := 0; from < v.Len; from += batchRows {
		part := v.Slice(from, min(from+batchRows, v.Len))
		h.feedBatch(b, &part, observers{feeder: o.feeder, profiler: o.profiler})
	}
}

func (h *Hasher) feedBatch(b *sketchcore.Builder, v *Vector, o observers) {
	if o.profiler == nil || o.profiler.OnHashes == nil {
		b.Add(h.sample(v, b.Limit(), o)...)
		return
	}
	hashes := h.sample(v, math.MaxUint64, o)
	o.profiler.OnHashes(hashes)
	b.Add(canon.Below(hashes, b.Limit())...)
}

// A window marks which values of a narrow range have been fed. A column of dates, codes or quantities has few
// values, so its sketch's limit drops few hashes, and every repeat would be hashed and looked up in the sketch.
// Finding its mark here costs far less.
type window struct {
	t     *Type
	first int64
	marks [windowSize]uint8
}

const windowSize = 1 << 15

// novel returns the batch's words, less any that it knows to have been fed.
func (f *Feeder) novel(w wordBatch, dst []uint64) []uint64 {
	if len(w.words) < batchRows/4 || w.t.Kind == Float || uint64(w.hi-w.lo) >= windowSize/2 {
		return w.words
	}
	if f.Builder.Limit() < math.MaxUint64/16 {
		f.fed = nil
		return w.words
	}
	if f.fed == nil {
		f.fed = new(window)
	}
	fed := f.fed
	sameMeaning := fed.t != nil && fed.t.Kind == w.t.Kind && fed.t.Scale == w.t.Scale && fed.t.Unit == w.t.Unit
	if !sameMeaning || uint64(w.lo-fed.first) >= windowSize || uint64(w.hi-fed.first) >= windowSize {
		fed.t, fed.first = w.t, w.lo-windowSize/4
		clear(fed.marks[:])
	}
	if fed.hasAll(w.lo, w.hi) {
		return nil
	}
	n := 0
	for i := fed.firstNovel(w.words); i < len(w.words); i += 1 + fed.firstNovel(w.words[i+1:]) {
		fed.marks[w.words[i]%windowSize], dst[n] = 1, w.words[i]
		n++
	}
	return dst[:n]
}

// hasAll reports whether every value from lo to hi is marked, as those of a column of dates or quantities soon are.
// That takes far less time than to look up each row.
func (f *window) hasAll(lo, hi int64) bool {
	from, count := uint64(lo)%windowSize, uint64(hi-lo)+1
	beforeEnd := min(count, windowSize-from)
	return bytes.IndexByte(f.marks[from:from+beforeEnd], 0) < 0 && bytes.IndexByte(f.marks[:count-beforeEnd], 0) < 0
}

// firstNovel returns len(words) if all are marked. They lie in a range as long as
// marks, so taking them modulo its length loses nothing.
func (f *window) firstNovel(words []uint64) int {
	marks, i := &f.marks, 0
	for ; i+4 <= len(words); i += 4 {
		w := (*[4]uint64)(words[i : i+4])
		if marks[w[0]%windowSize]&marks[w[1]%windowSize]&marks[w[2]%windowSize]&marks[w[3]%windowSize] == 0 {
			break
		}
	}
	for i < len(words) && marks[words[i]%windowSize] != 0 {
		i++
	}
	return i
}
