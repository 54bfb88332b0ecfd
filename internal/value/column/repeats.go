package column

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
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
	repeatTrial     = 256
	batchesPerTrial = 16
	mixer           = 0x9E3779B97F4A7C15
)

// A repeatPlan is how to look for repeats in the next batches of a column. The zero value asks for a trial.
type repeatPlan struct {
	byView, byContent bool
	batches           uint8 // until the next trial
}

// A textMemory is what is known of a column's strings from its earlier batches.
type textMemory struct {
	plan repeatPlan
	// seen has the hashes of a column with too many values to repeat much within a batch, as one of codes or names
	// has. A value that is in it needs no more work than its hash.
	seen    hashset.Set
	batches int
}

// isWorthwhile counts a batch, and reports whether the column is long and has few values.
func (m *textMemory) isWorthwhile(sketchLimit uint64) bool {
	const fewestBatches, mostSeen = 4, 1 << 13
	m.batches++
	if sketchLimit != math.MaxUint64 || m.seen.Len() > mostSeen {
		m.seen, m.batches = hashset.Set{}, math.MinInt
	}
	return m.batches > fewestBatches
}

// novel moves the strings that were not seen before to dst, which may be views, and their hashes to the front.
func (m *textMemory) novel(dst, views []canon.View, hashes []uint64) ([]canon.View, []uint64) {
	n := 0
	for i := m.seen.AddFirstNovel(hashes); i < len(hashes); i += 1 + m.seen.AddFirstNovel(hashes[i+1:]) {
		dst[n], hashes[n] = views[i], hashes[i]
		n++
	}
	return dst[:n], hashes[:n]
}

// withoutRepeats drops most repeats, or none if a trial has found few.
func (h *Hasher) withoutRepeats(views []canon.View, plan *repeatPlan) []canon.View {
	if len(views) < repeatTrial {
		return views
	}
	if h.repeats == nil {
		h.repeats = new(repeatTable)
	}
	h.views[1] = slices.Grow(h.views[1][:0], len(views))
	if plan.batches == 0 {
		trial := views[:repeatTrial]
		*plan = repeatPlan{batches: batchesPerTrial, byView: len(h.novel(trial, h.repeats.firstNovelView)) <= repeatTrial/8}
		plan.byContent = !plan.byView && len(h.novel(trial, h.repeats.firstNovelContent)) <= repeatTrial/2
	}
	plan.batches--
	switch {
	case plan.byView:
		return h.novel(views, h.repeats.firstNovelView)
	case plan.byContent:
		return h.novel(views, h.repeats.firstNovelContent)
	}
	return views
}

func (h *Hasher) novel(views []canon.View, firstNovel func([]canon.View) int) []canon.View {
	for slot := range h.repeats {
		h.repeats[slot][0] = 1<<64 - 1 // no string has this length
	}
	novel := h.views[1]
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
