package format

import (
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"
)

// Removals are the keys that an index hides in the segments before it. They are
// texts in ascending order, with an integer in decimal, so that an index of
// nothing else can follow one with keys of any type.
type Removals []string

// hasRemovals is added to the stored key type. A reader that knows nothing of
// removals then refuses the file, where it would show the removed records.
const hasRemovals = 0x80

// Removes reports whether the key is among the removals.
func (r Removals) Removes(key Key) bool {
	if len(r) == 0 {
		return false
	}
	_, found := slices.BinarySearch(r, key.String())
	return found
}

func (r Removals) encode(w *bitcode.Writer) {
	if len(r) == 0 {
		return
	}
	w.Gamma(uint64(len(r)))
	for block := range slices.Chunk(r, BlockEntries) {
		writeTextKeys(w, block)
	}
}

// decode reads them from a stream of so many bytes, and reports whether they are sound.
func (r *Removals) decode(from *bitcode.Reader, bytes int) bool {
	count := from.Gamma()
	if count > uint64(bytes)+1 { // every key but the empty one has a byte of its own
		return false
	}
	for left := int(count); left > 0; left -= BlockEntries {
		block, ok := readTextKeys(from, min(left, BlockEntries), bytes)
		if !ok || from.Failed() {
			return false
		}
		*r = append(*r, block...)
	}
	return slices.IsSorted(*r)
}
