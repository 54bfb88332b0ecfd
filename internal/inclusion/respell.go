package inclusion

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A Respelling says among which plain columns to look for matches under readings.
type Respelling struct {
	Children, Parents []*Column
	// Named are the pairs that something besides their values speaks for. Only they may be as low as Threshold.
	Named     []Pair
	Threshold float64
}

const (
	// leastUnnamed is the least containment of a pair that only its values speak for.
	leastUnnamed = 0.8
	// mostUnnamed bounds such parents of one reading of a child. Those with the fewest values are taken: CUST-1 to
	// CUST-9 lie in every counter, and thousands of tables have thousands of those.
	mostUnnamed = 32
	// sampleSlack is how far under a threshold the containment of a sample may be, for the column to be read in full.
	sampleSlack = 0.6
)

// Respell finds the children that lie in a parent better when one or both are read in another way, and counts each
// such pair exactly, under the readings that fit best. A reading under which two of a parent's values become one is
// no match. The catalog must have been profiled with Options.Spellings. Respell is not safe for concurrent use.
//
// Readings are suggested by a sample of each column's values and tried on that sample. Only those that may match
// are read in full: first the parents', and then the children's.
func (c *Catalog) Respell(ctx context.Context, opts Respelling) ([]Inclusion, error) {
	s := respelling{Catalog: c, Respelling: opts}
	if err := s.suggestAll(ctx); err != nil {
		return nil, err
	}
	if err := s.profileParents(ctx); err != nil {
		return nil, err
	}
	pairs, err := s.candidates(ctx)
	if err != nil {
		return nil, err
	}
	children := make([]*Column, len(pairs))
	for i, p := range pairs {
		children[i] = p.From
	}
	if err := c.profileInFull(ctx, children); err != nil {
		return nil, err
	}
	return s.confirm(ctx, slices.DeleteFunc(pairs, func(p Pair) bool { return Refuted(p.From, p.To, s.least(p)) }))
}

type respelling struct {
	*Catalog
	Respelling
	named map[Pair]bool
	// asChild and asParent are the derived columns of each plain one that are worth trying on that side.
	asChild, asParent map[*Column][]*Column
}

func (p Pair) plain() Pair { return Pair{p.From.Plain(), p.To.Plain()} }

// least is the containment that a pair must reach.
func (s *respelling) least(p Pair) float64 {
	if s.named[p.plain()] {
		return s.Threshold
	}
	return max(s.Threshold, leastUnnamed)
}

func (s *respelling) suggestAll(ctx context.Context) error {
	// Where a database ignores case or padding, the few values that differ in them may be in no sample.
	s.named = map[Pair]bool{}
	assumed := map[*Column]reading.Reading{}
	for _, p := range s.Named {
		s.named[p] = true
		collation := p.To.Table.Source.Columns[p.To.Position].Collation
		if r := reading.Collated(collation.IgnoresCase, collation.IgnoresTrailingSpace); !r.IsPlain() {
			assumed[p.From], assumed[p.To] = r, r
		}
	}
	columns := slices.SortedFunc(slices.Values(slices.Concat(s.Children, s.Parents)), byID)
	columns = slices.DeleteFunc(slices.Compact(columns), func(col *Column) bool { return col.Distinct == 0 })
	typed := slices.DeleteFunc(slices.Clone(columns), func(col *Column) bool { return !col.hasWrittenForm() })
	if err := s.sampleWritten(ctx, typed); err != nil {
		return err
	}
	var tables [][]*Column
	for i, col := range columns {
		if i == 0 || col.Table != columns[i-1].Table {
			tables = append(tables, nil)
		}
		tables[len(tables)-1] = append(tables[len(tables)-1], col)
	}
	suggestTable := func(t int) (found []*Column, err error) {
		for _, col := range tables[t] {
			derived, err := s.suggest(col, assumed[col])
			if err != nil {
				return nil, err
			}
			found = append(found, derived...)
		}
		return found, nil
	}
	s.asChild = map[*Column][]*Column{}
	return threads.Ordered(ctx, len(tables), s.Options.Threads, func() func(int) ([]*Column, error) { return suggestTable }, func(found []*Column) error {
		for _, derived := range found {
			s.asChild[derived.Base] = append(s.asChild[derived.Base], derived)
		}
		if len(found) > 0 {
			s.register(found[0].Table)
		}
		return nil
	})
}

func byID(a, b *Column) int { return cmp.Compare(a.id, b.id) }

