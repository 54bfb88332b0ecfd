package search

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// A Census sorts the elements of a query by reach, from which the views of all
// tiers follow.
type Census [format.MaxTiers + 1][2]int // by reach, and by plan.sampled

// Views fills in one view for each tier. For part, see View.Part.
func (c *Census) Views(views []estimate.View, part float64) {
	v := estimate.View{Part: part}
	for reach := range len(views) + 1 {
		v.Buffered += float64(c[reach][0] + c[reach][1])
	}
	for t := range views {
		v.Buffered -= float64(c[t][0] + c[t][1])
		v.Sampled, v.Unknown = v.Sampled+float64(c[t][1]), v.Unknown+float64(c[t][0])
		views[t] = v
	}
}

// PartOf is view.part for a query cut off at the share cut of all hashes.
func PartOf(cut, tau float64) float64 {
	if cut >= 1 || tau >= 1 {
		return 1
	}
	return max(0, cut-tau) / (1 - tau)
}

// A scan reads the start of every signature in a tier, so it stops at the tier
// with which the records, heaviest first, become this many.
const mostScanned = 1 << 17

// AllowScans marks the views of the tiers in which a scan of the signatures could
// find a record that contains the query. At most one such search in 500 then finds
// a record by chance.
func AllowScans(views []estimate.View, tiers []format.Tier, s format.Signing) {
	for t := range views {
		if v := &views[t]; v.Buffered+v.Sampled == 0 && tiers[t].End <= mostScanned {
			v.ScanSurprise = math.Log2(500 * float64(tiers[t].End))
			v.MayScan = estimate.Surprise(v.Unknown, s.NewFill()) >= v.ScanSurprise
		}
	}
}
