package keys

import (
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// roundedText is a long number as a spreadsheet writes it: 1.23457E+17, or with zeros after the fifteenth digit.
var roundedText = regexp.MustCompile(`^(\d(\.\d+)?[eE]\+?(1[1-9]|[2-9]\d)|\d{15}00+)$`)

// differInDigits reports whether either column's ids were rounded. Where both hold integers that end in zeros, that is
// rather how the ids are made.
func differInDigits(from, to *known.Column) bool {
	if from.HoldsOnlyIntegers() && to.HoldsOnlyIntegers() {
		return lostDigits(from) != lostDigits(to)
	}
	return lostDigits(from) || lostDigits(to)
}

// lostDigits reports whether a column has numbers too long for the floats that they are, or once were.
func lostDigits(c *known.Column) bool {
	least, greatest := c.Range()
	largest := max(math.Abs(least), math.Abs(greatest))
	switch {
	case c.Heading().LostDigits:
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

func hasRoundedExtremes(c *known.Column) bool {
	return c.Min != nil && c.Distinct > 1 && roundedText.MatchString(*c.Min) && roundedText.MatchString(*c.Max)
}

// wereFloats reports whether whole numbers, given by their hashes, are all as a float of 32 or of 64 bits would write
// them, though it is too short for most numbers of their size.
func wereFloats(hashes []uint64) bool {
	const convincing = 24 // bits that the floats lack, of which each had an even chance to give them away
	for size, precision := range map[int]int{32: 24, 64: 53} {
		lacking := 0
		allFit := true
		for _, hash := range hashes[:min(len(hashes), 256)] {
			n := canon.Unhash(hash)
			magnitude := uint64(max(n, -n))
			beyond := max(0, bits.Len64(magnitude)-precision)
			// A float is written either in full or with the fewest digits that tell it from the next.
			fits := bits.TrailingZeros64(magnitude) >= beyond || strconv.FormatFloat(float64(n), 'f', -1, size) == strconv.FormatInt(n, 10)
			lacking += beyond
			allFit = allFit && fits
		}
		if allFit && lacking >= convincing {
			return true
		}
	}
	return false
}

func precisionNote(from, to *known.Column) Note {
	rounded := "its ids"
	if !lostDigits(from) {
		rounded = "that column's ids"
	}
	return Note{"precision", fmt.Sprintf("%s is named for %s, but %s are too long for floating-point numbers and have lost digits; export them as text",
		from, to, rounded)}
}
