package keys

import (
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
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
func (r *Result) Notes(references []Reference, thresholdName string) (notes []Note) {
	f := r.finder
	// A column is whole if it has a parent and no orphans.
	isWhole := map[Place]bool{}
	for _, ref := range references {
		for _, c := range ref.FromColumns {
			if at := (Place{Table: ref.From, Column: c}); ref.Chosen {
				isWhole[at] = isWhole[at] || ref.Shared == ref.Distinct
			}
		}
	}
	for t, table := range f.catalog.Tables {
		notes = append(notes, f.duplicatesNote(t)...)
		for _, c := range table.Columns {
			whole, hasParent := isWhole[f.place(c)]
			if whole || c.Distinct <= int64(len(f.view(c).markers)) {
				continue
			}
			to := f.namedParent(c)
			switch {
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

func spell(c *inclusion.Column) string { return c.Table.Source.Name + "." + c.Name }

func rowsAndValues(c *inclusion.Column) string {
	if !c.IsExact {
		return "some values occur twice"
	}
	return fmt.Sprintf("its %d rows have %d values", c.Rows-c.Nulls, c.Distinct)
}

// duplicatesNote is for a table whose own identifier has duplicates.
func (f *finder) duplicatesNote(t int) []Note {
	primary, names := f.tables[t].Primary, f.ranker.Names()
	if len(primary) != 1 {
		return nil
	}
	at := Place{Table: t, Column: primary[0]}
	if f.column(at).Unique || names.Marked(at) == 0 || names.Owns(at) < spelledOut {
		return nil
	}
	c := f.profile(at)
	return []Note{{"duplicates", fmt.Sprintf("%q looks like the key of %q, but %s, so a join to it multiplies rows", c.Name, c.Table.Source.Name, rowsAndValues(c))}}
}

// namedParent finds the key that a column is named for as an identifier: of several, the one that it shares most with.
func (f *finder) namedParent(c *inclusion.Column) (best *inclusion.Column) {
	at, names, most := f.place(c), f.ranker.Names(), 0.0
	isOwnKey := at.Column == 0 && slices.Equal(f.tables[at.Table].Primary, []int{0})
	if names.Marked(at) == 0 || names.Owns(at) > 0 {
		return nil
	}
	for _, pair := range f.children[at.Table].named {
		to := pair.to.place
		if pair.from != c || !pair.to.isKey || to.Table == at.Table {
			continue
		}
		match := names.Match(at, to)
		isPrimary := slices.Equal(f.tables[to.Table].Primary, []int{to.Column})
		// Two tables with a postal_code each are not named for one another.
		if match.Table.Strength() < plainly || !isPrimary && !match.SameMarker || isOwnKey && names.Extends(at.Table, to.Table) && !match.Same {
			continue
		}
		share, _ := f.share(c, pair.to.Column)
		// Without a value in common, only the parent's identifier is worth naming, and not a label that is unique too.
		if isPrimary && (names.Marked(to) > 0 || f.ownIdentifier(to.Table) == nil) {
			share += 1e-9
		}
		if match.Kind != naming.Role && match.Strength >= spelledOut && share > most && f.isNear(at.Table, to.Table) {
			best, most = pair.to.Column, share
		}
	}
	if best != nil || !lostDigits(c) && names.Claimed(at) < spelledOut {
		return best
	}
	// A column of rounded numbers is no key, so it is in no pair.
	for _, t := range names.Targets(at) {
		if id := f.ownIdentifier(t); id != nil && lostDigits(id) && names.Match(at, f.place(id)).Strength >= spelledOut && f.isNear(at.Table, t) {
			return id
		}
	}
	return nil
}

// ownIdentifier is the first column that is named as its table's identifier, or nil.
func (f *finder) ownIdentifier(t int) *inclusion.Column {
	for _, c := range f.catalog.Tables[t].Columns {
		if at := f.place(c); f.ranker.Names().Marked(at) > 0 && f.ranker.Names().Owns(at) >= spelledOut {
			return c
		}
	}
	return nil
}

// share is the part of a column's values, its markers aside, that another has.
func (f *finder) share(from, to *inclusion.Column) (share float64, isExact bool) {
	o, isExact := f.children[f.position[from.Table]].counts[[2]Place{f.place(from), f.place(to)}]
	if !isExact {
		o = overlap{from: from, to: to}
		o.shared, isExact = inclusion.Shared(from, to)
	}
	if isExact {
		markers, _ := f.markersBetween(o.from, o.to)
		return float64(o.shared) / float64(max(1, o.from.Distinct-int64(len(markers)))), true
	}
	comparison, _ := sketchcore.Compare(to.Sketch, from.Sketch) // no plans, so no error
	if estimate, known := comparison.Containment(); known {
		return estimate, false
	}
	return 0, false
}

func (f *finder) overlapNote(from, to *inclusion.Column, thresholdName string) []Note {
	share, isExact := f.share(from, to)
	start := fmt.Sprintf("%s is named for %s, but ", spell(from), spell(to))
	switch {
	case share >= f.Threshold:
		return nil // it was a candidate, and has a reason of its own
	case share == 0 && isExact:
		return []Note{{"unmatched", start + "shares no value with it"}}
	case share == 0:
		return []Note{{"unmatched", start + "shares no value with it, as far as a sample shows"}}
	}
	about, cut := "", ""
	if !isExact {
		about = "about "
	}
	if rows := to.Table.Rows; rows%100 == 0 || rows == 1<<16-1 || rows == 1<<20-1 { // the last two fill a spreadsheet
		cut = fmt.Sprintf(" (with just %d rows, %s may have been cut short)", rows, to.Table.Source.Name)
	}
	return []Note{{"unmatched", fmt.Sprintf("%sonly %s%.3g%% of its values are there%s; a lower %s accepts that", start, about, 100*share, cut, thresholdName)}}
}

// keylessNote is for a column that is named for a table that has no key to refer to.
func (f *finder) keylessNote(c *inclusion.Column) []Note {
	at, names := f.place(c), f.ranker.Names()
	if names.Marked(at) == 0 || names.Owns(at) > 0 {
		return nil
	}
	for _, t := range names.Targets(at) {
		id := f.ownIdentifier(t)
		if id == nil || t == at.Table || !f.isNear(at.Table, t) || names.Match(at, f.place(id)).Strength < spelledOut {
			continue
		}
		start := fmt.Sprintf("%s is named for %s, but ", spell(c), spell(id))
		if stats := f.column(f.place(id)); id.Distinct == 0 {
			return []Note{{"unmatched", start + "that has no values"}}
		} else if stats.Kind != features.Other && !stats.Unique && !stats.NearlyUnique {
			return []Note{{"unmatched", start + "that is no key: " + rowsAndValues(id)}}
		}
	}
	return nil
}

// roundedText is a long number as a spreadsheet writes it: 1.23457E+17, or with zeros after the fifteenth digit.
var roundedText = regexp.MustCompile(`^(\d(\.\d+)?[eE]\+?(1[1-9]|[2-9]\d)|\d{15}00+)$`)

// differInDigits reports whether either column's ids were rounded. Where both hold integers that end in zeros, that is
// rather how the ids are made.
func differInDigits(from, to *inclusion.Column) bool {
	if from.HoldsOnlyIntegers() && to.HoldsOnlyIntegers() {
		return lostDigits(from) != lostDigits(to)
	}
	return lostDigits(from) || lostDigits(to)
}

// lostDigits reports whether a column has numbers too long for the floats that they are, or once were.
func lostDigits(c *inclusion.Column) bool {
	least, greatest := c.Range()
	largest := max(math.Abs(least), math.Abs(greatest))
	switch {
	case c.Table.Source.Columns[c.Position].Note.Kind == grid.AboutLostDigits:
		return true
	case c.HoldsOnlyIntegers():
		return largest < 1<<63 && wereFloats(inplace.Hashes(c.Sketch)) || hasRoundedExtremes(c)
	case c.Family() == column.Float && c.Type == "DOUBLE":
		return largest >= 1e15 || math.IsNaN(largest) && math.Abs(least) >= 1e15
	case c.Family() == column.Float && c.Type == "FLOAT":
		return largest > 1<<24
	}
	return hasRoundedExtremes(c)
}

func hasRoundedExtremes(c *inclusion.Column) bool {
	return c.Min != nil && c.Distinct > 1 && roundedText.MatchString(*c.Min) && roundedText.MatchString(*c.Max)
}

// wereFloats reports whether whole numbers, given by their hashes, are all as a float of 32 or of 64 bits would write
// them, though it is too short for most numbers of their size.
func wereFloats(hashes []uint64) bool {
	const convincing = 24 // bits that the floats lack, of which each had an even chance to give them away
	for size, precision := range map[int]int{32: 24, 64: 53} {
		lacking, allFit := 0, true
		for _, hash := range hashes[:min(len(hashes), 256)] {
			n := canon.Unhash(hash)
			magnitude := uint64(max(n, -n))
			beyond := max(0, bits.Len64(magnitude)-precision)
			// A float is written either in full or with the fewest digits that tell it from the next.
			fits := bits.TrailingZeros64(magnitude) >= beyond || strconv.FormatFloat(float64(n), 'f', -1, size) == strconv.FormatInt(n, 10)
			lacking, allFit = lacking+beyond, allFit && fits
		}
		if allFit && lacking >= convincing {
			return true
		}
	}
	return false
}

func precisionNote(from, to *inclusion.Column) Note {
	rounded := "its ids"
	if !lostDigits(from) {
		rounded = "that column's ids"
	}
	return Note{"precision", fmt.Sprintf("%s is named for %s, but %s are too long for floating-point numbers and have lost digits; export them as text",
		spell(from), spell(to), rounded)}
}
