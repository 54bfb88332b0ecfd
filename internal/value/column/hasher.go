package column

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Hasher turns vectors into elements. It owns the scratch memory, so each
// result lasts until its next call. The zero Hasher is ready; it is not safe for
// concurrent use.
type Hasher struct {
	hashes, words []uint64
	nulls         []int32
	picked        [2][]uint64     // the data and the validity of a few rows
	views         [2][]canon.View // of one batch: without NULLs, and without repeats
	repeats       *repeatTable
	inner         *Hasher // for the children of a nested vector
}

func resize[T any](s *[]T, n int) []T {
	*s = slices.Grow((*s)[:0], n)[:n]
	return *s
}

func (h *Hasher) child() *Hasher {
	if h.inner == nil {
		h.inner = new(Hasher)
	}
	return h.inner
}

// Rows returns one hash for each row. Where v.Valid is false it means nothing.
func (h *Hasher) Rows(v *Vector) []uint64 {
	hashes := resize(&h.hashes, v.Len)
	switch v.Type.Kind {
	case Null:
	case Struct:
		h.tuples(hashes, v)
	case List, Map:
		h.lists(hashes, v)
	case Dictionary, Mixed:
		h.indirect(hashes, v)
	default:
		if (v.Type.Kind == Text || v.Type.Kind == Blob) && v.Bytes == nil {
			views := h.presentViews(v)
			canon.Best.Texts(hashes, views)
			spread(hashes, len(views), v)
			break
		}
		if w, ok := h.load(v); ok {
			w.hash(hashes, math.MaxUint64)
			break
		}
		for i := range hashes {
			if v.present(i) {
				hashes[i] = v.Type.hash(v.Raw(i))
			}
		}
	}
	return hashes
}

// Row returns the hash of one valid row.
func (h *Hasher) Row(v *Vector, i int) uint64 {
	if v.Type.Kind < Struct {
		return v.Type.hash(v.Raw(i))
	}
	row := v.Slice(i, i+1)
	return h.Rows(&row)[0]
}

// Elements returns the hashes of the valid rows, in order.
func (h *Hasher) Elements(v *Vector) []uint64 { return keepValid(h.Rows(v), v, math.MaxUint64) }

// Sample returns the hashes of the valid rows that are at most limit, in no order. It may
// leave out repeats.
func (h *Hasher) Sample(v *Vector, limit uint64) []uint64 { return h.sample(v, limit, observers{}) }

func (h *Hasher) sample(v *Vector, limit uint64, o observers) []uint64 {
	p := o.profiler
	if v.Type.Kind == Text || v.Type.Kind == Blob {
		return h.sampleText(v, limit, o)
	}
	if v.Type.Kind == UUID {
		return h.sampleUUIDs(v, limit, p)
	}
	if w, ok := h.load(v); ok {
		w.dropNulls()
		hashes := resize(&h.hashes, v.Len)
		if p != nil {
			p.noteWords(v.Len, w)
			if p.handsOver(w) {
				return nil
			}
		}
		if o.feeder != nil {
			w.words = o.feeder.novel(w, hashes)
		}
		return w.hash(hashes, limit)
	}
	if p != nil {
		p.noteRows(v)
	}
	return keepValid(h.Rows(v), v, limit)
}

func keepValid(hashes []uint64, v *Vector, limit uint64) []uint64 {
	kept := hashes[:0]
	for i, hash := range hashes {
		if hash <= limit && v.Valid(i) {
			kept = append(kept, hash)
		}
	}
	return kept
}

// spread moves the n hashes of the rows that are not NULL to their rows.
func spread(hashes []uint64, n int, v *Vector) {
	validity, offset := v.Validity, v.Offset
	for i := v.Len - 1; n <= i && n > 0; i-- {
		at := uint(offset + i)
		hashes[i] = hashes[n-1]
		n -= int(validity[at/8] >> (at % 8) & 1)
	}
}

func (h *Hasher) tuples(hashes []uint64, v *Vector) {
	for i := range hashes {
		hashes[i] = canon.Tuples
	}
	for c := range v.Children {
		field := v.Field(c)
		for i, hash := range h.child().Rows(&field) {
			hashes[i] = canon.Word(hashes[i], hash)
		}
	}
}

func (h *Hasher) lists(hashes []uint64, v *Vector) {
	for i := range hashes {
		if !v.present(i) {
			continue
		}
		items := v.Items(i)
		if v.Type.Kind == List {
			hashes[i] = h.child().chain(canon.Lists, &items)
			continue
		}
		keys, values := items.Field(0), items.Field(1)
		hashes[i] = h.child().chain(h.child().chain(canon.Maps, &keys), &values)
	}
}

func (h *Hasher) chain(seed uint64, items *Vector) uint64 {
	for i, hash := range h.Rows(items) {
		if !items.Valid(i) {
			hash = canon.NullItem
		}
		seed = canon.Word(seed, hash)
	}
	return canon.Word(seed, uint64(items.Len))
}

func (h *Hasher) indirect(hashes []uint64, v *Vector) {
	if v.Type.Kind == Dictionary && v.Children[0].Len <= 4*v.Len {
		entries := h.child().Rows(&v.Children[0])
		for i := range hashes {
			if v.present(i) {
				hashes[i] = entries[v.code(i)]
			}
		}
		return
	}
	for i := range hashes {
		if v.present(i) {
			row := v.Resolve(i)
			hashes[i] = h.child().Rows(&row)[0]
		}
	}
}
