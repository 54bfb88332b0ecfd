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

// In place of a step of slopes, these take each tier's cut from the trials. That
// counts only what the buffer alone recalls, so it is tried with several worths
// of a query's own record, which lies in a lighter tier than most of its matches.
const fitted = -3

var worthsOfSelf = map[int]float64{fitted - 1: 0.05, fitted: 0.1, fitted + 1: 0.25}

func (s shape) valid() bool {
	return s.share >= 0 && s.share < len(shares) && s.signing >= 0 && s.signing < len(signings) &&
		(worthsOfSelf[s.slope] > 0 || s.slope >= 0 && s.slope < len(slopes))
}

// offsets gives each tier's cut, up to a constant, for a buffer of so many bits.
func (t *Tuner) offsets(s shape, bits float64) Cuts {
	if worth, isFitted := worthsOfSelf[s.slope]; isFitted {
		return t.fitCuts(bits, worth)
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
