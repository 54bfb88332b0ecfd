package inclusion

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// SpelledApart looks for two cells, one in each of two columns of fractions, that are the same number in other
// characters, such as 250.10 and 250.1. They match, which is right for prices and wrong for codes. It goes by samples.
func SpelledApart(from, to *Column) (fromCell, toCell string, found bool) {
	if len(from.fractions()) == 0 {
		return "", "", false
	}
	others := to.fractions()
	for _, f := range from.fractions() {
		at, isShared := slices.BinarySearchFunc(others, f, byNumber)
		if isShared && !bytes.Equal(bytes.TrimSpace(f.cell), bytes.TrimSpace(others[at].cell)) {
			if has, _ := to.written().Has(canon.Text(f.cell)); !has {
				return string(bytes.TrimSpace(f.cell)), string(bytes.TrimSpace(others[at].cell)), true
			}
		}
	}
	return "", "", false
}

// A fraction is a cell, and the number that was made of it.
type fraction struct {
	number float64
	cell   []byte
}

func byNumber(a, b fraction) int { return cmp.Compare(a.number, b.number) }

// fractions lists, ascending, the sampled cells that a reader took for numbers which are not whole. Nobody takes 12 and
// 12.0 for two codes.
func (c *Column) fractions() []fraction {
	if c.cachedFractions != nil {
		return c.cachedFractions
	}
	c.cachedFractions = []fraction{}
	if c.Base != nil || c.Type != "DOUBLE" || c.notation() != "number." {
		return nil
	}
	for _, cell := range c.written().examples {
		number, err := strconv.ParseFloat(string(bytes.TrimSpace(cell)), 64)
		if err == nil && !math.IsNaN(number) && number != math.Trunc(number) {
			c.cachedFractions = append(c.cachedFractions, fraction{number, cell})
		}
	}
	slices.SortStableFunc(c.cachedFractions, byNumber)
	return c.cachedFractions
}
