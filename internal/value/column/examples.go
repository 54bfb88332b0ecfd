package column

import (
	"cmp"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

const (
	// MostExamples is the size of a sample of Examples.
	MostExamples = 512
	// LongestExample is in bytes. A longer value is neither a key nor a short list of keys.
	LongestExample = 400
)

// Examples keeps the Text and Blob values with the smallest hashes. They are an even sample of a column's distinct
// values, and the same one whatever the order of the rows. The zero value is empty.
type Examples struct {
	kept    []example
	texts   []byte // of kept, end to end, which costs the collector less than a slice for each
	seen    hashset.Set
	dropped uint64 // math.MaxUint64 less the largest hash that is still wanted
}

type example struct {
	hash       uint64
	start, end uint32 // in texts
}

// tooLong stands for the end of an example whose text was not kept.
const tooLong = math.MaxUint32

func (e *Examples) limit() uint64          { return math.MaxUint64 - e.dropped }
func (e *Examples) wants(hash uint64) bool { return hash <= e.limit() }

func (e *Examples) add(hash uint64, text []byte) { e.addIfNew(hash, text, len(text) > LongestExample) }

func (e *Examples) addIfNew(hash uint64, text []byte, isTooLong bool) {
	if !e.wants(hash) || e.seen.Has(hash) {
		return
	}
	e.seen.AddBelow([]uint64{hash}, math.MaxUint64)
	x := example{hash, uint32(len(e.texts)), tooLong}
	if !isTooLong {
		e.texts = append(e.texts, text...)
		x.end = uint32(len(e.texts))
	}
	e.kept = append(e.kept, x)
	if len(e.kept) == 2*MostExamples {
		e.cut()
	}
}

// text is empty for an example that is too long.
func (e *Examples) text(x example) []byte {
	if x.end == tooLong {
		return nil
	}
	return e.texts[x.start:x.end:x.end]
}

// cut drops all but the MostExamples smallest, and closes the gaps in texts.
func (e *Examples) cut() {
	if len(e.kept) <= MostExamples {
		return
	}
	hashes := make([]uint64, len(e.kept))
	for i, x := range e.kept {
		hashes[i] = x.hash
	}
	e.dropped = math.MaxUint64 - hashset.Sort(hashes)[MostExamples-1]
	e.kept = slices.DeleteFunc(e.kept, func(x example) bool { return !e.wants(x.hash) })
	end := uint32(0)
	for i, x := range e.kept {
		if x.end != tooLong {
			e.kept[i].start = end
			end += uint32(copy(e.texts[end:], e.text(x)))
			e.kept[i].end = end
		}
	}
	e.texts = e.texts[:end]
}

func (e *Examples) merge(other *Examples) {
	for _, x := range other.kept {
		e.addIfNew(x.hash, other.text(x), x.end == tooLong)
	}
}

// Texts returns the sample in the order of its hashes, less the values that are too long to keep, and the hashes of those.
func (e *Examples) Texts() (texts [][]byte, long []uint64) {
	e.cut()
	sorted := slices.Clone(e.kept)
	slices.SortFunc(sorted, func(a, b example) int { return cmp.Compare(a.hash, b.hash) })
	texts, block := make([][]byte, 0, len(sorted)), append([]byte{}, e.texts...)
	for _, x := range sorted {
		if x.end == tooLong {
			long = append(long, x.hash)
		} else {
			texts = append(texts, block[x.start:x.end:x.end])
		}
	}
	return texts, long
}
