package count

import (
	"bytes"
	"math"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A keeper holds every hash that one thread's part of the first scan makes of a column that looks like a key. Such a
// column is likely to need an exact count, and then no second scan. It gives up when memory runs short.
type keeper struct {
	profiler *column.Profiler
	room     *atomic.Int64 // bytes left for all keepers
	k        int           // the size of the profiler's sketch

	first     []uint64 // the hashes of a short column, which its sketch is likely to hold whole
	builder   bag.Builder
	bytes     int64 // taken from room
	decided   bool
	abandoned bool
}

// watch is called before the profiler gets each batch. The first values decide whether the column is kept.
func (k *keeper) watch(v *column.Vector) {
	if k.decided {
		return
	}
	isKey, hasValues := looksLikeKey(v)
	k.decided = hasValues
	if isKey {
		k.profiler.OnHashes = k.add
	} else if hasValues {
		k.abandon()
	}
}

// looksLikeKey accepts UUIDs, short texts without spaces, and integers too far apart for a bitmap.
func looksLikeKey(v *column.Vector) (isKey, hasValues bool) {
	const enough, longestKey = 32, 64
	least := math.Inf(1)
	greatest := math.Inf(-1)
	seen := 0
	if v.AllNull() {
		return false, false
	}
	for i := 0; i < v.Len && seen < enough; i++ {
		if !v.Valid(i) {
			continue
		}
		seen++
		switch v.Type.Kind {
		case column.UUID:
		case column.Text, column.Blob:
			if text := v.Raw(i); len(text) > longestKey || v.Type.Kind == column.Text && bytes.IndexByte(text, ' ') >= 0 {
				return false, true
			}
		case column.Integer:
			n, _ := v.Number(i)
			least, greatest = min(least, n), max(greatest, n)
		default:
			return false, true
		}
	}
	return seen > 0 && (v.Type.Kind != column.Integer || greatest-least > 64*catalog.FreeWords), seen > 0
}

func (k *keeper) add(hashes []uint64) {
	if k.builder.Expected == 0 && len(k.first)+len(hashes) <= k.k {
		k.first = append(k.first, hashes...)
		return
	}
	// The sketch's limit says about how many values there have been. It is lowered late, so it may say half as many.
	share := (float64(k.profiler.Builder.Limit()) + 1) / (1 << 64)
	k.builder.Expected = max(k.builder.Expected, int64(min(2*float64(k.k)/share, 1<<50)))
	k.builder.Add(k.first)
	k.builder.Add(hashes)
	k.first = nil
	growth := k.builder.Bytes() - k.bytes
	k.bytes += growth
	if growth != 0 && k.room.Add(-growth) < 0 {
		k.abandon()
	}
}

func (k *keeper) abandon() {
	k.room.Add(k.bytes)
	k.first = nil
	k.builder = bag.Builder{}
	k.bytes = 0
	k.abandoned = true
	k.decided = true
	k.profiler.OnHashes = nil
}

// kept returns the hashes of all the keepers, or nil if one gave up or they are not wanted.
func kept(keepers []*keeper, wanted bool) *bag.Bag {
	builders := make([]*bag.Builder, len(keepers))
	for i, k := range keepers {
		builders[i] = &k.builder
		wanted = wanted && !k.abandoned
	}
	if wanted {
		for _, k := range keepers {
			k.builder.Add(k.first)
		}
		return bag.Merge(builders...)
	}
	for _, k := range keepers {
		k.abandon()
	}
	return nil
}
