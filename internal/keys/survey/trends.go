package survey

import (
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/side"
)

// describeTrends holds each column of integers against the first one that could number the table's rows.
func describeTrends(table *features.Table, samples []side.Hashes) {
	id := slices.IndexFunc(table.Columns, func(c features.Column) bool {
		return c.Kind == features.Integer && !c.IsList && c.Nulls == 0 && 10*c.Distinct >= 9*table.Rows
	})
	for i := range table.Columns {
		if c := &table.Columns[i]; id >= 0 && i != id && c.Kind == features.Integer && len(samples[i].Rows) == len(samples[id].Rows) {
			c.Trend = correlation(samples[id].Rows, samples[i].Rows)
		}
	}
}

// correlation is Pearson's, over some hundred rows in which both hashes are of integers. It is 0 for a handful.
func correlation(a, b []uint64) float64 {
	const fewest, most = 10, 512
	// Picking rows by a hash makes the result the same in any order of them.
	every := uint64(len(a)/most + 1)
	var n, meanX, meanY, xx, yy, xy float64
	for row, hash := range a {
		if hash%every != 0 || hash == side.Null || b[row] == side.Null {
			continue
		}
		x, isWhole := catalog.AsInteger(hash)
		y, isWholeToo := catalog.AsInteger(b[row])
		if !isWhole || !isWholeToo {
			continue
		}
		n++
		dx, dy := float64(x)-meanX, float64(y)-meanY
		meanX += dx / n
		meanY += dy / n
		xx += dx * (float64(x) - meanX)
		yy += dy * (float64(y) - meanY)
		xy += dx * (float64(y) - meanY)
	}
	if n < fewest || xx*yy == 0 {
		return 0
	}
	return math.Round(1000*xy/math.Sqrt(xx*yy)) / 1000
}
