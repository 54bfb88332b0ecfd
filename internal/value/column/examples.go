package column

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

const (
	// MostExamples is the size of a sample of Examples.
	MostExamples = 512
	// longestExample is in bytes. A longer value is neither a key nor a short list of keys.
	longestExample = 400
)

// Examples keeps the Text and Blob values with the smallest hashes. They are an even sample of a column's distinct
// values, and the same one whatever the order of the rows. The zero value is empty.
type Examples struct {
	kept    []example
	seen    hashset.Set
	dropped uint64 // math.MaxUint64 less the largest hash that is still wanted
}

type example struct {
	hash uint64
	text []byte // nil if it is too long
}

func (e *Examples) wants(hash uint64) bool { return hash <= math.MaxUint64-e.dropped }

func (e *Examples) add(hash uint64, text []byte) {
	if !e.wants(hash) || e.seen.Has(hash) {
		return
	}
	var kept []byte
	if len(text) <= longestExample {
		kept = append([]byte{}, text...)
	}
	e.keep(example{hash, kept})
}

func (e *Examples) keep(x example) {
	e.seen.AddBelow([]uint64{x.hash}, math.MaxUint64)
	e.kept = append(e.kept, x)
	if len(e.kept) == 2*MostExamples {
		e.cut()
	}
}

func (e *Examples) cut() {
	slices.SortFunc(e.kept, func(a, b example) int { return cmp.Compare(a.hash, b.hash) })
	if len(e.kept) > MostExamples {
		e.kept = e.kept[:MostExamples]
		e.dropped = math.MaxUint64 - e.kept[MostExamples-1].hash
	}
}

func (e *Examples) merge(other *Examples) {
	for _, x := range other.kept {
		if e.wants(x.hash) && !e.seen.Has(x.hash) {
			e.keep(x)
		}
	}
}

// Texts returns the sample, less the values that are too long to keep, and how many those were.
func (e *Examples) Texts() (texts [][]byte, tooLong int) {
	e.cut()
	for _, x := range e.kept {
		if x.text != nil {
			texts = append(texts, x.text)
		}
	}
	// One block of memory costs the collector less than hundreds.
	block := bytes.Join(texts, nil)
	for i, text := range texts {
		texts[i], block = block[:len(text):len(text)], block[len(text):]
	}
	return texts, len(e.kept) - len(texts)
}
