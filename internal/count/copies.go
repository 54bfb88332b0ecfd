package count

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// leastCopyBytes is the size under which asking a table again costs too little for a checksum to pay.
const leastCopyBytes = 64 << 10

// Sharing is a Local that asks once for all tables with the same rows, whatever their names, those of their columns and
// the order of the rows. A checksum from the first scan proves that they are the same. Equal questions may get answers
// that share their memory.
type Sharing struct {
	*Local
	summed map[string]summedTable
	// originals has the table that answers for each content.
	originals map[content]string
}

// A content is equal for tables whose summed columns have the same rows.
type content struct {
	types string
	rows  int64
	sum   uint64
}

type summedTable struct {
	content
	columns []string // those that were summed
}

// NewSharing returns a counter that knows no table yet.
func NewSharing(limits Limits) *Sharing {
	return &Sharing{Local: NewLocal(limits), summed: map[string]summedTable{}}
}

// Describe also takes the checksums, if it draws samples: only a search for keys asks enough to repay them.
func (c *Sharing) Describe(ctx context.Context, scanners []Scanner, detail catalog.Detail, skips func(scanner int, err error) bool) ([]*catalog.Table, error) {
	if detail.Sample {
		scanners = sumLookalikes(scanners)
	}
	facts, err := c.Local.Describe(ctx, scanners, detail, skips)
	if err != nil {
		return nil, err
	}
	for i, t := range facts {
		if t == nil {
			continue
		}
		delete(c.summed, t.Name) // it takes the place of any with its name
		if s, isSummed := scanners[i].(*summer); isSummed && s.isComplete {
			c.noteSum(t, s)
		}
	}
	c.originals = map[content]string{}
	for _, name := range slices.Sorted(maps.Keys(c.summed)) {
		own := c.summed[name].content
		c.originals[own] = cmp.Or(c.originals[own], name)
	}
	return facts, nil
}

// sumLookalikes puts a summer around each table that has the types of another, and its size within a hundredth. A
// checksum adds about a seventh to the first scan, which the months of one table should not pay.
func sumLookalikes(scanners []Scanner) []Scanner {
	type lookalike struct {
		at        int
		bytes     int64
		positions []int
	}
	byTypes := map[string][]lookalike{}
	for at, s := range scanners {
		if layout := s.Layout(); layout.Bytes == 0 || layout.Bytes >= leastCopyBytes {
			positions, types := summedColumns(layout.Headings)
			byTypes[types] = append(byTypes[types], lookalike{at, layout.Bytes, positions})
		}
	}
	delete(byTypes, "")
	with := slices.Clone(scanners)
	for _, all := range byTypes {
		slices.SortFunc(all, func(a, b lookalike) int { return cmp.Compare(a.bytes, b.bytes) })
		isNearNext := func(i int) bool { return i >= 0 && i+1 < len(all) && 100*all[i+1].bytes <= 101*all[i].bytes }
		for i, t := range all {
			if isNearNext(i-1) || isNearNext(i) {
				with[t.at] = &summer{Scanner: scanners[t.at], positions: t.positions}
			}
		}
	}
	return with
}

func (c *Sharing) noteSum(t *catalog.Table, s *summer) {
	positions, types := summedColumns(t.Headings)
	if !slices.Equal(positions, s.positions) { // the scan has settled on other types
		return
	}
	summed := summedTable{content: content{types, t.Rows, s.sum.Load()}}
	for _, position := range positions {
		summed.columns = append(summed.columns, t.Headings[position].Name)
	}
	c.summed[t.Name] = summed
}

// Answer puts each question about a copy to its original, and asks those only once that are then equal. What depends on
// the order of the rows, or on how cells are written in the file, is left to the copy.
func (c *Sharing) Answer(ctx context.Context, q Questions) (Answers, error) {
	if len(c.originals) == len(c.summed) {
		return c.Local.Answer(ctx, q)
	}
	once := q
	overlaps := distinct(&once.Overlaps, func(o *Overlap) string {
		o.Child, o.Parent = c.inOriginal(o.Child), c.inOriginal(o.Parent)
		return o.Child.ID() + "/" + o.Parent.ID() + "/" + strconv.Itoa(int(o.Depth))
	})
	probes := distinct(&once.Probes, func(p *Probe) string {
		p.Side = c.inOriginal(p.Side)
		return withHashes(p.Side, p.Hashes)
	})
	lookups := distinct(&once.Lookups, func(l *Lookup) string {
		l.Side = c.inOriginal(l.Side)
		return withHashes(l.Side, l.Hashes)
	})
	profiles := distinct(&once.Profiles, func(p *Profile) string {
		s := side.Side{Table: p.Table, Columns: []side.Column{p.Column}}
		if p.FirstRows == 0 {
			s = c.inOriginal(s)
		}
		p.Table, p.Column = s.Table, s.Columns[0]
		return s.ID() + "/" + strconv.Itoa(p.FirstRows)
	})
	translations := distinct(&once.Translations, func(t *Translation) string {
		s := c.inOriginal(side.Side{Table: t.Table, Columns: []side.Column{t.Column}})
		t.Table, t.Column = s.Table, s.Columns[0]
		return withHashes(s, t.Hashes)
	})
	a, err := c.Local.Answer(ctx, once)
	if err != nil {
		return Answers{}, err
	}
	a.Overlaps = spread(a.Overlaps, overlaps)
	a.Probes = spread(a.Probes, probes)
	a.Lookups = spread(a.Lookups, lookups)
	a.Profiles = spread(a.Profiles, profiles)
	a.Translations = spread(a.Translations, translations)
	for i, facts := range a.Profiles {
		renamed := *facts
		renamed.Name = q.Profiles[i].Column.Name
		a.Profiles[i] = &renamed
	}
	return a, nil
}

// inOriginal returns the same side of the table's original, or else the side as it is.
func (c *Sharing) inOriginal(s side.Side) side.Side {
	own, isSummed := c.summed[s.Table]
	isUnproven := func(col side.Column) bool { return col.Reading.Written || !slices.Contains(own.columns, col.Name) }
	if !isSummed || slices.ContainsFunc(s.Needs(), isUnproven) {
		return s
	}
	s.Table = c.originals[own.content]
	rename := func(name string) string { return c.summed[s.Table].columns[slices.Index(own.columns, name)] }
	s.Columns = slices.Clone(s.Columns)
	for i, col := range s.Columns {
		s.Columns[i].Name = rename(col.Name)
	}
	if s.Where != nil {
		where := *s.Where
		where.Column = rename(where.Column)
		s.Where = &where
	}
	return s
}

func withHashes(s side.Side, hashes []uint64) string {
	return string(hashset.AppendBytes([]byte(s.ID()+"/"), hashes))
}

// distinct replaces a list of questions by one of their restated forms, without those whose ID has come before. It
// returns the new place of each.
func distinct[Q any](questions *[]Q, restate func(*Q) (id string)) (places []int) {
	var kept []Q
	placeOf := map[string]int{}
	for _, q := range *questions {
		id := restate(&q)
		if _, isKept := placeOf[id]; !isKept {
			placeOf[id] = len(kept)
			kept = append(kept, q)
		}
		places = append(places, placeOf[id])
	}
	*questions = kept
	return places
}

func spread[A any](answers []A, places []int) []A {
	all := make([]A, len(places))
	for i, at := range places {
		all[i] = answers[at]
	}
	return all
}
