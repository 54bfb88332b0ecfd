package keys

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A pointer is what speaks for a pair of columns besides their values, in the words of a reason.
type pointer = string

const (
	namedForParent   pointer = "named after the parent"
	namedAlike       pointer = "has the name of the parent's column"
	nameHasParent    pointer = "its name has the parent's in it"
	valuesNameParent pointer = "its values name the parent"
	namedForSystem   pointer = "named as an identifier in the other system"
	fillsParent      pointer = "its values end where the parent's do"
)

// pointerOf gives what speaks for a pair, under whatever readings, or "".
func (l *Links) pointerOf(p known.Pair) pointer { return l.named[p.From.Table.Number][p.Plain()] }

// namedPairs finds the keys that a column's name points to, or a word that most of its values have.
func (l *Links) namedPairs(c *known.Column) (pairs []known.Pair) {
	at := survey.PlaceOf(c)
	add := func(p *parent, why pointer) {
		pair := known.Pair{From: c, To: p.Column}
		isText := c.Family() == column.Text || p.Family() == column.Text
		isWorthIt := l.AreSystems(at.Table, p.place.Table) || isText && (why == namedAlike || l.isIdentifier(p.place))
		if l.pointerOf(pair) == "" && isWorthIt && isComparable(p) && !l.isHidden(at.Table, p.place.Table) && l.mayLink(at, p.place) {
			l.named[at.Table][pair] = why
			pairs = append(pairs, pair)
		}
	}
	for _, pair := range l.namedBy(c) {
		// Two tables with a name each are not named for one another.
		if !l.Names().IsMeasure(at) && (l.Names().Marked(at) > 0 || l.Names().Match(at, pair.to.place).Table.Strength() >= plainly) {
			add(pair.to, namedForParent)
		} else if l.mayBeCodeOf(c, pair.to) {
			add(pair.to, namedAlike)
		}
	}
	addPrimary := func(t int, why func(Place) pointer) {
		for _, p := range l.parents.byTable[t] {
			if t != at.Table && slices.Equal(l.Tables[t].Primary, []int{p.Position}) && why(p.place) != "" {
				add(p, why(p.place))
			}
		}
	}
	if l.hasSystems && l.Names().Marked(at) > 0 && l.Names().Claimed(at) < plainly {
		words := naming.Words(c.Name)
		isForeign := slices.ContainsFunc(words, foreignWords.MatchString)
		for t, table := range l.Known {
			if !l.AreSystems(at.Table, t) {
				continue
			}
			addPrimary(t, func(to Place) pointer {
				if isForeign || slices.Contains(words, systemName(table.Folder)) {
					return namedForSystem
				} else if l.Names().Owns(at) == 0 && !l.Names().IsBare(at) && fills(l.Column(at), l.Column(to)) {
					return fillsParent
				}
				return ""
			})
		}
	}
	if c.Family() != column.Text {
		return pairs
	}
	for _, word := range commonWords(inclusion.SampleOf(c, 16)) {
		named := l.tableNames.namedBy(word, l.Tables[at.Table].Folder)
		if slices.Contains(named, at.Table) && l.Column(at).Unique { // a label of its own rows
			continue
		}
		for _, t := range named {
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

// mayBeCodeOf reports whether a column repeats values, and has the name of a unique one of long codes in its own system.
func (l *Links) mayBeCodeOf(c *known.Column, p *parent) bool {
	const shortest = 8
	if l.AreSystems(c.Table.Number, p.place.Table) || 10*c.Distinct > 9*c.Values() || !l.Column(p.place).Unique || squash(c.Name) != squash(p.Name) {
		return false
	}
	return !slices.ContainsFunc(inclusion.SampleOf(p.Column, 4), func(text []byte) bool {
		return len(text) < shortest || bytes.ContainsFunc(text, unicode.IsLower) || !bytes.ContainsFunc(text, unicode.IsDigit)
	})
}

// fills reports whether a column has many numbers, and the greatest of them is among the last few of a key's.
func fills(child, key *features.Column) bool {
	const fewest = 100
	return child.Integers != nil && key.Integers != nil && child.Distinct >= fewest && child.Integers.Max() <= key.Integers.Max() &&
		100*key.Integers.Rank(child.Integers.Max()) >= 97*key.Distinct
}

// foreignWords are in the name of an identifier that another system has given.
var foreignWords = regexp.MustCompile(`^(ext|external|legacy|remote|foreign|source)$`)

// systemName is the name of a folder, or of a database's file without its extension.
func systemName(folder string) string {
	path, _, _ := strings.Cut(folder, "\x00")
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	return strings.ToLower(name)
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

// isVouched reports whether the names are enough, should the values be such as could match by chance. Some part of any
// code is a small number, so the reading must lose nothing, or else make most of the parent's keys.
func (l *Links) isVouched(in inclusion.Inclusion, why pointer) bool {
	isWide := 2*in.Shared >= in.To.Distinct
	if in.From.Reading.IsDigest() || in.To.Reading.IsDigest() {
		return why != "" || isWide
	}
	// The model does not read the words in a column's values.
	isNews := why == valuesNameParent && 10*in.From.Distinct < 9*in.From.Values()
	if o, wasJudged := l.scanned(in.From.Plain(), in.To.Plain()); wasJudged && !isNews && o.shared >= in.Shared && !l.AreSystems(in.From.Table.Number, in.To.Table.Number) {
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
		const sentence = 100 // bytes. A longer text has many words, and many numbers.
		return in.Shared >= fewestUnnamed && (losesNothing && in.From.Reading.Has(reading.Prefix) || l.Column(survey.PlaceOf(in.From)).Length <= sentence)
	case namedForSystem, fillsParent:
		return losesNothing && isWide && in.Shared >= 2*fewestUnnamed
	case nameHasParent:
		return losesNothing && in.Shared >= fewestUnnamed && in.From.Reading.Has(reading.Prefix, reading.Digits, reading.Field)
	}
	return false
}

// spreadsOver is false of numbers that keep to the start of a much longer counter, as those of another list would.
func spreadsOver(child, parent features.IntegerSet) bool {
	return child == nil || parent == nil || 2*parent.Rank(child.Max()) >= parent.Rank(parent.Max())
}