// withReadings lists the columns that have values, and after each its derived columns in the map.
func withReadings(columns []*Column, derived map[*Column][]*Column) (all []*Column) {
	for _, col := range columns {
		if col.Distinct > 0 {
			all = append(append(all, col), derived[col]...)
		}
	}
	return all
}

// profileParents picks the parents' readings, and reads them in full.
func (s *respelling) profileParents(ctx context.Context) error {
	children := withReadings(s.Children, s.asChild)
	var chosen []*Column
	for _, parent := range s.Parents {
		for _, derived := range s.asChild[parent] {
			sample, _ := derived.cells().sample()
			collides := derived.isTrial && derived.Distinct < int64(len(sample))
			if derived.IsList() || collides {
				continue
			}
			if !derived.isCostly() || slices.ContainsFunc(children, func(child *Column) bool { return looksLikeChild(child, derived) }) {
				chosen = append(chosen, derived)
			}
		}
	}
	if err := s.profileInFull(ctx, chosen); err != nil {
		return err
	}
	s.asParent = map[*Column][]*Column{}
	for _, derived := range chosen {
		if !derived.collides() && !derived.repeatsEarlierColumn() {
			s.asParent[derived.Base] = append(s.asParent[derived.Base], derived)
		}
	}
	return nil
}

// collides reports whether the reading is known to make one value of two.
func (c *Column) collides() bool {
	return c.IsExact && c.Plain().IsExact && c.Distinct < c.Plain().Distinct
}

// repeatsEarlierColumn reports whether the reading only gives the values of a column before it, as Customer#0042 does
// beside the id 42. What lies in it lies in that column plainly.
func (c *Column) repeatsEarlierColumn() bool {
	return slices.ContainsFunc(c.Table.Columns[:c.Position], c.hasSameSketch)
}

func (c *Column) hasSameSketch(other *Column) bool {
	return slices.Equal(inplace.Hashes(c.Sketch), inplace.Hashes(other.Sketch))
}

// candidates lists the pairs, with at least one derived column, that the profiles do not refute.
func (s *respelling) candidates(ctx context.Context) ([]Pair, error) {
	var pairs []Pair
	for _, p := range s.Named {
		for _, from := range withReadings([]*Column{p.From}, s.asChild) {
			for _, to := range withReadings([]*Column{p.To}, s.asParent) {
				if s.mayMatch(Pair{from, to}) {
					pairs = append(pairs, Pair{from, to})
				}
			}
		}
	}
	children, parents := withReadings(s.Children, s.asChild), withReadings(s.Parents, s.asParent)
	slices.SortStableFunc(parents, func(a, b *Column) int { return cmp.Compare(a.Distinct, b.Distinct) })
	for _, m := range s.derivedMatchings(children, parents, sampleSlack*leastUnnamed) {
		m.most = mostUnnamed
		err := m.each(ctx, false, func(from, to *Column) (Inclusion, bool) {
			p := Pair{from, to}
			return Inclusion{From: from, To: to}, to.Distinct*2 >= from.Distinct && !s.named[p.plain()] && s.mayMatch(p)
		}, func(in Inclusion) error {
			pairs = append(pairs, Pair{in.From, in.To})
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// mayMatch goes by the profiles, of which the child's may be that of a sample.
func (s *respelling) mayMatch(p Pair) bool {
	from, to := p.From, p.To
	if p == p.plain() || from.Plain() == to.Plain() || !goTogether(from, to) {
		return false
	}
	least := s.least(p)
	if from.isTrial {
		least *= sampleSlack
		if from.isCostly() && !looksLikeChild(from, to) {
			return false
		}
	}
	if !mayReach(from, to, least) {
		return false
	}
	plainShared, known := Shared(from.Plain(), to.Plain())
	return !known || plainShared < from.Plain().Distinct
}

// mayReach counts where it can, and otherwise estimates.
func mayReach(from, to *Column, threshold float64) bool {
	if Refuted(from, to, threshold) {
		return false
	}
	shared, known := Shared(from, to)
	return !known || shared >= needed(from.Distinct, threshold)
}

// goTogether refuses the pairs of readings that make no sense together.
func goTogether(from, to *Column) bool {
	a, b := from.Reading, to.Reading
	if a.Form.IsDate() || b.Form.IsDate() {
		return from.Family() == column.Instant && to.Family() == column.Instant
	}
	// Brand#13 is not Customer#13.
	return a.Prefix == "" || b.Prefix == "" || sameLetters(a.Prefix, b.Prefix)
}
