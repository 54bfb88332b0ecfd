package sketchcore

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Budget is the space allowed for the sketches of a collection. The zero
// Budget is the default: a tenth of the data, but at least 64 MiB.
type Budget struct {
	fraction float64
	bytes    int64 // math.MaxInt64 for exact
}

// bytesPerElement is the paper's measure of the data's size.
const bytesPerElement = 4

var budgetUnits = map[string]float64{
	"b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// ParseBudget reads a fraction of the data at 4 bytes per element ("0.1" or
// "10%"), a size ("64MB", "1.5 GiB"), or "exact".
func ParseBudget(text string) (Budget, error) {
	lower := strings.ToLower(strings.TrimSpace(text))
	if lower == "exact" {
		return Budget{bytes: math.MaxInt64}, nil
	}
	number := strings.TrimRight(lower, "%bkmgti")
	unit := lower[len(number):]
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if unit == "%" {
		n, unit = n/100, ""
	}
	switch size := n * budgetUnits[unit]; {
	case err == nil && unit == "" && n > 0 && n <= 1:
		return Budget{fraction: n}, nil
	case err == nil && size >= 1 && size < 1<<62:
		return Budget{bytes: int64(size)}, nil
	}
	return Budget{}, fmt.Errorf("budget must be a fraction above 0 and at most 1, a size such as '64MB', or 'exact', not %q", text)
}

// IsExact reports whether the budget allows every element to be kept.
func (b Budget) IsExact() bool { return b.bytes == math.MaxInt64 }

// Bytes is the space allowed for a collection whose records' sizes add up to
// the given number of elements.
func (b Budget) Bytes(elements int64) int64 {
	switch {
	case b.bytes > 0:
		return b.bytes
	case b.fraction > 0:
		return int64(b.fraction * bytesPerElement * float64(elements))
	}
	return max(64<<20, elements*bytesPerElement/10)
}

// String gives the budget as ParseBudget reads it, or "default".
func (b Budget) String() string {
	switch {
	case b.IsExact():
		return "exact"
	case b.bytes > 0:
		return strconv.FormatInt(b.bytes, 10) + "B"
	case b.fraction > 0:
		return strconv.FormatFloat(b.fraction, 'f', -1, 64)
	}
	return "default"
}
