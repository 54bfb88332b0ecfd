package count

import (
	"bytes"
	"math"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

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
	before := uint64(side.Null)
	last := int64(0)
	wasInteger := false
	for row, hash := range hashes {
		if hash == side.Null {
			continue
		}
		if isText {
			value := v.Raw(row)
			l.texts++
			l.bytes += int64(len(value))
			l.spaces += int64(bytes.Count(value, []byte{' '}))
		}
		n, isInteger := catalog.AsInteger(hash)
		if isInteger {
			l.integers++
			l.sum += n
		}
		if before != side.Null {
			l.steps++
			if hash == before {
				l.stays++
				continue
			}
			if wasInteger && isInteger && n > last {
				l.rises++
			}
		}
		before = hash
		last = n
		wasInteger = isInteger
		if !l.tooManyLabels && !l.labelled.Has(hash) {
			l.label(v, row, hash)
		}
	}
}

func (l *looker) label(v *column.Vector, row int, hash uint64) {
	const longest = 200
	text := v.Text(row)
	if len(l.labels) == catalog.MostLabels || len(text) > longest {
		l.labels = nil
		l.tooManyLabels = true
		return
	}
	if l.labels == nil {
		l.labels = map[uint64]string{}
	}
	l.labels[hash] = text
	l.labelled.AddBelow([]uint64{hash}, math.MaxUint64)
}

func (l *looker) look() catalog.Look {
	ratio := func(a, b int64) float64 { return float64(a) / float64(max(1, b)) }
	return catalog.Look{
		Length: ratio(l.bytes, l.texts), Spaces: ratio(l.spaces, l.texts),
		Rises: ratio(l.rises, l.steps), Stays: ratio(l.stays, l.steps), Mean: ratio(l.sum, l.integers), Labels: l.labels,
	}
}
