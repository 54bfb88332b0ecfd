// Package estimate turns the overlap that an index can count into an estimate of
// the whole overlap, with bounds.
package estimate

import "math"

// A View is what one tier can tell about the elements of a query: each is in
// the tier's buffer, in its sample, or unknown to it.
type View struct {
	Buffered, Sampled, Unknown float64

	// A query may be only the smallest hashes of a set. This is then the share
	// of a record's residual that lies among them, and otherwise 1.
	Part float64

	// If the tier knows none of the query's elements, no record has a hit, and only
	// a scan of the signatures can find one that contains it. A probe must then be
	// ScanSurprise bits unlikely, so that none of the many records passes by chance.
	MayScan      bool
	ScanSurprise float64
}

// Size returns the number of the query's elements.
func (v *View) Size() float64 { return v.Buffered + v.Sampled + v.Unknown }

// Evidence is what the index holds on one record and one query.
type Evidence struct {
	BufferHits, SampleHits float64
	Residual               float64
	Probe                  // zero until the record's signature has been probed
}

// Room is the most that the query and a record can share beyond their hits.
func (v *View) Room(e *Evidence) float64 {
	residual := e.Residual
	if v.Part < 1 && residual > 0 {
		residual *= v.Part
		residual += 3*math.Sqrt(residual) + 1
	}
	return Lesser(v.Unknown, residual)
}

// Lesser is min without its care for NaN, which costs time in every estimate.
func Lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// A Model estimates the share of a query's unknown elements that a record has.
// The sample gives that rate without bias, but of a short query it holds one or
// two elements, or none. So the rate is drawn toward a prior that counts for a
// bounded number of trials, and a large sample outweighs it. The build sets the
// parameters, which are stored in this order.
//
// Neither Overlap nor Ceiling falls when the hits or the residual grow. The filters
// of a search depend on that.
type Model struct {
	Linear  float64 // the prior grows with the buffer's hit rate...
	Steep   float64 // ...and with its fourth power, for near copies
	Damping float64 // misses added to the buffer's, to distrust a rate of few trials
	Chance  float64 // the prior's gain for each element of the record's residual
	Weight  float64 // the trials that the prior is worth with a large buffer
	Shrink  float64 // the trials that it is worth with none
	Trust   float64 // so many hits without a miss are taken for an inclusion

	// These matter only for records with signatures, which format version 1 lacks.
	Slack     float64 // imagined hits in the sample, which set how far a signature can raise an estimate
	Faith     float64 // scales the trials that a probe is worth
	Doubt     float64 // the standard deviations taken off a probe's result
	Certainty float64 // a probe without a miss that is so many bits unlikely by chance is taken for an inclusion
}

// DefaultModel serves where a build has no true answers to calibrate by.
var DefaultModel = Model{Linear: 0.2, Steep: 0.4, Damping: 1, Chance: 0, Weight: 4, Shrink: 0.5, Trust: 8, Slack: 2, Faith: 1, Doubt: 0.25, Certainty: 8}

// CautiousModel is a second place for calibration to start from.
var CautiousModel = Model{Linear: 0, Steep: 0.2, Damping: 2, Chance: 0, Weight: 16, Shrink: 1, Trust: 8, Slack: 2, Faith: 1, Doubt: 0.25, Certainty: 8}

// Parameters lists the fields in their stored order.
func (m *Model) Parameters() []*float64 {
	return []*float64{&m.Linear, &m.Steep, &m.Damping, &m.Chance, &m.Weight, &m.Shrink, &m.Trust, &m.Slack, &m.Faith, &m.Doubt, &m.Certainty}
}

// Valid reports whether a stored model is safe to compute with.
func (m *Model) Valid() bool {
	for _, p := range m.Parameters() {
		if !(*p >= 0 && *p <= 1e6) {
			return false
		}
	}
	return true
}

// Overlap estimates how many of the query's elements the record has, from its hits.
func (m *Model) Overlap(v *View, e *Evidence) float64 {
	hits, room := e.BufferHits+e.SampleHits, v.Room(e)
	if room <= 0 || hits == 0 {
		return hits
	}
	if hits >= v.Buffered+v.Sampled && m.trusts(e) {
		return hits + room
	}
	rateHits, rateTrials := m.rate(v, e)
	return hits + Lesser(room, v.Unknown*rateHits/rateTrials)
}

