package inclusion

import (
	"math/bits"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// costlyRows is the size from which a column is read in another way only if its look gives reason to.
const costlyRows = 1 << 16

func isCostly(c *Column) bool { return c.IsTrial && c.Table.Rows >= costlyRows }

// A look is what a sample of values have in common. A sample of one large column shares no value with a sample of
// another, even if one contains the other, but the two look alike.
type look struct {
	// classes has a bit for each class of characters in the values: digits, lower-case letters, upper-case letters,
	// bytes beyond ASCII, and each mark on its own. common has those that are in at least half of the values.
	classes, common uint64
	// marks has the marks that are in every value, as @ is in addresses.
	marks                     uint64
	shortest, median, longest int
}

const (
	digitClass = iota
	lowerClass
	upperClass
	otherClass
)

var classOf = func() (classes [256]uint8) {
	next := uint8(otherClass + 1)
	for c := range classes {
		switch {
		case c < ' ' || c > '~':
			classes[c] = otherClass
		case unicode.IsDigit(rune(c)):
			classes[c] = digitClass
		case unicode.IsLower(rune(c)):
			classes[c] = lowerClass
		case unicode.IsUpper(rune(c)):
			classes[c] = upperClass
		default:
			classes[c] = next
			next++
		}
	}
	return classes
}()

func lookOf(values *column.Vector) (l look) {
	var lengths []int
	var counts [64]int
	values.Flatten(func(v *column.Vector) {
		for i := range v.Len {
			var classes uint64
			for _, c := range v.Raw(i) {
				classes |= 1 << classOf[c]
			}
			l.classes = l.classes | classes
			lengths = append(lengths, len(v.Raw(i)))
			for ; classes != 0; classes &= classes - 1 {
				counts[bits.TrailingZeros64(classes)]++
			}
		}
	})
	if len(lengths) == 0 {
		return l
	}
	for class, count := range counts {
		if 2*count >= len(lengths) {
			l.common |= 1 << class
		}
		if count == len(lengths) && class > otherClass {
			l.marks |= 1 << class
		}
	}
	slices.Sort(lengths)
	l.shortest = lengths[0]
	l.median = lengths[len(lengths)/2]
	l.longest = lengths[len(lengths)-1]
	return l
}

// looks remembers the look of each column. It is safe for concurrent use.
type looks struct{ known sync.Map }

// of gives the look of the column's values as text.
func (l *looks) of(c *Column) look {
	if found, ok := l.known.Load(c); ok {
		return found.(look)
	}
	sample, _ := sampleOf(c.Start())
	if c.Base == nil && len(sample) == 0 && c.Family() == column.Text && c.Min != nil { // a UUID by type
		sample = [][]byte{[]byte(*c.Min), []byte(*c.Max)}
	}
	cells := reading.Vector(sample)
	if c.Family() != column.Instant {
		cells = (&reading.Reader{Reading: c.Reading}).Read(&cells)
	}
	found := lookOf(&cells)
	l.known.Store(c, found)
	return found
}

// suggestChild reports whether a match of the two is likely enough to pay for a scan of a large table.
func (l *looks) suggestChild(from, to *Column) bool {
	const mostSpellings = 8 // of one value, on average
	if from.Plain() == to.Plain() || !goTogether(from, to) || l.spelledAlike(from, to) {
		return false
	}
	if from.Reading.Separator == "" && from.Plain().Distinct > mostSpellings*to.Plain().Distinct {
		return false
	}
	if from.Family() == column.Instant || to.Family() == column.Instant {
		return from.Family() == to.Family()
	}
	child, parent := l.of(from), l.of(to)
	return parent.marks&^child.classes == 0 && child.fitsIn(parent)
}

// resembles is fitsIn, where the child also has what most of the parent's values have.
func (l look) resembles(parent look) bool { return parent.common&^l.classes == 0 && l.fitsIn(parent) }

// fitsIn reports whether values of this look could be among those of another.
func (l look) fitsIn(parent look) bool {
	if l.longest == 0 || l.common&^parent.classes != 0 {
		return false
	}
	// A sample of a large counter has none of its first, short numbers.
	areNumbers := l.common == 1<<digitClass && parent.common == l.common
	return l.median <= parent.longest && (l.median >= parent.shortest || areNumbers)
}

// spelledAlike reports whether two columns follow one convention, so that reading both in the same way adds nothing:
// both are UUIDs in upper case, say, or both are padded with zeros to one length.
func (l *looks) spelledAlike(from, to *Column) bool {
	if from.Reading != to.Reading || from.Reading.Has(reading.Trim, reading.TrimEnd) || from.Type != to.Type {
		return false
	}
	const bothCases = 1<<lowerClass | 1<<upperClass
	child, parent := l.of(from.Start()), l.of(to.Start())
	isUniform := func(k look) bool {
		return k.classes == k.common && (!from.Reading.Has(reading.Lower) && from.Reading.Form != reading.UUID || k.classes&bothCases != bothCases) &&
			(from.Reading.Form == reading.Any || k.shortest == k.longest && k.longest == parent.longest)
	}
	return from.Plain().Type == to.Plain().Type && child.classes == parent.classes && isUniform(child) && isUniform(parent)
}

// sameLetters compares two prefixes whatever their marks and letter case.
func sameLetters(a, b string) bool {
	isMark := func(c rune) bool { return !unicode.IsLetter(c) }
	return strings.EqualFold(strings.TrimFunc(a, isMark), strings.TrimFunc(b, isMark))
}
