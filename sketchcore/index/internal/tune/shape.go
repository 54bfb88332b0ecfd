package tune

// A shape is a step on each of three ladders: how the bits of the lists are split
// between sample and buffer, how the buffer's are spread over the tiers, and how
// many of all the bits go to signatures.
type shape struct{ share, slope, signing int }

var (
	// The share of the bits that goes to the sample. It is never nothing: only
	// the sample sees queries made of elements that the collection finds rare.
	shares = []float64{0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 1}
	// How many levels higher the last tier's cut is than the first's.
	slopes = []float64{0, 3, 7, 11, 15, 20}
	// The share of all the bits that goes to signatures.
	signings = []float64{0, 0.15, 0.3, 0.45, 0.6, 0.75}
)

// fitted, in place of a step of slopes, takes each tier's cut from the trials.
const fitted = -2

func (s shape) valid() bool {
	return s.share >= 0 && s.share < len(shares) && s.signing >= 0 && s.signing < len(signings) &&
		(s.slope == fitted || s.slope >= 0 && s.slope < len(slopes))
}

// offsets gives each tier's cut, up to a constant, for a buffer of so many bits.
func (t *Tuner) offsets(s shape, bits float64) Cuts {
	if s.slope == fitted {
		return t.fitCuts(bits)
	}
	return t.Sloped(slopes[s.slope])
}

// Sloped returns cuts that rise evenly, by so many levels from the first tier to the last.
func (e *Pricing) Sloped(slope float64) (c Cuts) {
	for tier := range e.Tiers {
		c[tier] = slope * float64(tier) / float64(max(1, len(e.Tiers)-1))
	}
	return c
}
