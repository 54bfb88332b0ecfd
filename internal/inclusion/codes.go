package inclusion

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// Codes finds columns of codes that were taken for numbers. The zero value is ready.
type Codes struct{ known map[*Column][]fraction }

// SpelledApart looks for two cells, one in each of two columns of fractions, that are the same number in other
// characters, such as 250.10 and 250.1. They match, which is right for prices and wrong for codes. It goes by samples.
func (x *Codes) SpelledApart(from, to *Column) (fromCell, toCell string, found bool) {
	if len(x.fractions(from)) == 0 {
		return "", "", false
	}
	others := x.fractions(to)
	for _, f := range x.fractions(from) {
		at, isShared := slices.BinarySearchFunc(others, f, byNumber)
		if isShared && !bytes.Equal(bytes.TrimSpace(f.cell), bytes.TrimSpace(others[at].cell)) {
			if has, _ := to.Written().Has(canon.Text(f.cell)); !has {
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
func (x *Codes) fractions(c *Column) []fraction {
	if c.Base != nil || c.Type != "DOUBLE" || c.Heading().Notation != "number." {
		return nil
	}
	if found, ok := x.known[c]; ok {
		return found
	}
	var found []fraction
	for _, cell := range c.Written().Examples {
		number, err := strconv.ParseFloat(string(bytes.TrimSpace(cell)), 64)
		if err == nil && !math.IsNaN(number) && number != math.Trunc(number) {
			found = append(found, fraction{number, cell})
		}
	}
	slices.SortStableFunc(found, byNumber)
	if x.known == nil {
		x.known = map[*Column][]fraction{}
	}
	x.known[c] = found
	return found
}
