package search

import (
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
