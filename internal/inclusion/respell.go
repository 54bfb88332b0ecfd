package inclusion

import (
	"cmp"
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Respelling says among which plain columns to look for matches under readings.
type Respelling struct {
	Children, Parents []*Column
	// Named are the pairs that something besides their values speaks for. Only they may be as low as Threshold.
	Named     []Pair
	Threshold float64
	// Given are pairs whose readings the caller has chosen.
	Given []Pair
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
// no match. The facts must have examples.
//
// Readings are suggested by a sample of each column's values and tried on that sample. Only those that may match
// are read in full: first the parents', and then the children's.
func (f *Finder) Respell(ctx context.Context, opts Respelling) ([]Inclusion, error) {
	if len(opts.Children) == 0 {
		return nil, nil
	}
	s := respelling{Finder: f, Respelling: opts}
	s.least = s.leastByName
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
	pairs = append(pairs, opts.Given...)
	best, err := s.confirm(ctx, pairs)
	return slices.DeleteFunc(best, func(in Inclusion) bool { return in.pair() == in.pair().Plain() }), err
}

type respelling struct {
	*Finder
	Respelling
	named known.PairSet
	// least is the containment that a pair must reach.
	least func(Pair) float64
	// asChild and asParent are the derived columns of each plain one that are worth trying on that side.
	asChild, asParent map[*Column][]*Column
	looks             looks
}

func (s *respelling) leastByName(p Pair) float64 {
	if s.named.Has(p) {
		return s.Threshold
	}
	return max(s.Threshold, leastUnnamed)
}

func (s *respelling) suggestAll(ctx context.Context) error {
	// Where a database ignores case or padding, the few values that differ in them may be in no sample.
	s.named = known.SetOf(s.Named)
	assumed := map[*Column]reading.Reading{}
	for _, p := range s.Named {
		if r := p.To.Heading().Collation; !r.IsPlain() {
			assumed[p.From], assumed[p.To] = r, r
		}
	}
	columns := slices.SortedFunc(slices.Values(slices.Concat(s.Children, s.Parents)), known.Compare)
	columns = slices.DeleteFunc(slices.Compact(columns), func(col *Column) bool { return col.Distinct == 0 })
	typed := slices.DeleteFunc(slices.Clone(columns), func(col *Column) bool { return !hasWrittenForm(col) })
	if err := s.sampleWritten(ctx, typed); err != nil {
		return err
	}
	tables := byTable(columns)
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
	return threads.Ordered(ctx, len(tables), s.Threads, func() func(int) ([]*Column, error) { return suggestTable }, func(found []*Column) error {
		for _, derived := range found {
			s.asChild[derived.Base] = append(s.asChild[derived.Base], derived)
		}
		return nil
	})
}

// byTable groups columns that are in the order of their tables.
func byTable(columns []*Column) (tables [][]*Column) {
	for i, col := range columns {
		if i == 0 || col.Table != columns[i-1].Table {
			tables = append(tables, nil)
		}
		tables[len(tables)-1] = append(tables[len(tables)-1], col)
	}
	return tables
}

// withReadings lists the columns that have values, and after each its derived columns in the map.
func withReadings(columns []*Column, derived map[*Column][]*Column) (all []*Column) {
	for _, col := range columns {
		all = appendReadings(all, col, derived)
	}
	return all
}

func appendReadings(all []*Column, c *Column, derived map[*Column][]*Column) []*Column {
	if c.Distinct == 0 {
		return all
	}
	return append(append(all, c), derived[c]...)
}

// profileParents picks the parents' readings, and reads them in full.
func (s *respelling) profileParents(ctx context.Context) error {
	children := withReadings(s.Children, s.asChild)
	var chosen []*Column
	for _, parent := range s.Parents {
		for _, derived := range s.asChild[parent] {
			sample, _ := sampleOf(derived.Start())
			mergesSample := derived.IsTrial && derived.Distinct < int64(len(sample))
			if derived.IsList() || mergesSample {
				continue
			}
			if !isCostly(derived) || slices.ContainsFunc(children, func(child *Column) bool { return s.looks.suggestChild(child, derived) }) {
				chosen = append(chosen, derived)
			}
		}
	}
	if err := s.profileInFull(ctx, chosen); err != nil {
		return err
	}
	s.asParent = map[*Column][]*Column{}
	for _, derived := range chosen {
		if !collides(derived) && !repeatsEarlierColumn(derived) {
			s.asParent[derived.Base] = append(s.asParent[derived.Base], derived)
		}
	}
	return nil
}

// collides reports whether the reading is known to make one value of two.
func collides(c *Column) bool {
	return c.IsExact && c.Plain().IsExact && c.Distinct < c.Plain().Distinct
}

// repeatsEarlierColumn reports whether the reading only gives the values of a column before it, as Customer#0042 does
// beside the id 42. What lies in it lies in that column plainly.
func repeatsEarlierColumn(c *Column) bool {
	return slices.ContainsFunc(c.Table.Columns[:c.Position], func(other *Column) bool { return c.HasSameSketch(other.Column) })
}

// candidates lists the pairs, with at least one derived column, that the profiles do not refute.
func (s *respelling) candidates(ctx context.Context) ([]Pair, error) {
	pairs := s.namedPairs(s.Named, s.mayMatch)
	children, parents := withReadings(s.Children, s.asChild), withReadings(s.Parents, s.asParent)
	slices.SortStableFunc(parents, func(a, b *Column) int { return cmp.Compare(a.Distinct, b.Distinct) })
	for _, m := range s.derivedMatchings(children, parents, sampleSlack*leastUnnamed) {
		m.most = mostUnnamed
		err := m.each(ctx, false, func(from, to *Column) (Inclusion, bool) {
			p := Pair{From: from, To: to}
			return Inclusion{From: from, To: to}, to.Distinct*2 >= from.Distinct && !s.named.Has(p) && s.mayMatch(p)
		}, func(in Inclusion) error {
			pairs = append(pairs, Pair{From: in.From, To: in.To})
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// namedPairs lists those of some plain pairs, as they are and under each of their readings, that may match.
func (s *respelling) namedPairs(named []Pair, mayMatch func(Pair) bool) (pairs []Pair) {
	var children, parents []*Column
	for _, p := range named {
		children = appendReadings(children[:0], p.From, s.asChild)
		parents = appendReadings(parents[:0], p.To, s.asParent)
		for _, from := range children {
			for _, to := range parents {
				if read := (Pair{From: from, To: to}); mayMatch(read) {
					pairs = append(pairs, read)
				}
			}
		}
	}
	return pairs
}

// mayMatch goes by the profiles, of which the child's may be that of a sample.
func (s *respelling) mayMatch(p Pair) bool {
	from, to := p.From, p.To
	if p == p.Plain() || from.Plain() == to.Plain() || !goTogether(from, to) {
		return false
	}
	least := s.least(p)
	if from.IsTrial {
		least *= sampleSlack
	}
	// A few values take a scan too, if the parent has more than its facts hold.
	takesScan := isCostly(from) || from.Base != nil && from.Table.Rows >= costlyRows && !to.IsWhole() && !s.named.Has(p)
	if takesScan && !s.looks.suggestChild(from, to) {
		return false
	}
	if !mayReach(from, to, least) {
		return false
	}
	plainShared, isKnown := p.Plain().Shared()
	return !isKnown || plainShared < from.Plain().Distinct
}

// mayReach counts where it can, and otherwise estimates.
func mayReach(from, to *Column, threshold float64) bool {
	if catalog.Refuted(from.Column, to.Column, threshold) {
		return false
	}
	shared, isKnown := Pair{From: from, To: to}.Shared()
	return !isKnown || shared >= catalog.Needed(from.Distinct, threshold)
}

// goTogether refuses the pairs of readings that make no sense together.
func goTogether(from, to *Column) bool {
	a, b := from.Reading, to.Reading
	if a.Form.IsDate() || b.Form.IsDate() {
		return from.Family() == column.Instant && to.Family() == column.Instant
	}
	// Brand#13 is not Customer#13.
	if a.Chain == "" || b.Chain == "" {
		return true
	}
	own, hasOwn := a.Find(reading.Prefix)
	other, hasOther := b.Find(reading.Prefix)
	return !hasOwn || !hasOther || sameLetters(own.Text, other.Text)
}
