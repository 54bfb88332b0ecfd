package index

import "math"

// A view is what one tier can tell about the elements of a query: each is in
// the tier's buffer, in its sample, or unknown to it.
type view struct {
	buffered, sampled, unknown float64

	// A query may be only the smallest hashes of a set. This is then the share
	// of a record's residual that lies among them, and otherwise 1.
	part float64
}

func (v *view) size() float64 { return v.buffered + v.sampled + v.unknown }

// evidence is what the index holds on one record and one query.
type evidence struct {
	bufferHits, sampleHits float64
	residual               float64
}

// room is the most that the query and a record can share beyond their hits.
func (v *view) room(e evidence) float64 {
	residual := e.residual
	if v.part < 1 && residual > 0 {
		residual *= v.part
		residual += 3*math.Sqrt(residual) + 1
	}
	return lesser(v.unknown, residual)
}

// lesser is min without its care for NaN, which costs time in every estimate.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// A model estimates the share of a query's unknown elements that a record has.
// The sample gives that rate without bias, but of a short query it holds one or
// two elements, or none. So the rate is drawn toward a prior that counts for a
// bounded number of trials, and a large sample outweighs it. The build sets the
// parameters, which are stored in this order.
//
// An estimate never falls when any field of the evidence grows. The filters of
// a search depend on that.
type model struct {
	Linear  float64 // the prior grows with the buffer's hit rate...
	Steep   float64 // ...and with its fourth power, for near copies
	Damping float64 // misses added to the buffer's, to distrust a rate of few trials
	Chance  float64 // the prior's gain for each element of the record's residual
	Weight  float64 // the trials that the prior is worth with a large buffer
	Shrink  float64 // the trials that it is worth with none
	Trust   float64 // so many hits without a miss are taken for an inclusion
}

var defaultModel = model{Linear: 0.2, Steep: 0.4, Damping: 1, Chance: 0, Weight: 4, Shrink: 0.5, Trust: 8}

// cautiousModel is a second place for calibration to start from.
var cautiousModel = model{Linear: 0, Steep: 0.2, Damping: 2, Chance: 0, Weight: 16, Shrink: 1, Trust: 8}

func (m *model) parameters() []*float64 {
	return []*float64{&m.Linear, &m.Steep, &m.Damping, &m.Chance, &m.Weight, &m.Shrink, &m.Trust}
}

func (m *model) valid() bool {
	for _, p := range m.parameters() {
		if !(*p >= 0 && *p <= 1e6) {
			return false
		}
	}
	return true
}

// overlap estimates how many of the query's elements the record has.
func (m *model) overlap(v *view, e evidence) float64 {
	hits, room := e.bufferHits+e.sampleHits, v.room(e)
	if room <= 0 || hits == 0 {
		return hits
	}
	if hits >= v.buffered+v.sampled && (e.sampleHits >= 2 || hits >= m.Trust) {
		return hits + room
	}
	const tiny = 1e-9 // keeps 0/0 away
	rate := e.bufferHits / (v.buffered + m.Damping + tiny)
	prior := rate*(m.Linear+m.Steep*rate*rate*rate) + m.Chance*e.residual
	weight := m.Shrink + m.Weight*v.buffered/(v.buffered+4) + tiny
	return hits + lesser(room, v.unknown*(e.sampleHits+weight*lesser(prior, 1))/(v.sampled+weight))
}

// bounds returns a 95% interval for the number of shared elements. It rests on
// the sample alone, so that it holds whatever the model believes.
func (v *view) bounds(e evidence) (lower, upper float64) {
	hits, room := e.bufferHits+e.sampleHits, v.room(e)
	if room <= 0 || v.sampled == 0 {
		return hits, hits + room
	}
	population := v.sampled + v.unknown
	lower, upper = wilson(e.sampleHits, v.sampled, population)
	extra := func(share float64) float64 { return lesser(room, max(0, share*population-e.sampleHits)) }
	return hits + extra(lower), hits + extra(upper)
}

// wilson returns Wilson's 95% interval, with a continuity correction, for the
// share of a population. An exact interval would cost more than the search.
func wilson(hits, trials, population float64) (lower, upper float64) {
	zz := 1.96 * 1.96 * max(0, 1-trials/population)
	edge := func(x, sign float64) float64 {
		return (x + zz/2 + sign*math.Sqrt(zz*(x*(trials-x)/trials+zz/4))) / (trials + zz)
	}
	lower, upper = 0, 1
	if hits > 0.5 {
		lower = edge(lesser(hits, trials)-0.5, -1)
	}
	if hits < trials-0.5 {
		upper = edge(hits+0.5, 1)
	}
	return lower, upper
}

// A census sorts the elements of a query by reach, from which the views of all
// tiers follow.
type census [maxTiers + 1][2]int // by reach, and by plan.sampled

func (c *census) views(views []view, part float64) {
	v := view{part: part}
	for reach := range len(views) + 1 {
		v.buffered += float64(c[reach][0] + c[reach][1])
	}
	for t := range views {
		v.buffered -= float64(c[t][0] + c[t][1])
		v.sampled, v.unknown = v.sampled+float64(c[t][1]), v.unknown+float64(c[t][0])
		views[t] = v
	}
}

// partOf is view.part for a query cut off at the share cut of all hashes.
func partOf(cut, tau float64) float64 {
	if cut >= 1 || tau >= 1 {
		return 1
	}
	return max(0, cut-tau) / (1 - tau)
}
