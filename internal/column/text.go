package column

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/canon"
)

// A repeatTable remembers recent strings of one batch by their 16-byte views.
// Equal views are equal strings: they are inline, or point at the same bytes, as
// those from a dictionary-encoded page do.
type repeatTable [1 << repeatBits][2]uint64

const (
	repeatBits = 9
	// repeatTrial is the number of rows after which a batch in which nearly
	// every string is new stops looking for repeats.
	repeatTrial = 256
)

func (h *Hasher) sampleText(v *Vector, limit uint64, p *Profiler) []uint64 {
	if v.Bytes != nil || v.Len < repeatTrial {
		return h.sampleTextRows(v, limit, p)
	}
	views := h.presentViews(v)
	if p != nil {
		p.Rows, p.Nulls = p.Rows+int64(v.Len), p.Nulls+int64(v.Len-len(views))
	}
	if views = h.withoutRepeats(views); p != nil {
		p.noteViews(v.Type, views)
	}
	return canon.Texts(resize(&h.hashes, len(views)), views, limit)
}

func (h *Hasher) sampleTextRows(v *Vector, limit uint64, p *Profiler) []uint64 {
	hashes, present := resize(&h.hashes, v.Len)[:0], 0
	for i := range v.Len {
		if !v.present(i) {
			continue
		}
		text := v.Raw(i)
		if hash := canon.Text(text); hash <= limit {
			hashes = append(hashes, hash)
		}
		if present++; p != nil {
			p.noteText(v.Type, text)
		}
	}
	if p != nil {
		p.Rows, p.Nulls = p.Rows+int64(v.Len), p.Nulls+int64(v.Len-present)
	}
	return hashes
}

func (h *Hasher) presentViews(v *Vector) []canon.View {
	views := values[canon.View](v)
	if v.allPresent() {
		return views
	}
	present, n := resize(&h.views[0], v.Len), 0
	for i, s := range views {
		if present[n] = s; v.present(i) {
			n++
		}
	}
	return present[:n]
}

// withoutRepeats drops most repeats, or none if the first rows have few.
func (h *Hasher) withoutRepeats(views []canon.View) []canon.View {
	if len(views) < repeatTrial {
		return views
	}
	if h.repeats == nil {
		h.repeats = new(repeatTable)
	}
	for slot := range h.repeats {
		h.repeats[slot][0] = 1<<64 - 1 // no string has this length
	}
	novel := h.repeats.appendNovel(slices.Grow(h.views[1][:0], len(views)), views[:repeatTrial])
	if h.views[1] = novel; len(novel) > repeatTrial*7/8 {
		return views
	}
	return h.repeats.appendNovel(novel, views[repeatTrial:])
}

func (t *repeatTable) appendNovel(novel, views []canon.View) []canon.View {
	for i := t.firstNovel(views); i < len(views); i += 1 + t.firstNovel(views[i+1:]) {
		novel = append(novel, views[i])
	}
	return novel
}

// firstNovel remembers the view that it finds. Its loop is kept apart so that
// all of it stays in registers.
//
//go:noinline
func (t *repeatTable) firstNovel(views []canon.View) int {
	_ = t[0]
	for i := range views {
		head, tail := views[i].Head(), views[i].Rest
		slot := &t[(head+tail*9)*0x9E3779B97F4A7C15>>(64-repeatBits)]
		if (slot[0]^head)|(slot[1]^tail) != 0 {
			slot[0], slot[1] = head, tail
			return i
		}
	}
	return len(views)
}
