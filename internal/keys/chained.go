package keys

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A pointer is what speaks for a pair of columns besides their values, in the words of a reason.
type pointer = string

const (
	namedForParent   pointer = "named after the parent"
	nameHasParent    pointer = "its name has the parent's in it"
	valuesNameParent pointer = "its values name the parent"
)

const (
	// leastLinked is the least containment of a link that has only its values, or only its names, to speak for it.
	leastLinked = 0.8
	// leastReported is the least containment between two systems that is worth a warning.
	leastReported = 0.2
	// fewestUnnamed is the fewest values of a child that nothing else speaks for.
	fewestUnnamed = 10
)

// Linking says which columns to try under chains of steps. In its own system a column may refer to a primary key or an
// identifier. In another, anything unique may tell the same things apart: an address, a phone number, a name.
func (l *Links) Linking() inclusion.Linking {
	search := inclusion.Linking{Least: l.leastOf, Lowest: max(l.Threshold, leastLinked)}
	hasSystems := slices.ContainsFunc(l.Known, func(t *known.Table) bool { return t.Source != l.Known[0].Source })
	if hasSystems {
		search.Lowest = min(l.Threshold, leastReported)
	}
	l.named = map[known.Pair]pointer{}
	for t, table := range l.Known {
		for _, c := range table.Columns {
			stats := l.Column(survey.PlaceOf(c))
			if !l.isOpen(c) || c.Family() != column.Text && !c.HoldsOnlyIntegers() {
				continue
			}
			search.Named = append(search.Named, l.namedPairs(c)...)
			if c.Distinct >= fewestUnnamed && (c.Family() == column.Text || hasSystems && !stats.IsEveryDay && !l.Names().IsMeasure(survey.PlaceOf(c))) {
				search.Children = append(search.Children, c)
			}
		}
		for _, p := range l.parents.byTable[t] {
			if isComparable(p) && (hasSystems || l.isIdentifier(p.place)) {
				search.Parents = append(search.Parents, p.Column)
			}
		}
	}
	var telling sync.Map
	search.IsTelling = func(c *known.Column) bool {
		isTelling, isKnown := telling.Load(c.Column)
		if !isKnown {
			isTelling = !isCounter(c.Integers(), c.Distinct)
			telling.Store(c.Column, isTelling)
		}
		return isTelling.(bool)
	}
	search.Admits = func(p known.Pair) bool { return l.admits(p, search.IsTelling) }
	return search
}

func isComparable(p *parent) bool {
	return p.isKey && (p.Family() == column.Text && p.Type != "BLOB" || p.HoldsOnlyIntegers())
}

func (g *Ground) isIdentifier(at Place) bool {
	return slices.Equal(g.Tables[at.Table].Primary, []int{at.Column}) || g.Names().Marked(at) > 0 && g.Names().Owns(at) >= plainly
}

// mayLink reports whether the places of two columns allow a link.
func (l *Links) mayLink(from, to Place) bool {
	return l.AreSystems(from.Table, to.Table) || l.isNear(from.Table, to.Table) && !l.isPassedOver(from, to.Table, to.Column)
}

// namedPairs finds the keys that a column's name points to, or a word that most of its values have.
func (l *Links) namedPairs(c *known.Column) (pairs []known.Pair) {
	at := survey.PlaceOf(c)
	add := func(p *parent, why pointer) {
		pair := known.Pair{From: c, To: p.Column}
		isText := c.Family() == column.Text || p.Family() == column.Text
		isWorthIt := isText || why == namedForParent && l.AreSystems(at.Table, p.place.Table)
		if l.named[pair] == "" && isWorthIt && isComparable(p) && !l.isHidden(at.Table, p.place.Table) && l.mayLink(at, p.place) {
			l.named[pair] = why
			pairs = append(pairs, pair)
		}
	}
	for _, pair := range l.searches[at.Table].named {
		if pair.from == c {
			add(pair.to, namedForParent)
		}
	}
	if c.Family() != column.Text {
		return pairs
	}
	addPrimary := func(t int, why func(Place) pointer) {
		for _, p := range l.parents.byTable[t] {
			if t != at.Table && slices.Equal(l.Tables[t].Primary, []int{p.Position}) && why(p.place) != "" {
				add(p, why(p.place))
			}
		}
	}
	for _, word := range commonWords(inclusion.SampleOf(c, 16)) {
		for _, t := range l.tableNames.namedBy(word, l.Tables[at.Table].Folder) {
			addPrimary(t, func(Place) pointer { return valuesNameParent })
		}
	}
	for _, t := range l.Names().Targets(at) {
		addPrimary(t, func(to Place) pointer {
			if l.Names().Match(at, to).Table.Found < 1 {
				return ""
			}
			return nameHasParent
		})
	}
	return pairs
}

