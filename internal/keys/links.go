package keys

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/marker"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// The model knows the references that databases declare. A link is one that they cannot: it takes a chain of steps or a
// condition, has several parents, or joins two systems. Links are sought for the columns that the model has left without
// a good parent, and are judged by a rule of evidence against chance.

// A linkKind is a way in which a column can refer. Of those that fit a column, the first is taken.
type linkKind int

const (
	underCondition linkKind = iota // each kind of row has a parent of its own, or none
	sharedOut                      // the values belong to several parents
	wholeColumn
)

// A link is a candidate that the model does not judge.
type link struct {
	kind          linkKind
	child, parent []*known.Column
	where         *side.Condition
	// others are the parents that have the rest of the child's values.
	others []*known.Column
	// values are some of the child's tuples as they are read, for the test against chance.
	values [][][]byte
	// support, unless empty, says what speaks for the link besides its values. With isVouched that is enough.
	support   string
	isVouched bool
}

// Links is the search for them.
type Links struct {
	*Singles
	tableNames tableNames
	rejected   []side.Key
	hasSystems bool
	// chosen has the model's keys of one column, by that column, and isSettled the columns that need no other.
	chosen    map[Place]*Reference
	isSettled map[Place]bool
	// accepted has the keys that a person has accepted for some of a column's rows. The other rows may have links too.
	accepted map[Place][]side.Key
	// typed has the conditions under which the model has given a column a parent, if its other types may have links.
	typed map[Place][]side.Condition
	// named has, by the child's table, what speaks for a pair of plain columns besides their values.
	named []map[known.Pair]pointer
	codes map[string][]code
	found []*link
}

// ProposeLinks finds the links that the facts suggest. Those under a chain take a search of their own: see Linking.
func ProposeLinks(ctx context.Context, s *Singles, references []Reference, rejected []side.Key) (*Links, error) {
	const fewOrphans = 0.98
	l := &Links{Singles: s, tableNames: s.indexTableNames(), rejected: rejected, chosen: map[Place]*Reference{}, isSettled: map[Place]bool{}}
	l.accepted = map[Place][]side.Key{}
	l.typed = map[Place][]side.Condition{}
	for i := range references {
		r := &references[i]
		for _, c := range r.FromColumns {
			switch at := (Place{Table: r.From, Column: c}); {
			case !r.Chosen:
			case r.Declared && (r.Key.To.Or != nil || r.Condition != nil):
				l.accepted[at] = append(l.accepted[at], r.Key)
			case r.Condition != nil && r.Vouched == 0 && l.hasCodedType(at, r.Key.From.Where):
				l.typed[at] = append(l.typed[at], *r.Key.From.Where)
			case r.Declared || r.Vouched > 0 || r.IsComposite() || r.Condition != nil:
				l.isSettled[at] = true
			default:
				l.chosen[at] = r
				mayDepend := !l.Ranker.Points(at, Place{Table: r.To, Column: r.ToColumns[0]}) && l.mayDependOnType(at)
				l.isSettled[at] = l.isSettled[at] || float64(r.Shared) >= fewOrphans*float64(r.Distinct) && !mayDepend
			}
		}
	}
	l.codes = l.findCodes()
	found := make([][]*link, len(s.Tables))
	err := s.EachTable(ctx, func(t int) {
		for _, c := range s.Known[t].Columns {
			if taken := l.typed[survey.PlaceOf(c)]; taken != nil {
				found[t] = append(found[t], slices.DeleteFunc(l.byRange(c), func(k *link) bool { return slices.Contains(taken, *k.where) })...)
			} else if l.isOpen(c) && !c.IsList() {
				found[t] = slices.Concat(found[t], l.byPrefix(c), l.byAttribute(c), l.byRange(c), l.amongParents(c), l.cutInTwo(c), l.byOddValues(c), l.toLiveRows(c))
			}
		}
	})
	l.found = slices.Concat(found...)
	// This kind reads columns of the parent's table, which only one goroutine may add to.
	for _, table := range s.Known {
		for _, c := range table.Columns {
			if l.isOpen(c) {
				l.found = append(l.found, l.writtenTogether(c)...)
			}
		}
	}
	return l, err
}

// mayDependOnType reports whether a column's parent could differ from one kind of row to the next.
func (l *Links) mayDependOnType(at Place) bool {
	kind, _ := l.typeBeside(l.At(at))
	return kind != nil || l.isAttributeValue(at)
}

// isOpen reports whether a column could be the child of a link.
func (l *Links) isOpen(c *known.Column) bool {
	isComparable := c.Family() == column.Float || c.Family() == column.Text && c.Type != "BLOB" && !c.HoldsRecords()
	return isComparable && c.Distinct > 0 && !c.Table.IsWhole() && !l.isSettled[survey.PlaceOf(c)] && l.typed[survey.PlaceOf(c)] == nil
}

// AreSystems reports whether two tables are of different systems that the user has named to be linked. Many files of one
// folder are one system, though a shell may name each.
func (g *Ground) AreSystems(a, b int) bool {
	return g.Known[a].Source != g.Known[b].Source && (g.Tables[a].Folder != g.Tables[b].Folder || len(g.Tables) == 2)
}