// trusts reports whether there are enough hits to take for an inclusion, if there is no miss.
func (m *Model) trusts(e *Evidence) bool {
	return e.SampleHits >= 2 || e.BufferHits+e.SampleHits >= m.Trust
}

// rate returns the hits and the trials of the sample, with those of the prior.
func (m *Model) rate(v *View, e *Evidence) (hits, trials float64) {
	const tiny = 1e-9 // keeps 0/0 away
	rate := e.BufferHits / (v.Buffered + m.Damping + tiny)
	prior := rate*(m.Linear+m.Steep*rate*rate*rate) + m.Chance*e.Residual
	weight := m.Shrink + m.Weight*v.Buffered/(v.Buffered+4) + tiny
	return e.SampleHits + weight*Lesser(prior, 1), v.Sampled + weight
}

// Bounds returns a 95% interval for the number of shared elements. It rests on
// counts alone, so that it holds whatever the model believes.
func (v *View) Bounds(e *Evidence) (lower, upper float64) {
	lower, upper = v.sampleBounds(e)
	if e.Probed > 0 {
		hits := e.BufferHits + e.SampleHits
		least, most := e.probeBounds(v.Unknown)
		upper = Lesser(upper, hits+most)
		lower = Lesser(upper, max(lower, hits+least))
	}
	return lower, upper
}

func (v *View) sampleBounds(e *Evidence) (lower, upper float64) {
	hits, room := e.BufferHits+e.SampleHits, v.Room(e)
	if room <= 0 || v.Sampled == 0 {
		return hits, hits + room
	}
	population := v.Sampled + v.Unknown
	lower, upper = Wilson(e.SampleHits, v.Sampled, population)
	extra := func(share float64) float64 { return Lesser(room, max(0, share*population-e.SampleHits)) }
	return hits + extra(lower), hits + extra(upper)
}

// Wilson returns Wilson's 95% interval, with a continuity correction, for the
// share of a population. An exact interval would cost more than the search.
func Wilson(hits, trials, population float64) (lower, upper float64) {
	return wilson(hits, trials, 1.96*1.96*max(0, 1-trials/population))
}

// wilson returns the interval of z standard deviations, given the square of z.
func wilson(hits, trials, zz float64) (lower, upper float64) {
	edge := func(x, sign float64) float64 {
		return (x + zz/2 + sign*math.Sqrt(zz*(x*(trials-x)/trials+zz/4))) / (trials + zz)
	}
	lower, upper = 0, 1
	if hits > 0.5 {
		lower = edge(Lesser(hits, trials)-0.5, -1)
	}
	if hits < trials-0.5 {
		upper = edge(hits+0.5, 1)
	}
	return lower, upper
}

// OverlapFromRecord estimates the overlap from the record's side, which is the
// better known where the record is much smaller than the query: the query is taken
// to have the record's residual at the rate at which it has its kept elements.
// The bound is the lower end of a 95% interval.
func (m *Model) OverlapFromRecord(e *Evidence, size, tau float64) (shared, lower float64) {
	hits := e.BufferHits + e.SampleHits
	misses := max(0, size-e.Residual-hits)
	if e.Residual == 0 || hits == 0 {
		return hits, hits
	}
	// The index does not say how many of the misses are in the sample. The bound supposes that all are.
	lower = hits
	if trials := e.SampleHits + misses; e.SampleHits > 0 {
		share, _ := Wilson(e.SampleHits, trials, trials+e.Residual)
		lower += max(0, share*(trials+e.Residual)-trials)
	}
	if misses == 0 && m.trusts(e) {
		return hits + e.Residual, lower
	}
	// Common elements fill the buffer, so its hits say less about the residual than the sample's do.
	const bufferTrials = 2
	sampleMisses := min(misses, max(0, e.Residual*tau/(1-tau)-e.SampleHits))
	bufferRate := e.BufferHits / (e.BufferHits + misses - sampleMisses + 1)
	rate := (e.SampleHits + bufferTrials*bufferRate*bufferRate) / (e.SampleHits + sampleMisses + bufferTrials)
	return hits + e.Residual*rate, lower
}
