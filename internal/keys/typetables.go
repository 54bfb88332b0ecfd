package keys

import (
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A type need not name its table. It may refer to a table of types whose rows do, or be a code that only the ids explain.

// lookUpTypes gives the names that the types stand for, if they refer to a table whose rows name tables.
func (f *Typed) lookUpTypes(kind *known.Column, types map[uint64]string, own []*candidate) map[uint64]string {
	at := survey.PlaceOf(kind)
	_, isType := typeStem(kind.Name)
	for _, o := range own { // best first
		if o.child[0] != kind || o.containment() < 0.9 {
			continue
		}
		// Small numbers lie in any table of types, though their name may claim another.
		if !f.Ranker.Points(at, survey.PlaceOf(o.parent[0])) && (!isType || f.Names().Claimed(at) >= spelledOut) {
			continue
		}
		find, _ := f.typeTables.LoadOrStore(o.parent[0], sync.OnceValue(func() map[uint64]string { return f.tablesNamedIn(o.parent[0]) }))
		names := find.(func() map[uint64]string)()
		if names == nil {
			continue
		}
		labels := maps.Clone(types)
		naming := 0
		for hash := range types {
			if name, isNamed := names[hash]; isNamed {
				labels[hash] = name
				naming++
			}
		}
		if 2*naming >= len(types) {
			return labels
		}
	}
	return nil
}

// tablesNamedIn gives the name of a table that each of a key's rows has, by the key's hash. It is nil unless that is
// what the rows are for: some name a table by chance.
func (f *Typed) tablesNamedIn(key *known.Column) map[uint64]string {
	if key.Distinct > column.MostExamples {
		return nil
	}
	names := map[uint64]string{}
	isNamed := map[int]bool{}
	for hash, labels := range labelsByRow(key) {
		for _, label := range labels {
			if tables := f.tableNames.namedBy(label, f.Tables[key.Table.Number].Folder); len(tables) > 0 {
				names[hash] = label
				isNamed[tables[0]] = true
				break
			}
		}
	}
	if len(isNamed) < 2 || 4*len(isNamed) < min(int(key.Distinct), len(f.Tables)) {
		return nil
	}
	return names
}

// labelsByRow gives the texts of each sampled row of a key, by the key's hash: each of them, and first each two in a
// row, as an application's name and a model's may make a table's.
func labelsByRow(key *known.Column) map[uint64][]string {
	pairs, labels := map[uint64][]string{}, map[uint64][]string{}
	for _, c := range key.Table.Columns {
		if c.Sampled() == 0 || len(c.Examples) == 0 {
			continue
		}
		texts := textsByHash(c)
		for row, hash := range key.Sample.Rows {
			label, isKept := texts(c.Sample.Rows[row])
			if !isKept {
				continue
			}
			if before := labels[hash]; before != nil {
				pairs[hash] = append(pairs[hash], before[len(before)-1]+"_"+label)
			}
			labels[hash] = append(labels[hash], label)
		}
	}
	for hash := range labels {
		labels[hash] = append(pairs[hash], labels[hash]...)
	}
	return labels
}

// isTypeOf reports whether a column is named as an identifier's type, or is some type next to it. Beside a role such as
// parent_id, that would be the type of the row itself.
func (g *Ground) isTypeOf(kind, id *known.Column) bool {
	stem, isType := typeStem(kind.Name)
	isNext := kind.Position == id.Position-1 || kind.Position == id.Position+1
	return isType && (stem != "" && stem == idStem(id.Name) || isNext && !g.Names().IsRole(survey.PlaceOf(id)))
}

// typeBeside finds the type of an identifier, if the numbers of some type keep to the first part of a range that they
// all start in, as those of a smaller table do. It also gives each type's sampled numbers, ascending.
func (g *Ground) typeBeside(id *known.Column) (kind *known.Column, numbers map[uint64][]int64) {
	at := survey.PlaceOf(id)
	if g.Column(at).Integers == nil || g.Names().Marked(at) == 0 || g.Names().Claimed(at) >= plainly {
		return nil, nil
	}
	// A bare name such as ref_id is the table's own identifier only if no earlier column is.
	if own := g.ownIdentifier(at.Table); g.Names().Owns(at) >= plainly && (!g.Names().IsBare(at) || own == nil || own.Position >= at.Column) {
		return nil, nil
	}
	for _, kind := range id.Table.Columns {
		if kind == id || kind.Sampled() == 0 || kind.Distinct > mostLabels || !g.isTypeOf(kind, id) || len(labelsOf(kind)) < 2 {
			continue
		}
		numbers = map[uint64][]int64{}
		for row, hash := range id.Sample.Rows {
			if n, ok := catalog.AsInteger(hash); ok && hash != side.Null && n > 0 {
				numbers[kind.Sample.Rows[row]] = append(numbers[kind.Sample.Rows[row]], n)
			}
		}
		differs, startAlike := false, true
		for hash, own := range numbers {
			own = slices.Compact(slices.Sorted(slices.Values(own)))
			numbers[hash] = own
			if len(own) >= fewestUnnamed {
				differs = differs || 3*own[len(own)-1] <= 2*g.Column(at).Integers.Max()
				startAlike = startAlike && 4*own[0] <= own[len(own)-1] // or else the types part one table's rows among them
			}
		}
		if differs && startAlike {
			return kind, numbers
		}
	}
	return nil, nil
}

// hasCodedType reports whether a condition is on the type beside an identifier, and that is a number with no parent.
func (l *Links) hasCodedType(id Place, where *side.Condition) bool {
	kind, _ := l.typeBeside(l.At(id))
	return kind != nil && where != nil && kind.Name == where.Column && kind.HoldsOnlyIntegers() && l.chosen[survey.PlaceOf(kind)] == nil
}

// byRange links the rows of each such type to the tables whose keys end about where its numbers do.
func (l *Links) byRange(id *known.Column) (links []*link) {
	kind, numbers := l.typeBeside(id)
	for _, hash := range slices.Sorted(maps.Keys(numbers)) {
		label, isSpelled := labelsOf(kind)[hash]
		own := numbers[hash]
		if !isSpelled || len(own) < fewestUnnamed/2 {
			continue
		}
		var values [][]byte
		for i := 0; i < len(own); i += 1 + len(own)/mostTested {
			values = append(values, strconv.AppendInt(nil, own[i], 10))
		}
		for _, parent := range l.primariesFor(survey.PlaceOf(id)) {
			keys := l.Column(survey.PlaceOf(parent)).Integers
			// Of n values drawn from all keys, the greatest is seldom more than 3/n of them from the end.
			if keys == nil || parent.Table == id.Table || float64(keys.Rank(own[len(own)-1])) < float64(parent.Distinct)*(1-3/float64(min(len(own), 60))) {
				continue
			}
			if found, tried := lookUp(parent, hashesOf(values)); 10*found >= 9*tried && tried > 0 {
				links = append(links, &link{
					kind: underCondition, child: []*known.Column{id}, parent: []*known.Column{parent}, where: &side.Condition{Column: kind.Name, Value: label},
					values: tuplesOf(values), support: fillsParent, isVouched: true,
				})
			}
		}
	}
	return links
}
