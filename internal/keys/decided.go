package keys

import (
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// acceptedVoucher begins the reason of a key that a person has accepted, and that no database declares.
const acceptedVoucher = "accepted in the saved keys"

// testedVoucher is the same for a key that a dbt project tests.
const testedVoucher = "tested in the dbt project"

// IsDeclaredBySource is Declared, but for the keys that are certain only because a person has accepted or tests them.
func (r *Reference) IsDeclaredBySource() bool {
	return r.Declared && !strings.HasPrefix(r.Voucher, acceptedVoucher) && !strings.HasPrefix(r.Voucher, testedVoucher)
}

// IsAmong reports whether a key is one of some that were saved. Readings, markers and the order of the pairs of columns
// do not count. A saved key without a condition stands for the key under any.
func IsAmong(key side.Key, saved []side.Key) bool {
	return slices.ContainsFunc(saved, func(s side.Key) bool {
		sameRows := s.From.Where == nil || key.From.Where != nil && *key.From.Where == *s.From.Where
		return sameRows && len(key.From.Columns) == len(s.From.Columns) && isWithin(key, s)
	})
}

// isWithin reports whether each pair of a key's columns is one of another's.
func isWithin(key, wider side.Key) bool {
	if key.From.Table != wider.From.Table || !side.SharePart(key.To.Table, wider.To.Table) {
		return false
	}
	for i, from := range key.From.Columns {
		isPaired := false
		for j, other := range wider.From.Columns {
			isPaired = isPaired || other.Name == from.Name && wider.To.Columns[j].Name == key.To.Columns[i].Name
		}
		if !isPaired {
			return false
		}
	}
	return true
}

// reject removes a key, so that its rivals share its probability.
func reject(candidates []*candidate, key side.Key) []*candidate {
	return slices.DeleteFunc(candidates, func(o *candidate) bool { return IsAmong(o.key(), []side.Key{key}) })
}

// accept makes a key certain. One that was saved with a rule is counted under that rule. One without takes the reading
// and the markers that the search has found for it, as a key that was written by hand should.
func (g *Ground) accept(candidates []*candidate, from, to int, key side.Key, voucher string) []*candidate {
	wanted := g.candidateFor(from, to, key)
	isSame := func(o *candidate) bool {
		return (o.Condition == nil) == (key.From.Where == nil) && IsAmong(o.key(), []side.Key{key})
	}
	at := slices.IndexFunc(candidates, isSame)
	switch {
	case at < 0:
		at = len(candidates)
		candidates = append(candidates, wanted)
	case key.HasReadings() && wanted.key().Rule() != candidates[at].key().Rule():
		wanted.Declared = candidates[at].Declared
		wanted.Voucher = candidates[at].Voucher
		candidates[at] = wanted
	}
	if o := candidates[at]; !o.Declared {
		o.Declared = true
		o.Voucher = voucher
	}
	return candidates
}

// candidateFor makes one that has yet to be counted. Its columns come in the order of the parent's key. A key without
// a rule gets the markers that the search would give it.
func (g *Ground) candidateFor(from, to int, key side.Key) *candidate {
	named := func(t int, name string) *known.Column {
		columns := g.Known[t].Columns
		return columns[slices.IndexFunc(columns, func(c *known.Column) bool { return c.Name == name })]
	}
	var toColumns []int
	for _, c := range key.To.Columns {
		toColumns = append(toColumns, named(to, c.Name).Position)
	}
	order := make([]int, len(toColumns))
	found := unique.Find(g.Keys[to], toColumns)
	for i := range order {
		order[i] = i
		if found != nil && features.Within(found.Columns, toColumns) {
			order[i] = slices.Index(toColumns, found.Columns[i])
		}
	}
	o := &candidate{Candidate: features.Candidate{From: from, To: to}, needsCount: true, least: g.Threshold}
	for _, i := range order {
		o.child = append(o.child, named(from, key.From.Columns[i].Name).Read(key.From.Columns[i].Reading))
		o.parent = append(o.parent, named(to, key.To.Columns[i].Name).Read(key.To.Columns[i].Reading))
		if key.From.NoParent != nil {
			o.markers = append(o.markers, key.From.NoParent[i])
		}
	}
	if where := key.From.Where; where != nil {
		o.Condition = &features.Condition{Column: named(from, where.Column).Position, Value: where.Value}
	}
	if key.To.Or != nil || key.From.Where != nil && !key.From.Where.Reading.IsPlain() {
		o.saved = &key
	}
	for i := 0; !key.HasReadings() && i < len(order); i++ {
		markers := g.MarkersBetween(o.child[i], o.parent[i])
		o.setMarkers(i, markers)
		if len(order) == 1 {
			o.ReadAs = g.ReadAs(o.child[0], markers)
		}
	}
	o.describe()
	return o
}
