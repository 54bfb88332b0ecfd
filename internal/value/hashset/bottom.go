package hashset

import (
	"math"
	"math/bits"
	"slices"
)

// A Bottom keeps the hashes at or below a limit, and may lower that limit to keep
// only the smallest. The zero Bottom is empty, and keeps all.
//
// New hashes wait in a list that is sorted into the rest once it is as long, so
// each costs a few sequential moves, and memory follows the content.
type Bottom struct {
	sorted, pending []uint64
	// recent catches most repeats before they reach pending. It is nil until
	// they prove common.
	recent  *[]uint64
	dropped uint64 // math.MaxUint64 - limit
}

// Limit is the largest hash that Add would keep.
func (b *Bottom) Limit() uint64 { return math.MaxUint64 - b.dropped }

// Lower lowers the limit, if it is higher.
func (b *Bottom) Lower(limit uint64) { b.dropped = max(b.dropped, math.MaxUint64-limit) }

// Add takes in hashes. Unless most is 0, only so many of the smallest matter.
func (b *Bottom) Add(hashes []uint64, most int) {
	for len(hashes) > 0 {
		room := max(16, len(b.sorted)) - len(b.pending)
		if room <= 0 {
			b.settle(most)
			continue
		}
		if b.recent != nil {
			hashes = b.addNovel(hashes, room)
			continue
		}
		part, limit := hashes[:min(room, len(hashes))], b.Limit()
		b.pending = slices.Grow(b.pending, len(part))
		for _, h := range part {
			if h <= limit {
				b.pending = append(b.pending, h)
			}
		}
		hashes = hashes[len(part):]
	}
}

// addNovel returns the hashes that there was no room for. Each has two places in
// recent, and testing both at once leaves one branch, which repeats make predictable.
func (b *Bottom) addNovel(hashes []uint64, room int) []uint64 {
	recent, limit := *b.recent, b.Limit()
	mask := uint64(len(recent) - 1)
	for i, h := range hashes {
		first, second := &recent[h&mask], &recent[h>>20&mask]
		if min(*first^h, *second^h) == 0 && h != 0 || h > limit {
			continue
		}
		if *first != 0 && *first <= limit {
			first = second
		}
		*first, b.pending = h, append(b.pending, h)
		room--
		if room == 0 {
			return hashes[i+1:]
		}
	}
	return nil
}

func (b *Bottom) settle(most int) {
	before, added := len(b.sorted), len(b.pending)
	Sort(b.pending)
	s := scratches.Get().(*scratch)
	defer s.release()
	merged := union(s.room(before+added), b.sorted, b.pending)
	if novel := len(merged) - before; novel < added/2 && (b.recent == nil || len(*b.recent) < 3*len(merged)) {
		b.recent = new(Zeros(1 << bits.Len(uint(3*len(merged)))))
	}
	merged, limit := cut(merged, b.Limit(), most)
	b.sorted, b.pending = append(b.sorted[:0], merged...), b.pending[:0]
	b.Lower(limit)
}

// Sorted returns the hashes kept, ascending, in a new slice, with their limit. It
// only reads b. Where there were more than most, the limit lies just below the
// smallest one dropped, so it depends on the set alone.
func (b *Bottom) Sorted(most int) (hashes []uint64, limit uint64) {
	s := scratches.Get().(*scratch)
	defer s.release()
	n := len(b.sorted) + len(b.pending)
	room := s.room(n + len(b.pending))
	hashes, limit = cut(union(room[:n], b.sorted, Sort(append(room[n:n], b.pending...))), b.Limit(), most)
	return append([]uint64{}, hashes...), limit
}

func cut(hashes []uint64, limit uint64, most int) ([]uint64, uint64) {
	hashes = Below(hashes, limit)
	if most > 0 && len(hashes) > most {
		return hashes[:most], hashes[most] - 1
	}
	return hashes, limit
}

// union merges two ascending slices, of which b may have repeats, into a third.
func union(merged, a, b []uint64) []uint64 {
	b = slices.Compact(b)
	i, j, n := 0, 0, 0
	for ; i < len(a) && j < len(b); n++ {
		x, y := a[i], b[j]
		_, less := bits.Sub64(x, y, 0)
		_, more := bits.Sub64(y, x, 0)
		merged[n], i, j = min(x, y), i+1-int(more), j+1-int(less)
	}
	n += copy(merged[n:], a[i:])
	return merged[:n+copy(merged[n:], b[j:])]
}

// Below returns the leading hashes that are at most limit.
func Below(ascending []uint64, limit uint64) []uint64 {
	if n := len(ascending); n == 0 || ascending[n-1] <= limit {
		return ascending
	}
	n, _ := slices.BinarySearch(ascending, limit+1)
	return ascending[:n]
}
