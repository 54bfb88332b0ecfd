package keys

import (
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Note explains a key that a reader would expect and is missing, or that is less than it seems. It quotes no cell.
type Note struct {
	// Kind is "duplicates", "unmatched" or "precision".
	Kind, Message string
}

// spelledOut is how well a name must match a table's for the lack of a key to need explaining.
const spelledOut = 0.9

// Notes explains what is wrong with the tables' keys, and why columns that are named for a table do not refer to it.
// The user knows the threshold by the given name.
func Notes(f *Singles, references []Reference, thresholdName string) (notes []Note) {
	// A column is whole if it has a parent and no orphans.
	isWhole := map[Place]bool{}
	for _, ref := range references {
		for _, c := range ref.FromColumns {
			if at := (Place{Table: ref.From, Column: c}); ref.Chosen {
				isWhole[at] = isWhole[at] || ref.Shared == ref.Distinct
			}
		}
	}
	for t, table := range f.Known {
		if table.IsWhole() {
			continue
		}
		notes = append(notes, f.duplicatesNote(t)...)
		for _, c := range table.Columns {
			whole, hasParent := isWhole[survey.PlaceOf(c)]
			if whole || c.Distinct <= int64(len(f.Describe(c).Markers)) {
				continue
			}
			to := f.namedParent(c)
			switch id := f.repeatedParent(c, to); {
			case !hasParent && id != nil:
				notes = append(notes, Note{"unmatched", fmt.Sprintf("%s is named for %s, but that is no key: %s", c, id, rowsAndValues(id))})
			case to != nil && differInDigits(c, to):
				notes = append(notes, precisionNote(c, to))
			case hasParent:
			case to != nil:
				notes = append(notes, f.overlapNote(c, to, thresholdName)...)
			default:
				notes = append(notes, f.keylessNote(c)...)
			}
		}
	}
	return notes
}

func rowsAndValues(c *known.Column) string {
	if !c.IsExact {
		return "some values occur twice"
	}
	return fmt.Sprintf("its %d rows have %d values", c.Rows-c.Nulls, c.Distinct)
}

// duplicatesNote is for a table whose own identifier has duplicates.
func (g *Ground) duplicatesNote(t int) []Note {
	primary := g.Tables[t].Primary
	names := g.Names()
	if len(primary) != 1 {
		return nil
	}
	at := Place{Table: t, Column: primary[0]}
	if g.Column(at).Unique || names.Marked(at) == 0 || names.Owns(at) < spelledOut {
		return nil
	}
	c := g.At(at)
	return []Note{{"duplicates", fmt.Sprintf("%q looks like the key of %q, but %s, so a join to it multiplies rows", c.Name, c.Table.Name, rowsAndValues(c))}}
}

// namedParent finds the key that a column is named for as an identifier: of several, the one that it shares most with.
func (s *Singles) namedParent(c *known.Column) (best *known.Column) {
	at := survey.PlaceOf(c)
	names := s.Names()
	most := 0.0
	isOwnKey := at.Column == 0 && slices.Equal(s.Tables[at.Table].Primary, []int{0})
	if names.Marked(at) == 0 || names.Owns(at) > 0 {
		return nil
	}
	for _, pair := range s.namedBy(c) {
		to := pair.to.place
		if !pair.to.isKey || to.Table == at.Table {
			continue
		}
		match := names.Match(at, to)
		isPrimary := slices.Equal(s.Tables[to.Table].Primary, []int{to.Column})
		// Two tables with a postal_code each are not named for one another.
		if match.Table.Strength() < plainly || !isPrimary && !match.SameMarker || isOwnKey && names.Extends(at.Table, to.Table) && !match.Same {
			continue
		}
		share, _ := s.share(c, pair.to.Column)
		// Without a value in common, only the parent's identifier is worth naming, and not a label that is unique too.
		if isPrimary && (names.Marked(to) > 0 || s.ownIdentifier(to.Table) == nil) {
			share += 1e-9
		}
		if match.Kind != naming.Role && match.Strength >= spelledOut && share > most && s.isNear(at.Table, to.Table) {
			best = pair.to.Column
			most = share
		}
	}
	if best != nil || !lostDigits(c) && names.Claimed(at) < spelledOut {
		return best
	}
	// A column of rounded numbers is no key, so it is in no pair.
	for _, t := range names.Targets(at) {
		if id := s.ownIdentifier(t); id != nil && lostDigits(id) && names.Match(at, survey.PlaceOf(id)).Strength >= spelledOut && s.isNear(at.Table, t) {
			return id
		}
	}
	return nil
}

// repeatedParent finds the column that a child means, if that is another of the table than the key which it is named for.
// It has the child's values, where the key has not, and is no key for its duplicates.
func (g *Ground) repeatedParent(c, key *known.Column) *known.Column {
	if key == nil {
		return nil
	}
	if share, _ := g.share(c, key); share > 0 {
		return nil
	}
	for _, other := range key.Table.Columns {
		at := survey.PlaceOf(other)
		if stats := g.Column(at); stats.Kind == features.Other || stats.Unique || stats.NearlyUnique || g.Names().Marked(at) == 0 {
			continue
		}
		if share, _ := g.share(c, other); share >= g.Threshold && g.Names().Claimed(at) <= g.Names().Owns(at) {
			return other
		}
	}
	return nil
}

// ownIdentifier is the first column that is named as its table's identifier, or nil.
func (g *Ground) ownIdentifier(t int) *known.Column {
	for _, c := range g.Known[t].Columns {
		if at := survey.PlaceOf(c); g.Names().Marked(at) > 0 && g.Names().Owns(at) >= spelledOut {
			return c
		}
	}
	return nil
}

// share is the part of a column's values, its markers aside, that another has.
func (g *Ground) share(from, to *known.Column) (share float64, isExact bool) {
	if o, isCounted := g.overlapOf(from, to); isCounted {
		markers := g.MarkersBetween(o.from, o.to)
		return float64(o.shared) / float64(max(1, o.from.Distinct-int64(len(markers)))), true
	}
	comparison, _ := sketchcore.Compare(to.Sketch, from.Sketch) // no plans, so no error
	if estimate, isKnown := comparison.Containment(); isKnown {
		return estimate, false
	}
	return 0, false
}

func (g *Ground) overlapNote(from, to *known.Column, thresholdName string) []Note {
	share, isExact := g.share(from, to)
	start := fmt.Sprintf("%s is named for %s, but ", from, to)
	switch {
	case share >= g.Threshold:
		return nil // it was a candidate, and has a reason of its own
	case share == 0 && isExact:
		return []Note{{"unmatched", start + "shares no value with it"}}
	case share == 0:
		return []Note{{"unmatched", start + "shares no value with it, as far as a sample shows"}}
	}
	about := ""
	cut := ""
	if !isExact {
		about = "about "
	}
	if rows := to.Table.Rows; rows%100 == 0 || rows == 1<<16-1 || rows == 1<<20-1 { // the last two fill a spreadsheet
		cut = fmt.Sprintf(" (with just %d rows, %s may have been cut short)", rows, to.Table.ShownName())
	}
	return []Note{{"unmatched", fmt.Sprintf("%sonly %s%.3g%% of its values are there%s; a lower %s accepts that", start, about, 100*share, cut, thresholdName)}}
}

// keylessNote is for a column that is named for a table that has no key to refer to.
func (g *Ground) keylessNote(c *known.Column) []Note {
	at := survey.PlaceOf(c)
	names := g.Names()
	if names.Marked(at) == 0 || names.Owns(at) > 0 {
		return nil
	}
	for _, t := range names.Targets(at) {
		id := g.ownIdentifier(t)
		if id == nil || t == at.Table || !g.isNear(at.Table, t) || names.Match(at, survey.PlaceOf(id)).Strength < spelledOut {
			continue
		}
		start := fmt.Sprintf("%s is named for %s, but ", c, id)
		if stats := g.Column(survey.PlaceOf(id)); id.Distinct == 0 {
			return []Note{{"unmatched", start + "that has no values"}}
		} else if stats.Kind != features.Other && !stats.Unique && !stats.NearlyUnique {
			return []Note{{"unmatched", start + "that is no key: " + rowsAndValues(id)}}
		}
	}
	return nil
}