// commonWords lists the words that nearly all of some texts have.
func commonWords(texts [][]byte) (words []string) {
	counts := map[string]int{}
	for _, text := range texts {
		own := strings.FieldsFunc(string(bytes.ToLower(text)), func(c rune) bool { return !unicode.IsLetter(c) })
		for _, word := range slices.Compact(slices.Sorted(slices.Values(own))) {
			counts[word]++
			if counts[word] == len(texts)-len(texts)/5 {
				words = append(words, word)
			}
		}
	}
	return words
}

// leastOf is the containment from which a pair of plain columns is counted.
func (l *Links) leastOf(p known.Pair) float64 {
	switch {
	case l.AreSystems(p.From.Table.Number, p.To.Table.Number):
		return min(l.Threshold, leastReported)
	case l.named[p] != "":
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
	case l.named[p.Plain()] != "":
		return true
	case from.Table == to.Table && l.Column(from).Unique:
		return false
	}
	_, longest := p.From.Lengths()
	isEnough := p.From.Distinct >= min(fewestUnnamed, int64(len(inclusion.SampleOf(p.From, fewestUnnamed)))) && (longest > 2 || p.From.Family() != column.Text)
	return isEnough && (areSystems || p.From.Plain().Family() == column.Text && l.isIdentifier(to)) && isTelling(p.To) && l.mayLink(from, to)
}

// AddChained takes in what the search has found.
func (l *Links) AddChained(found []inclusion.Inclusion) {
	for _, in := range found {
		pair := known.Pair{From: in.From, To: in.To}
		areSystems := l.AreSystems(in.From.Table.Number, in.To.Table.Number)
		if !areSystems && (pair == pair.Plain() || l.spellsOwnKey(in.From)) {
			continue
		}
		k := &link{kind: wholeColumn, child: []*known.Column{in.From}, parent: []*known.Column{in.To}, support: l.named[pair.Plain()]}
		k.values = tuplesOf(in.From.Reading.Apply(inclusion.SampleOf(in.From, mostTested)))
		k.isVouched = l.isVouched(in, k.support)
		l.found = append(l.found, k)
	}
}

// spellsOwnKey reports whether a column only has its own row's identifier in it, as the address of its page does.
func (l *Links) spellsOwnKey(c *known.Column) bool {
	primary := l.Tables[c.Table.Number].Primary
	return len(primary) == 1 && primary[0] != c.Position && c.HasSameSketch(c.Table.Columns[primary[0]].Column)
}

// isVouched reports whether the names are enough, should the values be such as could match by chance. Some part of any
// code is a small number, so the reading must lose nothing, or else make most of the parent's keys.
func (l *Links) isVouched(in inclusion.Inclusion, why pointer) bool {
	isWide := 2*in.Shared >= in.To.Distinct
	if in.From.Reading.IsDigest() || in.To.Reading.IsDigest() {
		return why != "" || isWide
	}
	if o, wasJudged := l.scanned(in.From.Plain(), in.To.Plain()); wasJudged && o.shared >= in.Shared && !l.AreSystems(in.From.Table.Number, in.To.Table.Number) {
		return false
	}
	losesNothing := 20*in.From.Distinct >= 19*in.From.Plain().Distinct
	if !spreadsOver(in.From.Integers(), in.To.Integers()) {
		return false
	}
	switch why {
	case namedForParent:
		return losesNothing && in.Shared > 1 || isWide && in.Shared >= fewestUnnamed
	case valuesNameParent:
		return in.Shared >= fewestUnnamed
	case nameHasParent:
		return losesNothing && in.Shared >= fewestUnnamed && in.From.Reading.Has(reading.Prefix, reading.Digits, reading.Field)
	}
	return false
}

// spreadsOver is false of numbers that keep to the start of a much longer counter, as those of another list would.
func spreadsOver(child, parent features.IntegerSet) bool {
	return child == nil || parent == nil || 2*parent.Rank(child.Max()) >= parent.Rank(parent.Max())
}
