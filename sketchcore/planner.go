package sketchcore

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// A Planner chooses a collection's plan. It holds 16 bytes for each distinct
// pair of record and element, and up to as much again of repeats. The plan
// depends on the set of pairs alone. The zero Planner is ready for use.
type Planner struct {
	pairs    []membership
	distinct int // len(pairs) after repeats were last removed
}

type membership struct{ element, key uint64 }

// Add notes that the record whose key has the given hash holds the elements.
func (p *Planner) Add(key uint64, elements ...uint64) {
	for _, element := range elements {
		p.pairs = append(p.pairs, membership{element, key})
	}
	if len(p.pairs) > max(2*p.distinct, 1<<22) {
		p.pairs = withoutRepeats(p.pairs)
		p.distinct = len(p.pairs)
	}
}

// Merge adds everything that other has seen.
func (p *Planner) Merge(other *Planner) {
	p.pairs, p.distinct = append(p.pairs, other.pairs...), p.distinct+other.distinct
}

func withoutRepeats(pairs []membership) []membership {
	slices.SortFunc(pairs, func(a, b membership) int {
		if a.element != b.element {
			return cmp.Compare(a.element, b.element)
		}
		return cmp.Compare(a.key, b.key)
	})
	return slices.Compact(pairs)
}

// Plan buffers as many of the most frequent elements as [BufferSize] advises,
// and takes the highest limit at which the rest fit the budget. Space is counted
// as in the paper: a bit for each record and buffer element, and 4 bytes for
// each sampled element. It only reads the Planner.
func (p *Planner) Plan(budget Budget) *Plan {
	type counted struct {
		element uint64
		records int64
	}
	var byHash []counted
	var keys hashset.Set
	pairs := withoutRepeats(slices.Clone(p.pairs))
	for i, pair := range pairs {
		if i == 0 || pair.element != pairs[i-1].element {
			byHash = append(byHash, counted{element: pair.element})
		}
		byHash[len(byHash)-1].records++
		keys.AddBelow([]uint64{pair.key}, everything)
	}
	byCount := slices.Clone(byHash)
	slices.SortFunc(byCount, func(a, b counted) int {
		return cmp.Or(cmp.Compare(b.records, a.records), cmp.Compare(a.element, b.element))
	})
	frequencies := make([]int64, len(byCount))
	for i, c := range byCount {
		frequencies[i] = c.records
	}

	records, bytes := int64(keys.Len()), budget.Bytes(int64(len(pairs)))
	buffer := make([]uint64, BufferSize(frequencies, records, bytes))
	var buffered hashset.Set
	for i := range buffer {
		buffer[i] = byCount[i].element
	}
	buffered.AddBelow(buffer, everything)

	limit, room := uint64(everything), (bytes-(records*int64(len(buffer))+7)/8)/bytesPerElement
	for _, c := range byHash {
		if buffered.Has(c.element) {
			continue
		}
		room -= c.records
		if room < 0 {
			limit = max(c.element, 1) - 1
			break
		}
	}
	plan, _ := NewPlan(buffer, limit) // the elements are distinct, and BufferSize keeps to the maximum
	return plan
}
