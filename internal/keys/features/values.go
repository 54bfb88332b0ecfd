package features

import "math"

// The evidence of the values is a log Bayes factor, found by describing the child's set of values twice: on its
// own, and as a choice among the parent's. Each description costs minus the log of its probability, and the
// evidence is what knowing the parent saves. That one number covers coverage, spread and chance: 1 to 7 saves
// nothing inside 1 to 1000, a little inside 1 to 7, and scattered values that all avoid the parent's gaps save a lot.

// ValueEvidence is in nats, and negative where the child does not look like a sample of the parent.
func ValueEvidence(c *Candidate, child, parent *Column) float64 {
	shared := float64(c.Shared)
	n := float64(max(c.ToDistinct, c.Shared))
	if c.Shared == 0 {
		return 0
	}
	if c.IsComposite() {
		return -shared * math.Log(min(1, max(c.Chance, 1e-3)))
	}
	if child.Integers != nil && parent.Integers != nil {
		return integerEvidence(child.Integers, parent.Integers, shared, n)
	}
	chosen := subsetCost(shared, n, math.Inf(1))
	switch child.Kind {
	case Temporal: // every date lies in a calendar
		return min(3, shared*(math.Log(n/shared)+1)-chosen)
	case Integer:
		return shared*min(math.Ln10*child.Length, 12) - chosen
	}
	// A short code could be met by chance, and so could a word, but not a UUID.
	return shared*min(math.Log(26)*child.Length, max(12, child.Length)) - chosen
}

func integerEvidence(child, parent IntegerSet, shared, n float64) float64 {
	// Orphans beyond the parent's ends are left out of both descriptions, or one sentinel would stretch the range.
	lo, hi := max(child.Min(), parent.Min()), min(child.Max(), parent.Max())
	if lo > hi { // only a declared key, or the estimates of a large column, can miss the parent altogether
		return 0
	}
	span := float64(hi) - float64(lo) + 1
	inside := max(between(child, lo, hi), shared)
	among := max(between(parent, lo, hi), shared)

	alone := magnitudeCosts.of(span) + fillCost(inside, span)
	switch lo {
	case 1:
		alone += 0.7
	case 0:
		alone += 1.2
	default:
		alone += 1.6 + magnitudeCosts.of(math.Abs(float64(lo)))
	}

	// A child often uses one stretch of its parent: the oldest rows, or those of one kind.
	stretch := math.Log(among*logs.of(n+2)) + fillCost(shared, among)
	if lo == parent.Min() {
		stretch += 0.5
	} else {
		stretch += 0.9 + logs.of(n)
	}
	return alone - subsetCost(shared, n, stretch) - logChoose(span-among, inside-shared)
}

// between counts the values from lo to hi.
func between(s IntegerSet, lo, hi int64) float64 {
	if lo <= s.Min() {
		return float64(s.Rank(hi))
	}
	return float64(s.Rank(hi) - s.Rank(lo-1))
}

// subsetCost describes k of a parent's n values: as all of them, as any k, or as a stretch at the given cost.
func subsetCost(k, n, stretch float64) float64 {
	if k >= n {
		return math.Ln2
	}
	scattered := countCost(k, n) + logChoose(n, k)
	least := min(scattered, stretch)
	return least - math.Log(0.3*math.Exp(least-scattered)+0.2*math.Exp(least-stretch))
}

// fillCost describes which k places of a range are taken, given that its two ends are.
func fillCost(k, places float64) float64 {
	switch {
	case places <= 2:
		return 0
	case k >= places:
		return math.Ln2
	}
	return math.Ln2 + countCost(k, places) + logChoose(places-2, k-2)
}

// countCost describes a count below n, expecting either few or nearly all.
func countCost(k, n float64) float64 {
	return rangeCosts.of(n) - math.Log(1/k+1/(n-k))
}

func logChoose(n, k float64) float64 {
	if k <= 0 || k >= n {
		return 0
	}
	if n > 1e6*k { // the difference of two huge log-gammas would be all rounding
		return k*math.Log(n) - logFactorials.of(k)
	}
	return logFactorials.of(n) - logFactorials.of(k) - logFactorials.of(n-k)
}

// Soften keeps a number's sign and takes the log of its size. Both descriptions are crude, so the thousandth
// nat must count for less than the first.
func Soften(x float64) float64 { return math.Copysign(min(math.Log1p(math.Abs(x)), softest), x) }

// softest is the most that Soften gives.
const softest = 5

// isCounter reports whether the values are about 1, 2, 3 and so on, as those of any surrogate key are.
func (c *Column) isCounter() bool {
	s := c.Integers
	return s != nil && s.Min() >= 0 && s.Min() <= 1 && float64(c.Distinct) >= 0.9*float64(s.Max())
}

// span counts the whole numbers from a column's least to its greatest.
func span(s IntegerSet) float64 { return float64(s.Max()) - float64(s.Min()) + 1 }

// density is the share of its span that a column of integers fills.
func (c *Column) density() float64 { return min(1, float64(c.Distinct)/span(c.Integers)) }