// primariesFor lists the primary keys of one column that a child may refer to in its own database. Among very many
// tables it lists none.
func (l *Links) primariesFor(child Place) (parents []*known.Column) {
	for _, t := range l.tableNames.byFolder[l.Tables[child.Table].Folder] {
		primary := l.Tables[t].Primary
		if len(primary) == 1 && (t != child.Table || primary[0] != child.Column) && !l.isPassedOver(child, t, primary...) {
			parents = append(parents, l.Known[t].Columns[primary[0]])
		}
	}
	return parents
}

// lookUp counts the hashes that a column's facts can tell of, and those of them that it has.
func lookUp(c *known.Column, hashes []uint64) (found, tried int) {
	const hopeless = 24 // tries without a find
	for _, hash := range hashes {
		has, isKnown := c.Has(hash)
		if isKnown {
			tried++
		}
		if has {
			found++
		}
		if tried == hopeless && found == 0 {
			break
		}
	}
	return found, tried
}

func hashesOf(texts [][]byte) []uint64 {
	hashes := make([]uint64, len(texts))
	for i, text := range texts {
		hashes[i] = canon.Text(text)
	}
	return hashes
}

// tuplesOf puts together the values of some columns, row by row.
func tuplesOf(columns ...[][]byte) [][][]byte {
	tuples := make([][][]byte, len(columns[0]))
	for _, values := range columns {
		for i, value := range values {
			tuples[i] = append(tuples[i], value)
		}
	}
	return tuples
}

// keyOf says exactly which rows of the child find which rows of the parent.
func (l *Links) keyOf(k *link) side.Key {
	key := side.Key{From: known.SideOf(k.child...), To: known.SideOf(k.parent...)}
	key.From.Where = k.where
	for _, other := range k.others {
		key.To.Or = append(key.To.Or, known.SideOf(other))
	}
	for i, c := range k.child {
		for _, m := range l.markersOf(c.Plain()) {
			read := string(c.Reading.Apply([][]byte{[]byte(m.Text)})[0])
			isInParent := func(p *known.Column) bool {
				found, _ := lookUp(p, marker.Hashes([]string{read}))
				return found > 0
			}
			if isInParent(k.parent[i]) || slices.ContainsFunc(k.others, isInParent) {
				continue
			}
			if key.From.NoParent == nil {
				key.From.NoParent = make([][]string, len(k.child))
			}
			if !slices.Contains(key.From.NoParent[i], read) {
				key.From.NoParent[i] = append(key.From.NoParent[i], read)
			}
		}
	}
	return key
}

// markersOf lists a column's markers, even if the model takes its values for no identifiers, and so has looked for none.
func (l *Links) markersOf(c *known.Column) []marker.Marker {
	if l.Column(survey.PlaceOf(c)).Kind != features.Other {
		return l.Describe(c).Markers
	}
	return slices.DeleteFunc(slices.Clone(marker.All), func(m marker.Marker) bool {
		has, isKnown := c.Has(m.Hash)
		return m.MustStandApart || !has && (isKnown || !slices.Contains(c.Sample.Rows, m.Hash))
	})
}

// byOddValues links a column of what the model takes for no identifiers: very long texts, or numbers with fractions, such
// as the times of loads. Those must be named as one identifier, since prices match too, and so must whole sentences.
func (l *Links) byOddValues(c *known.Column) (links []*link) {
	at := survey.PlaceOf(c)
	names, stats := l.Names(), l.Column(at)
	isLong := stats.Kind == features.Other && c.Family() == column.Text && (stats.Spaces < 1 || names.Claimed(at) >= plainly)
	if !isLong && (!stats.IsFraction || names.Marked(at) == 0 && (names.IsMeasure(at) || names.Claimed(at) == 0)) || names.Owns(at) >= plainly {
		return nil
	}
	for t, table := range l.Known {
		for _, parent := range table.Columns {
			to := survey.PlaceOf(parent)
			isUnique := parent.Distinct == parent.Values() || !parent.IsExact && 10*parent.Distinct >= 9*parent.Values()
			if t == at.Table || parent.Family() != c.Family() || !isUnique || parent.Distinct == 0 || parent.IsList() || !l.mayLink(at, to) {
				continue
			}
			k := &link{kind: wholeColumn, child: []*known.Column{c}, parent: []*known.Column{parent}}
			if names.Match(at, to).Strength >= plainly {
				k.support, k.isVouched = namedForParent, true
			}
			if isLong && (k.isVouched || stats.Spaces < 1) {
				k.values = tuplesOf(inclusion.SampleOf(c, mostTested))
			} else if !k.isVouched || !l.Column(to).IsFraction || names.Marked(to) == 0 && to.Column > 0 {
				continue
			}
			if (c.Distinct < c.Values() || names.Owns(to) >= plainly) && !l.isRefuted(c, parent, l.Threshold) {
				links = append(links, k)
			}
		}
	}
	return links
}

// isCounter reports whether a column's values are mostly consecutive whole numbers, which any others of their size lie in.
func isCounter(values features.IntegerSet, c *known.Column) bool {
	const shortestRun = 5
	if values == nil {
		return false
	}
	hasRuns := c.Distinct >= shortestRun*values.Runs()
	if !c.IsWhole() { // a sample does not show them
		hasRuns = values.Max()-values.Min() < shortestRun*c.Distinct
	}
	return hasRuns && !isRemote(values) || values.Max() < 100
}

// isRemote reports whether some numbers lie so far from 0, and so close together, that few others are among them.
func isRemote(values features.IntegerSet) bool {
	const beyondYears = 10_000
	return values != nil && values.Min() >= max(beyondYears, 4*(values.Max()-values.Min()))
}
