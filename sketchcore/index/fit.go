package index

import (
	"context"
	"math"
	"strconv"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// fit returns the draft for the largest x up to most whose file is within
// limit, or one that wastes under 0.5% of it. It starts from the guess x, and
// relies on the size growing with x, roughly in proportion.
func (c *job) fit(ctx context.Context, limit int64, x, most float64, planFor func(x float64) (format.Plan, collection.ReachFunc)) (*draft, error) {
	const rounds = 10
	var best *draft
	lowX, lowSize, highX, highSize := 0.0, 0.0, math.Inf(1), 0.0
	for round := 0; ; round++ {
		p, reach := planFor(x)
		d, err := c.encode(ctx, p, reach, limit)
		if err != nil {
			return nil, err
		}
		if d.Size <= limit {
			if best != nil {
				best.Tape.Free()
			}
			d.x = x
			best, lowX, lowSize = d, x, float64(d.Size)
		} else {
			d.Tape.Free()
			if x == 0 {
				return nil, c.tooSmall(c.Budget.Bytes(c.Elements())+d.Size-limit, "their keys and sizes")
			}
			highX, highSize = x, float64(d.Size)
			if best == nil {
				lowSize = min(float64(d.RecordBytes()), 0.99*float64(limit))
			}
		}
		goal := 0.998 * float64(limit)
		switch {
		case best != nil && (lowSize >= 0.995*float64(limit) || lowX >= most || round >= rounds):
			return best, nil
		case round >= rounds:
			x = 0
		case math.IsInf(highX, 1):
			fixed := float64(d.RecordBytes())
			x = min(most, x*max(1.002, (goal-fixed)/max(1, lowSize-fixed)))
		default:
			step := (goal - lowSize) / (highSize - lowSize)
			if round >= 4 { // the size is not smooth here, so bisect
				step = min(max(step, 0.3), 0.7)
			}
			x = lowX + (highX-lowX)*max(0, step)
		}
	}
}

// buildForTarget bisects on the size of the file. It asks the measured F1, of the
// records and of unseen queries, to clear the target by its own standard error.
func (c *job) buildForTarget(ctx context.Context, full *draft, target float64) (*draft, error) {
	best := full
	if target < 1 && c.Elements() > 0 {
		// No index is smaller than its records, whose residuals may double them.
		low := float64(2*full.RecordBytes() + 1024)
		for high := float64(full.Size); high > 1.02*low; {
			limit := math.Sqrt(low * high)
			d, err := c.buildWithin(ctx, full, int64(limit), true)
			if err != nil {
				return nil, err
			}
			assured, err := c.measure(ctx, d)
			if err != nil {
				return nil, err
			}
			if assured >= target {
				best, d, high = d, best, limit
			} else {
				low = limit
			}
			if d != full {
				d.Tape.Free()
			}
		}
	}
	// Updates keep the size that was found, in proportion to the data.
	budget := "exact"
	if !best.Exact() {
		budget = strconv.FormatFloat(min(1, float64(best.Size)/float64(4*max(1, c.Elements()))), 'g', 3, 64)
	}
	var err error
	best.Budget, err = sketchcore.ParseBudget(budget)
	return best, err
}

// mayBeExact reports whether nobody chose the size or the plan, so that a poor sample need not be kept.
func (c *job) mayBeExact(o *Options) bool {
	return c.Budget == (sketchcore.Budget{}) && o.TargetF1 == 0 && o.Layout == Packed && c.inherited == nil && c.whole && c.Width == 64
}

// Records that have at most so many elements on average sample poorly, and finding
// that out would take longer than the build.
const shortRecord = 50

// An index that is exact beyond the default budget takes this one, which its updates keep.
var exactBudget, _ = sketchcore.ParseBudget("exact")
