package unique

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// A Proof is the questions that count some composite keys in full.
type Proof struct {
	Questions count.Questions

	proposal *Proposal
	tables   []int // of each question
	keys     []Key
}

// Likely asks about the keys that are declared, or whose uniqueness in the sample was a surprise, since those nearly
// always hold. Of a table that has none such, it asks about all.
func (p *Proposal) Likely() *Proof {
	return p.proof(func(t int, key Key) bool { return key.Designed || !p.anyDesigned(t) })
}

// Remaining asks about the other keys of each table whose likely ones have all failed.
func (p *Proposal) Remaining() *Proof {
	holds := func(key Key) bool { return !key.Repeats && len(key.Columns) > 1 }
	return p.proof(func(t int, key Key) bool {
		return !key.Designed && p.anyDesigned(t) && !slices.ContainsFunc(p.keys[t], holds)
	})
}

func (p *Proposal) anyDesigned(t int) bool {
	return slices.ContainsFunc(p.unproven[t], func(key Key) bool { return key.Designed })
}

func (p *Proposal) proof(isAsked func(t int, key Key) bool) *Proof {
	proof := &Proof{Questions: count.Questions{Step: "Counting"}, proposal: p}
	for t, keys := range p.unproven {
		for _, key := range keys {
			if isAsked(t, key) {
				proof.Questions.Overlaps = append(proof.Questions.Overlaps, count.Overlap{Parent: p.Known[t].Side(key.Columns...), Depth: count.Rows})
				proof.tables = append(proof.tables, t)
				proof.keys = append(proof.keys, key)
			}
		}
	}
	return proof
}

// Learn adds the keys that hold to the proposal.
func (p *Proof) Learn(a count.Answers) {
	hasUnique := map[int]bool{}
	for i, t := range p.tables {
		hasUnique[t] = hasUnique[t] || a.Overlaps[i].Parent.Unique()
	}
	for i, key := range p.keys {
		// Beside a key that holds, one that was no surprise in the sample and has duplicates is just an accident.
		if counts := a.Overlaps[i].Parent; counts.Unique() || key.Designed || !hasUnique[p.tables[i]] {
			p.proposal.keep(p.tables[i], key, counts)
		}
	}
}

// keep adds a counted key to its table's, unless it has too many duplicates.
func (f *finder) keep(t int, key Key, counts count.Counts) {
	wasUnique := !key.Repeats
	key.Proven = true
	key.Repeats = !counts.Unique()
	least := leastWithClashes
	if key.Designed && wasUnique || key.Repetition == features.Copies {
		least = leastWithCopies
	}
	if !key.isDeclared && float64(counts.Distinct) < least*float64(counts.Rows) {
		return
	}
	if key.Repeats && wasUnique && !key.isDeclared {
		key.cost += 2
	}
	f.keys[t] = append(f.keys[t], key)
}
