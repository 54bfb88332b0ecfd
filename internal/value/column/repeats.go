package column

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A repeatTable remembers recent strings of one batch by a few words each.
//
// Equal views are equal strings: they are inline, or point at the same bytes, as
// those from a dictionary-encoded page do. DuckDB 1.5 copies such strings before
// an aggregate sees them, so there the table must look at their content.
type repeatTable [1 << repeatBits][4]uint64

const (
	repeatBits = 9
	// repeatTrial is the number of rows that decide how to look for repeats, if at all.
	repeatTrial = 256
	mixer       = 0x9E3779B97F4A7C15
)

// withoutRepeats drops most repeats, or none if the first rows have few.
func (h *Hasher) withoutRepeats(views []canon.View) []canon.View {
	if len(views) < repeatTrial {
		return views
	}
	if h.repeats == nil {
		h.repeats = new(repeatTable)
	}
	h.views[1] = slices.Grow(h.views[1][:0], len(views))
	trial, firstNovel := views[:repeatTrial], h.repeats.firstNovelView
	h.repeats.clear()
	novel := appendNovel(h.views[1], trial, firstNovel)
	if len(novel) > repeatTrial/8 {
		h.repeats.clear()
		firstNovel = h.repeats.firstNovelContent
		novel = appendNovel(h.views[1], trial, firstNovel)
	}
	if len(novel) > repeatTrial*7/8 {
		return views
	}
	return appendNovel(novel, views[repeatTrial:], firstNovel)
}

func (t *repeatTable) clear() {
	for slot := range t {
		t[slot][0] = 1<<64 - 1 // no string has this length
	}
}

func appendNovel(novel, views []canon.View, firstNovel func([]canon.View) int) []canon.View {
	for i := firstNovel(views); i < len(views); i += 1 + firstNovel(views[i+1:]) {
		novel = append(novel, views[i])
	}
	return novel
}

// firstNovelView remembers the view that it finds, and returns len(views) for none.
// Its loop is kept apart so that all of it stays in registers.
//
//go:noinline
func (t *repeatTable) firstNovelView(views []canon.View) int {
	_ = t[0]
	for i := range views {
		head, tail := views[i].Head(), views[i].Rest
		slot := &t[(head+tail*9)*mixer>>(64-repeatBits)]
		if (slot[0]^head)|(slot[1]^tail) != 0 {
			slot[0], slot[1] = head, tail
			return i
		}
	}
	return len(views)
}

//go:noinline
func (t *repeatTable) firstNovelContent(views []canon.View) int {
	_ = t[0]
	for i := range views {
		head := views[i].Head()
		middle, tail := views[i].Ends()
		slot := &t[(head+middle*9+tail*5)*mixer>>(64-repeatBits)]
		if (slot[0]^head)|(slot[1]^middle)|(slot[2]^tail) != 0 {
			slot[0], slot[1], slot[2] = head, middle, tail
			return i
		}
	}
	return len(views)
}
