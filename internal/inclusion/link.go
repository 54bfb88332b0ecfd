package inclusion

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Linking says among which plain columns to look for matches under chains of steps.
type Linking struct {
	// Any of Children may lie in any of Parents. Named are more pairs, for which something besides their values speaks.
	Children, Parents []*Column
	Named             []Pair
	// Least gives the containment that a pair of plain columns must reach, which is at least Lowest.
	Least  func(Pair) float64
	Lowest float64
	// Admits says whether a pair under its readings is worth counting. Their facts may be those of a sample.
	Admits func(Pair) bool
	// IsTelling says whether a parent under its reading can be singled out by its values alone.
	IsTelling func(*Column) bool
}

const (
	// shapeSample is how many of a column's values suggest its chains.
	shapeSample = 48
	// linkSlack is how far under its least containment a sample may be, for the column to be read in full.
	linkSlack = 0.8
)

// Link finds the children that lie in a parent, as they are or under a chain of steps on either side, and counts each
// such pair exactly, under the shortest chains that fit best. A chain that merges two of a parent's values is no match.
//
// The shapes of a column's values suggest its chains. One is tried on a sample only if it makes values that look like
// some on the other side, and is read in full only if the sample does not refute it.
func (f *Finder) Link(ctx context.Context, opts Linking) ([]Inclusion, error) {
	s := &linking{Linking: opts, respelling: &respelling{Finder: f, least: func(p Pair) float64 { return opts.Least(p.Plain()) }}}
	children, parents := slices.Clone(opts.Children), slices.Clone(opts.Parents)
	s.named = known.SetOf(opts.Named)
	for _, p := range opts.Named {
		children, parents = append(children, p.From), append(parents, p.To)
	}
	if len(children) == 0 || len(parents) == 0 {
		return nil, nil
	}
	ofChildren, err := s.shapesOf(ctx, children, s.partners(false))
	if err != nil {
		return nil, err
	}
	ofParents, err := s.shapesOf(ctx, parents, s.partners(true))
	if err != nil {
		return nil, err
	}
	s.asChild, err = s.tryAll(ctx, ofChildren, ofParents, false)
	if err != nil {
		return nil, err
	}
	s.asParent, err = s.tryAll(ctx, ofParents, ofChildren, true)
	if err == nil {
		err = s.readParents(ctx, children)
	}
	if err != nil {
		return nil, err
	}
	pairs, err := s.pairs(ctx)
	if err != nil {
		return nil, err
	}
	// The number in each of two names may fit as well as the names do, and must not take their place.
	isTelling := func(p Pair) bool { return opts.IsTelling(p.To) }
	others, err := s.confirm(ctx, slices.DeleteFunc(slices.Clone(pairs), isTelling))
	if err != nil {
		return nil, err
	}
	telling, err := s.confirm(ctx, slices.DeleteFunc(pairs, func(p Pair) bool { return !isTelling(p) }))
	return append(telling, others...), err
}

type linking struct {
	Linking
	*respelling
}

// SampleOf returns at most so many of a column's distinct values as text, before its reading.
func SampleOf(c *Column, most int) [][]byte {
	c = c.Plain()
	sample, _ := firstOf(c, most)
	if len(sample) == 0 && c.Type == "UUID" && c.Min != nil {
		return [][]byte{[]byte(*c.Min), []byte(*c.Max)}
	}
	return sample
}

// partners returns the way to what each child may be matched with, or each parent. Short parts, and hashes that may be
// UUIDs like any other, are tried only for a named partner.
func (s *linking) partners(ofParents bool) func(*Column) reading.Partners {
	const shortestUnnamed = 6
	add := func(to reading.Partners, partner *Column, isNamed bool) reading.Partners {
		k := s.looks.of(partner)
		if k.median > 1 && k.shortest == k.longest && (isNamed || k.median >= shortestUnnamed) && !slices.Contains(to.Lengths, k.median) {
			to.Lengths = append(slices.Clip(to.Lengths), k.median)
		}
		const shortestDigest = 32
		if k.longest < shortestDigest {
			return to
		}
		digest, isDigest := reading.Digest(SampleOf(partner, shapeSample))
		if isDigest && (isNamed || digest.Form == reading.Any) && !slices.Contains(to.Digests, digest) {
			to.Digests = append(slices.Clip(to.Digests), digest)
		}
		return to
	}
	others := s.Parents
	if ofParents {
		others = s.Children
	}
	var general reading.Partners
	for _, c := range others {
		if c.Family() == column.Text || s.IsTelling(c) && !ofParents {
			general = add(general, c, false)
		}
	}
	if !ofParents {
		general.Digests = nil
	}
	ofNumbers := reading.Partners{Digests: general.Digests}
	named := map[*Column]reading.Partners{}
	of := func(c *Column) reading.Partners {
		if own, isNamed := named[c]; isNamed {
			return own
		} else if c.Family() == column.Text {
			return general
		}
		return ofNumbers
	}
	for _, p := range s.Named {
		if ofParents {
			p.From, p.To = p.To, p.From
		}
		named[p.From] = add(of(p.From), p.To, true)
	}
	return of
}

// A shape is how a column's values look under a reading.
type shape struct {
	base    *Column
	reading reading.Reading
	look    look
}

