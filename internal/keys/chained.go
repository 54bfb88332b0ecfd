package keys

import (
	"bytes"
	"context"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

const (
	// leastLinked is the least containment of a link that has only its values, or only its names, to speak for it.
	leastLinked = 0.8
	// leastReported is the least containment between two systems that is worth a warning.
	leastReported = 0.2
	// fewestUnnamed is the fewest values of a child that nothing else speaks for.
	fewestUnnamed = 10
)

// Linking says which columns to try under chains of steps. In its own system a column may refer to an identifier, an
// address or a phone number. In another, anything unique may tell the same things apart, even a name.
func (l *Links) Linking(ctx context.Context) (inclusion.Linking, error) {
	search := inclusion.Linking{Least: l.leastOf, Lowest: max(l.Threshold, leastLinked)}
	l.hasSystems = slices.ContainsFunc(l.Known, func(t *known.Table) bool { return l.AreSystems(0, t.Number) })
	if l.hasSystems {
		search.Lowest = min(l.Threshold, leastReported)
	}
	var telling sync.Map
	search.IsTelling = func(c *known.Column) bool {
		isTelling, isKnown := telling.Load(c.Column)
		if !isKnown {
			isTelling = !isCounter(c.Integers(), c)
			telling.Store(c.Column, isTelling)
		}
		return isTelling.(bool)
	}
	search.Admits = func(p known.Pair) bool { return l.admits(p, search.IsTelling) }
	l.named = make([]map[known.Pair]pointer, len(l.Known))
	byTable := make([]inclusion.Linking, len(l.Known))
	err := l.EachTable(ctx, func(t int) {
		own := &byTable[t]
		l.named[t] = map[known.Pair]pointer{}
		for _, c := range l.Known[t].Columns {
			stats := l.Column(survey.PlaceOf(c))
			if !l.isOpen(c) || c.Family() != column.Text && !c.HoldsOnlyIntegers() {
				continue
			}
			own.Named = append(own.Named, l.namedPairs(c)...)
			if c.Distinct >= fewestUnnamed && (c.Family() == column.Text || l.hasSystems && !stats.IsEveryDay && !l.Names().IsMeasure(survey.PlaceOf(c))) {
				own.Children = append(own.Children, c)
			}
		}
		for _, p := range l.parents.byTable[t] {
			if isComparable(p) && (l.hasSystems || l.isIdentifier(p.place) || l.isContact(p.Column)) {
				own.Parents = append(own.Parents, p.Column)
			}
		}
	})
	for _, own := range byTable {
		search.Named = append(search.Named, own.Named...)
		search.Children = append(search.Children, own.Children...)
		search.Parents = append(search.Parents, own.Parents...)
	}
	return search, err
}

func isComparable(p *parent) bool {
	return p.isKey && (p.Family() == column.Text && p.Type != "BLOB" || p.HoldsOnlyIntegers())
}

func (g *Ground) isIdentifier(at Place) bool {
	return slices.Equal(g.Tables[at.Table].Primary, []int{at.Column}) || g.Names().Marked(at) > 0 && g.Names().Owns(at) >= plainly
}

// isContact reports whether a column has a different address of e-mail, or phone number, in each row.
func (g *Ground) isContact(c *known.Column) bool {
	isOther := func(text []byte) bool {
		isPhone := len(text) >= 8 && len(bytes.Trim(text, "0123456789+-() ./")) == 0
		return !isPhone && !bytes.Contains(text, []byte("@"))
	}
	sample := inclusion.SampleOf(c.Plain(), 4)
	return c.Plain().Family() == column.Text && g.Column(survey.PlaceOf(c)).Unique && len(sample) > 0 && !slices.ContainsFunc(sample, isOther)
}

// mayLink reports whether the places of two columns allow a link.
func (l *Links) mayLink(from, to Place) bool {
	return l.AreSystems(from.Table, to.Table) || l.isNear(from.Table, to.Table) && !l.isPassedOver(from, to.Table, to.Column)
}

// leastOf is the containment from which a pair of plain columns is counted.
func (l *Links) leastOf(p known.Pair) float64 {
	switch {
	case l.AreSystems(p.From.Table.Number, p.To.Table.Number):
		return min(l.Threshold, leastReported)
	case l.pointerOf(p) != "":
		return l.Threshold
	}
	return max(l.Threshold, leastLinked)
}

// admits leaves out the pairs that the rule would refuse whatever their counts.
func (l *Links) admits(p known.Pair, isTelling func(*known.Column) bool) bool {
	from, to := survey.PlaceOf(p.From), survey.PlaceOf(p.To)
	areSystems := l.AreSystems(from.Table, to.Table)
	switch {
	case p == p.Plain() && !areSystems: // the model has judged it
		return false
	case p.From.Reading.IsDigest() && p.To.Reading.IsDigest():
		return false
	case from.Table == to.Table && !l.mayReferWithin(from, to):
		return false
	case l.pointerOf(p) != "":
		return true
	case !areSystems && dropsWords(p.From) && dropsWords(p.To): // each side's own word says that it is another thing
		return false
	}
	_, longest := p.From.Lengths()
	isEnough := p.From.Distinct >= min(fewestUnnamed, int64(len(inclusion.SampleOf(p.From, fewestUnnamed)))) && (longest > 2 || p.From.Family() != column.Text)
	// Two lists of people may have some in common, and neither refer to the other.
	refers := l.isIdentifier(to) || from.Table != to.Table && (!l.Column(from).Unique || p.To.Reading.IsDigest() || p.From.Reading.Has(reading.Email)) && l.isContact(p.To)
	return isEnough && (areSystems || p.From.Plain().Family() == column.Text && refers) && isTelling(p.To) && l.mayLink(from, to)
}

func dropsWords(c *known.Column) bool {
	return c.Reading.Has(reading.Prefix, reading.Suffix, reading.Digits, reading.Field) && !c.Reading.Has(reading.NoMarks)
}

// mayReferWithin is false of a column that is likelier another spelling of its own row's key than a reference to another.
func (l *Links) mayReferWithin(from, to Place) bool {
	stats := l.Column(from)
	return l.Names().Match(from, to).Kind == naming.Role || l.Names().Marked(from) > 0 && !stats.Unique && !stats.NearlyUnique
}

// AddChained takes in what the search has found.
func (l *Links) AddChained(found []inclusion.Inclusion) {
	for _, in := range found {
		pair := known.Pair{From: in.From, To: in.To}
		areSystems := l.AreSystems(in.From.Table.Number, in.To.Table.Number)
		if !areSystems && (pair == pair.Plain() || l.spellsOwnKey(in.From)) {
			continue
		}
		k := &link{kind: wholeColumn, child: []*known.Column{in.From}, parent: []*known.Column{in.To}, support: l.pointerOf(pair)}
		k.values = tuplesOf(in.From.Reading.Apply(inclusion.SampleOf(in.From, mostTested)))
		k.isVouched = l.isVouched(in, k.support)
		if areSystems || !l.isSisterList(k) {
			l.found = append(l.found, k)
		}
	}
}

// isSisterList reports whether a child only lists the same words as its parent, as the names of some things' pictures do.
func (l *Links) isSisterList(k *link) bool {
	at := survey.PlaceOf(k.child[0])
	hasDigit := func(tuple [][]byte) bool { return bytes.ContainsAny(tuple[0], "0123456789") }
	isOnceEach := l.Column(at).Unique && 10*k.child[0].Distinct >= 9*k.child[0].Plain().Distinct
	return isOnceEach && !slices.ContainsFunc(k.values, hasDigit) && (k.support != namedForParent || l.Names().Owns(at) >= plainly)
}

// spellsOwnKey reports whether a column only has its own row's identifier in it, as the address of its page does.
func (l *Links) spellsOwnKey(c *known.Column) bool {
	primary := l.Tables[c.Table.Number].Primary
	return len(primary) == 1 && primary[0] != c.Position && c.HasSameSketch(c.Table.Columns[primary[0]].Column)
}
