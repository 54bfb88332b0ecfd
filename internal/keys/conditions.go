package keys

import (
	"bytes"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// byPrefix links the values that say their own table, such as Patient/42 beside Device/7, with a key for each prefix.
func (l *Links) byPrefix(c *known.Column) (links []*link) {
	const mostPrefixes = 32
	if c.Family() != column.Text {
		return nil
	}
	sample := inclusion.SampleOf(c, column.MostExamples)
	for _, m := range l.Describe(c).Markers { // the N of N/A is no prefix
		sample = slices.DeleteFunc(slices.Clone(sample), func(text []byte) bool { return string(text) == m.Text })
	}
	if len(sample) == 0 {
		return nil
	}
	const digits = "0123456789"
	for _, separator := range []string{"/", ":", "|", "#", "_", "-", ".", ",", ""} {
		if !bytes.Contains(sample[0], []byte(separator)) && !bytes.Contains(sample[len(sample)/2], []byte(separator)) {
			continue
		}
		fieldAt := func(n int) reading.Reading { return reading.Of(reading.Step{Op: reading.Field, Text: separator, N: n}) }
		ids := fieldAt(-1)
		ways := [][2]reading.Reading{{fieldAt(1), {}}, {fieldAt(-2), ids}, {fieldAt(-3), ids}}
		if separator == "" { // as in post42
			if word := bytes.TrimRight(sample[0], digits); len(word) == len(sample[0]) || len(word) < 3 || bytes.ContainsFunc(word, isNoLetter) {
				break
			}
			ways = [][2]reading.Reading{{reading.Of(reading.Step{Op: reading.Trim, Text: digits}), {}}}
		}
		for _, way := range ways {
			byLabel := map[string][][]byte{}
			for i, label := range way[0].Apply(sample) {
				if len(label) < len(sample[i]) {
					byLabel[string(label)] = append(byLabel[string(label)], sample[i])
				}
			}
			if len(byLabel) < 2 || len(byLabel) > min(mostPrefixes, len(sample)/2) {
				continue
			}
			for _, label := range slices.Sorted(maps.Keys(byLabel)) {
				read := way[1]
				if read.IsPlain() { // the id may have the separator in it too
					read = reading.Of(reading.Step{Op: reading.Prefix, Text: label + separator})
				}
				where := &side.Condition{Column: c.Name, Value: label, Reading: way[0]}
				links = append(links, l.linksUnder(where, c, read, read.Apply(byLabel[label]), label)...)
			}
			if links != nil {
				return links
			}
		}
	}
	return nil
}

func isNoLetter(c rune) bool { return !unicode.IsLetter(c) }

// linksUnder offers the rows that meet a condition the tables that a label names, and those that their values single out.
func (l *Links) linksUnder(where *side.Condition, c *known.Column, read reading.Reading, values [][]byte, labels ...string) (links []*link) {
	at := survey.PlaceOf(c)
	values = values[:min(len(values), mostTested)]
	hashes := hashesOf(values)
	var named []*known.Column
	for _, label := range labels {
		for _, t := range l.tableNames.namedBy(label, l.Tables[at.Table].Folder) {
			if primary := l.Tables[t].Primary; len(primary) == 1 && l.mayLink(at, Place{Table: t, Column: primary[0]}) {
				named = append(named, l.Known[t].Columns[primary[0]])
			}
		}
	}
	parents := named
	if len(values) >= fewestUnnamed/2 {
		parents = slices.Concat(named, l.primariesFor(at))
	}
	for i, parent := range parents {
		isNamed := i < len(named)
		found, tried := lookUp(parent, hashes)
		fits := float64(found) >= l.Threshold*float64(tried)
		if !isNamed {
			fits = tried > 0 && 10*found >= 7*tried && !isCounter(l.Column(survey.PlaceOf(parent)).Integers, parent)
		}
		if !fits || parent == c || slices.Index(parents, parent) < i {
			continue
		}
		k := &link{kind: underCondition, child: []*known.Column{c.Read(read)}, parent: []*known.Column{parent}, where: where, values: tuplesOf(values)}
		if isNamed {
			k.support, k.isVouched = "that names the parent", true
		}
		links = append(links, k)
	}
	return links
}

// These are in the names of the two columns of a table of attributes and values.
var (
	valueName     = regexp.MustCompile(`^(val|value)s?$`)
	attributeName = regexp.MustCompile(`(key|name|attr|attribute|field|property|prop|param|parameter|setting|option|meta|type|kind|tag)(id|code|no)?$`)
)

func (g *Ground) isAttributeValue(at Place) bool {
	name := g.Column(at).Name
	return slices.ContainsFunc(naming.Words(name), valueName.MatchString) || squash(name) == "data" || squash(name) == "content"
}

// byAttribute links the values of each attribute in a table that has a row for each attribute of a thing.
func (l *Links) byAttribute(c *known.Column) (links []*link) {
	if !l.isAttributeValue(survey.PlaceOf(c)) || c.Sampled() == 0 {
		return nil
	}
	texts := textsByHash(c)
	for _, kind := range c.Table.Columns {
		if kind == c || kind.Sampled() == 0 || kind.Distinct < 2 || 2*kind.Distinct > kind.Values() || !attributeName.MatchString(squash(kind.Name)) {
			continue
		}
		byKind := map[uint64][]uint64{}
		for row, hash := range c.Sample.Rows {
			if hash != side.Null {
				byKind[kind.Sample.Rows[row]] = append(byKind[kind.Sample.Rows[row]], hash)
			}
		}
		labels := textsByHash(kind)
		// An attribute that is a reference has its name in its parent.
		var names map[uint64][]string
		if r := l.chosen[survey.PlaceOf(kind)]; r != nil && r.Key.To.IsPlain() {
			names = labelsByRow(l.Known[r.To].Columns[r.ToColumns[0]])
		}
		for _, attribute := range slices.Sorted(maps.Keys(byKind)) {
			label, isSpelled := labels(attribute)
			var values [][]byte
			for _, hash := range slices.Compact(slices.Sorted(slices.Values(byKind[attribute]))) {
				if text, isKept := texts(hash); isKept {
					values = append(values, []byte(text))
				}
			}
			if isSpelled && values != nil {
				where := &side.Condition{Column: kind.Name, Value: label}
				links = append(links, l.ofAttribute(where, c, values, append(names[attribute], label))...)
			}
		}
		if links != nil {
			break
		}
	}
	return links
}

// ofAttribute links some values of one attribute, which has the given names.
func (l *Links) ofAttribute(where *side.Condition, c *known.Column, values [][]byte, labels []string) []*link {
	subjects := subjectsOf(labels)
	if links := l.linksUnder(where, c, reading.Reading{}, values, subjects...); links != nil {
		return links
	}
	// An attribute that is only called supplier may be any figure about one, unless it reaches to the last.
	links := slices.DeleteFunc(l.linksUnder(where, c, reading.Reading{}, values, labels...), func(k *link) bool { return !l.endsWith(values, k.parent[0]) })
	if len(links) > 0 || subjects == nil || len(values) < 2*fewestUnnamed {
		return links
	}
	// An identifier that names no table, as a thumbnail's, may yet end where only one table does.
	for _, parent := range l.primariesFor(survey.PlaceOf(c)) {
		if found, tried := lookUp(parent, hashesOf(values)); parent.Table != c.Table && tried > 0 && found == tried && l.endsWith(values, parent) {
			links = append(links, &link{kind: underCondition, child: []*known.Column{c}, parent: []*known.Column{parent}, where: where, support: fillsParent, isVouched: true})
		}
	}
	if len(links) > 1 {
		return nil
	}
	return links
}

// endsWith reports whether some numbers are many, and their greatest is about the last of a key's.
func (l *Links) endsWith(values [][]byte, key *known.Column) bool {
	keys := l.Column(survey.PlaceOf(key)).Integers
	greatest := int64(0)
	for _, value := range values {
		n, _ := strconv.ParseInt(string(value), 10, 64) // a text counts as 0
		greatest = max(greatest, n)
	}
	return keys != nil && len(values) >= fewestUnnamed && greatest <= keys.Max() && 10*keys.Rank(greatest) >= 9*key.Distinct
}

// subjectsOf gives the things that an attribute is named as an identifier of: the customer of _billing_customer_id.
func subjectsOf(labels []string) (subjects []string) {
	for _, label := range labels {
		if words := naming.Words(label); len(words) > 1 && idSuffix.FindString(words[len(words)-1]) == words[len(words)-1] {
			subjects = append(subjects, words[len(words)-2])
		}
	}
	return subjects
}

// textsByHash returns the way to the text of a column's value, if that is a whole number or among its examples.
func textsByHash(c *known.Column) func(hash uint64) (string, bool) {
	texts := map[uint64]string{}
	for _, text := range c.Examples {
		texts[canon.Text(text)] = string(text)
	}
	return func(hash uint64) (string, bool) {
		if n, ok := catalog.AsInteger(hash); ok && hash != side.Null {
			return strconv.FormatInt(n, 10), true
		}
		text, isKept := texts[hash]
		return text, isKept
	}
}

// amongParents links a column to several tables that have no key in common, and between them have its values.
func (l *Links) amongParents(c *known.Column) (links []*link) {
	at := survey.PlaceOf(c)
	stats := l.Column(at)
	isMarked := l.Names().Marked(at) > 0
	if c.Distinct < fewestUnnamed || stats.IsFraction || l.Names().Owns(at) >= plainly && stats.Unique || !isMarked && (stats.Integers != nil || stats.Spaces > 0) {
		return nil
	}
	hashes := inplace.Hashes(c.Sketch)
	hashes = hashes[:min(len(hashes), 2*mostTested)]
	var parents []*known.Column
	shares := map[*known.Column]float64{}
	for _, parent := range l.primariesFor(at) {
		if isCounter(l.Column(survey.PlaceOf(parent)).Integers, parent) || catalog.Refuted(c.Column, parent.Column, 0.01) {
			continue
		}
		share, _ := l.share(c, parent)
		if share >= 0.98 {
			return nil
		} else if share > 0 {
			parents = append(parents, parent)
			shares[parent] = share
		}
	}
	total := 0.0
	for i, parent := range parents {
		total += shares[parent]
		for _, other := range parents[:i] {
			isInBoth := func(hash uint64) bool {
				has, _ := parent.Has(hash)
				alsoHas, _ := other.Has(hash)
				return has && alsoHas
			}
			if slices.ContainsFunc(hashes, isInBoth) {
				return nil
			}
		}
	}
	if len(parents) < 2 || total < leastLinked {
		return nil
	}
	values := tuplesOf(inclusion.SampleOf(c, mostTested))
	for i, parent := range parents {
		k := &link{kind: sharedOut, child: []*known.Column{c}, parent: []*known.Column{parent}, others: slices.Delete(slices.Clone(parents), i, i+1), values: values}
		// Tables that draw their numbers from one sequence have every small number between them.
		k.isVouched = isMarked && l.Names().Claimed(at) < plainly && total >= 0.98 && c.Distinct >= 2*fewestUnnamed && !stats.Unique
		links = append(links, k)
	}
	return links
}