// shapesOf lists the shapes of some columns, the plain ones among them, with one list for each table.
func (s *linking) shapesOf(ctx context.Context, columns []*Column, partners func(*Column) reading.Partners) ([][]shape, error) {
	tables := byTable(slices.Compact(slices.SortedFunc(slices.Values(columns), known.Compare)))
	shapes := make([][]shape, len(tables))
	return shapes, threads.Each(ctx, len(tables), s.Threads, func(t int) {
		for _, c := range tables[t] {
			shapes[t] = append(shapes[t], shape{c, reading.Reading{}, s.looks.of(c)})
			sample := SampleOf(c, shapeSample)
			for _, r := range reading.Chains(sample, partners(c)) {
				read := reading.Vector(r.Apply(sample))
				shapes[t] = append(shapes[t], shape{c, r, lookOf(&read)})
			}
		}
	})
}

// tryAll tries on a sample each reading that looks like something on the other side, and gives those of each column.
func (s *linking) tryAll(ctx context.Context, own, others [][]shape, areParents bool) (map[*Column][]*Column, error) {
	isListed := map[look]bool{}
	var looks []look
	for _, other := range slices.Concat(others...) {
		if !isListed[other.look] {
			isListed[other.look] = true
			looks = append(looks, other.look)
		}
	}
	tryTable := func(t int) (found []*Column, err error) {
		for _, x := range own[t] {
			fits := func(other look) bool {
				return areParents && other.resembles(x.look) || !areParents && x.look.resembles(other)
			}
			if x.reading.IsPlain() || !slices.ContainsFunc(looks, fits) {
				continue
			}
			derived := x.base.Read(x.reading)
			_, isWhole := sampleOf(x.base)
			sample := SampleOf(x.base, column.MostExamples)
			if err := s.try(derived, sample, isWhole); err != nil {
				return nil, err
			}
			s.looks.known.Store(derived, x.look)
			if !areParents || derived.Distinct >= int64(len(sample)) {
				found = append(found, derived)
			}
		}
		return found, nil
	}
	derived := map[*Column][]*Column{}
	return derived, threads.Ordered(ctx, len(own), s.Threads, func() func(int) ([]*Column, error) { return tryTable }, func(found []*Column) error {
		for _, c := range found {
			derived[c.Base] = append(derived[c.Base], c)
		}
		return nil
	})
}

// readParents reads the parents' readings in full. One of a large table needs a child that could lie in it.
func (s *linking) readParents(ctx context.Context, children []*Column) error {
	children = withReadings(children, s.asChild)
	var chosen []*Column
	for base, all := range s.asParent {
		s.asParent[base] = slices.DeleteFunc(all, func(to *Column) bool {
			return isCostly(to) && !slices.ContainsFunc(children, func(from *Column) bool { return s.looksFit(Pair{From: from, To: to}) })
		})
		chosen = append(chosen, s.asParent[base]...)
	}
	if err := s.profileInFull(ctx, chosen); err != nil {
		return err
	}
	for base, all := range s.asParent {
		s.asParent[base] = slices.DeleteFunc(all, func(to *Column) bool { return collides(to) || repeatsEarlierColumn(to) })
	}
	return nil
}

func (s *linking) looksFit(p Pair) bool {
	if p.From.Plain() == p.To.Plain() || !s.looks.of(p.From).resembles(s.looks.of(p.To)) || !s.Admits(p) {
		return false
	}
	// Short enough ends of any two texts are alike. Those of phone numbers are what is left without a country.
	isCut := func(c *Column) bool { return c.Reading.Has(reading.First, reading.Last) }
	takesPart := func(c *Column) bool { return isCut(c) || c.Reading.Has(reading.Field, reading.Digits) }
	if (isCut(p.From) || isCut(p.To)) && takesPart(p.From) && takesPart(p.To) && (!s.isPhone(p.From) || !s.isPhone(p.To)) {
		return false
	}
	if p == p.Plain() || !isCostly(p.From) && !isCostly(p.To) {
		return true
	}
	// Only a name makes it worth a scan to look for short numbers among long ones, or for a label's number among phones.
	isFar := s.looks.of(p.From).median < s.looks.of(p.To).shortest || s.isPhone(p.To) && s.hasLetters(p.From)
	return (!isFar || s.named.Has(p)) && !s.looks.spelledAlike(p.From, p.To)
}

func (s *linking) isPhone(c *Column) bool { return c.Reading.Has(reading.Last) && !s.hasLetters(c) }

func (s *linking) hasLetters(c *Column) bool {
	const lettersAndMore = 1<<lowerClass | 1<<upperClass | 1<<otherClass
	return s.looks.of(c.Plain()).common&lettersAndMore != 0
}

// pairs lists those that the facts do not refute.
func (s *linking) pairs(ctx context.Context) (pairs []Pair, err error) {
	mayMatch := func(p Pair) bool {
		least := s.least(p)
		if p.From.IsTrial {
			least *= linkSlack
		}
		return s.looksFit(p) && mayReach(p.From, p.To, least)
	}
	pairs = s.namedPairs(s.Named, mayMatch)
	parents := slices.DeleteFunc(withReadings(s.Parents, s.asParent), func(c *Column) bool { return !s.IsTelling(c) })
	slices.SortStableFunc(parents, func(a, b *Column) int { return cmp.Compare(a.Distinct, b.Distinct) })
	m := s.newMatching(withReadings(s.Children, s.asChild), parents, linkSlack*s.Lowest)
	m.most = mostUnnamed
	err = m.each(ctx, false, func(from, to *Column) (Inclusion, bool) {
		p := Pair{From: from, To: to}
		return Inclusion{From: from, To: to}, !s.named.Has(p) && mayMatch(p)
	}, func(in Inclusion) error {
		pairs = append(pairs, in.pair())
		return nil
	})
	return pairs, err
}
