package inclusion

import (
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// SpelledApart looks for two cells, one in each of two columns of fractions, that are the same number in other
// characters, such as 250.10 and 250.1. They match, which is right for prices and wrong for codes. It goes by samples.
func SpelledApart(from, to *Column) (fromCell, toCell string, found bool) {
	if !from.isInferredFraction() || !to.isInferredFraction() {
		return "", "", false
	}
	container := to.written()
	if container.cellOf == nil {
		container.cellOf = map[float64]string{}
		for _, cell := range container.examples {
			if number, ok := parseFraction(cell); ok {
				container.cellOf[number] = strings.TrimSpace(string(cell))
			}
		}
	}
	for _, cell := range from.written().examples {
		number, ok := parseFraction(cell)
		fromCell, toCell = strings.TrimSpace(string(cell)), container.cellOf[number]
		if ok && toCell != "" && toCell != fromCell {
			if has, _ := container.Has(canon.Text(cell)); !has {
				return fromCell, toCell, true
			}
		}
	}
	return "", "", false
}

func (c *Column) isInferredFraction() bool {
	return c.Base == nil && c.Type == "DOUBLE" && c.notation() == "number."
}

// parseFraction accepts only numbers that are not whole: nobody takes 12 and 12.0 for two codes.
func parseFraction(cell []byte) (float64, bool) {
	number, err := strconv.ParseFloat(strings.TrimSpace(string(cell)), 64)
	return number, err == nil && number != float64(int64(number))
}
