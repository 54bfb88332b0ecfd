package tuples

import (
	"bytes"
	"math"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// MostLabels is the most distinct values of a column whose text a Look keeps.
const MostLabels = 64

// A Look is what the sampled values of a column look like. Rows with a NULL are passed over.
type Look struct {
	// Length and Spaces are means over the values that are text or bytes.
	Length, Spaces float64
	// Collision is the chance that two rows agree.
	Collision float64
	// Rises is the share of rows whose integer is greater than that of the row before in the file, and Stays of those
	// whose value is the same. Mean is that of the integers.
	Rises, Stays, Mean float64
	// Labels has the text of each value by its hash, if there are few and they are short.
	Labels map[uint64]string
}

// AsInteger recovers a whole number of modest size from its hash. Another value passes for one once in a million.
func AsInteger(hash uint64) (int64, bool) {
	const modest = 1 << 44
	n := canon.Unhash(hash)
	return n, n > -modest && n < modest
}

// A looker adds up a Look in whole numbers, so that the order of the batches does not matter.
type looker struct {
	texts, bytes, spaces int64
	steps, rises, stays  int64
	integers, sum        int64
	labels               map[uint64]string
	labelled             hashset.Set // the keys of labels, for quicker lookups
	tooManyLabels        bool
}

func (l *looker) add(v *column.Vector, hashes []uint64) {
	isText := v.Type.Kind == column.Text || v.Type.Kind == column.Blob
	before, last, wasInteger := uint64(Null), int64(0), false
	for row, hash := range hashes {
		if hash == Null {
			continue
		}
		if isText {
			value := v.Raw(row)
			l.texts, l.bytes, l.spaces = l.texts+1, l.bytes+int64(len(value)), l.spaces+int64(bytes.Count(value, []byte{' '}))
		}
		n, isInteger := AsInteger(hash)
		if isInteger {
			l.integers, l.sum = l.integers+1, l.sum+n
		}
		if before != Null {
			l.steps++
			if hash == before {
				l.stays++
				continue
			}
			if wasInteger && isInteger && n > last {
				l.rises++
			}
		}
		before, last, wasInteger = hash, n, isInteger
		if !l.tooManyLabels && !l.labelled.Has(hash) {
			l.label(v, row, hash)
		}
	}
}

func (l *looker) label(v *column.Vector, row int, hash uint64) {
	const longest = 200
	text := v.Text(row)
	if len(l.labels) == MostLabels || len(text) > longest {
		l.labels, l.tooManyLabels = nil, true
		return
	}
	if l.labels == nil {
		l.labels = map[uint64]string{}
	}
	l.labels[hash] = text
	l.labelled.AddBelow([]uint64{hash}, math.MaxUint64)
}

func (l *looker) look(hashes []uint64) Look {
	ratio := func(a, b int64) float64 { return float64(a) / float64(max(1, b)) }
	seen := newCensus(len(hashes))
	defer censuses.Put(seen)
	var values, pairs int64
	for _, hash := range hashes {
		if hash != Null {
			values, pairs = values+1, pairs+int64(seen.add(hash))
		}
	}
	return Look{
		Length: ratio(l.bytes, l.texts), Spaces: ratio(l.spaces, l.texts), Collision: ratio(2*pairs, values*(values-1)),
		Rises: ratio(l.rises, l.steps), Stays: ratio(l.stays, l.steps), Mean: ratio(l.sum, l.integers), Labels: l.labels,
	}
}
