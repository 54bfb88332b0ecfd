package estimate

import "math"

// A Probe is the result of testing some of a query's unknown elements against a
// record's signature. An element of the record always passes. Any other passes
// with a chance of Fill, the share of the signature's bits that are set.
type Probe struct{ Probed, Passed, Fill float64 }

// MostProbes is the number of a query's unknown elements beyond which only a sample is probed.
const MostProbes = 1024

// Surprise returns how unlikely it is, in bits, that so many elements all pass by chance.
func Surprise(probed, fill float64) float64 { return -probed * math.Log2(fill) }

// Ceiling is the most that Refined can return for a record with these hits. A
// search probes the signatures of only the records whose ceiling makes a match.
func (m *Model) Ceiling(v *View, e *Evidence) float64 {
	hits, room := e.BufferHits+e.SampleHits, v.Room(e)
	switch {
	case hits == 0 && v.MayScan && room == v.Unknown:
		return room
	case hits == 0:
		return 0
	case hits >= v.Buffered+v.Sampled:
		return hits + room
	}
	rateHits, rateTrials := m.rate(v, e)
	return hits + Lesser(room, v.Unknown*(rateHits+m.Slack)/(rateTrials+m.Slack))
}

// Refined is Overlap for a record whose signature has been probed.
func (m *Model) Refined(v *View, e *Evidence) float64 {
	if e.Probed == 0 {
		return m.Overlap(v, e)
	}
	hits, ceiling, flawless := e.BufferHits+e.SampleHits, m.Ceiling(v, e), e.Passed == e.Probed
	if hits == 0 {
		if flawless && Surprise(e.Probed, e.Fill) >= v.ScanSurprise {
			return ceiling
		}
		return 0
	}
	if flawless && hits >= v.Buffered+v.Sampled && (m.trusts(e) || Surprise(e.Probed, e.Fill) >= m.Certainty) {
		return ceiling
	}
	// The probe joins the sample as further trials: as many as would have its
	// variance if the record held half of the unknown elements.
	noise := e.Fill / ((1 - e.Fill) * e.Probed) // the variance if it held none
	share := (e.Passed/e.Probed-e.Fill)/(1-e.Fill) - m.Doubt*math.Sqrt(noise)
	trials := m.Faith / (2*noise + 1/e.Probed - 1/v.Unknown + 1e-9)
	rateHits, rateTrials := m.rate(v, e)
	unknown := v.Unknown * max(0, rateHits+trials*share) / (rateTrials + trials)
	return Lesser(ceiling, hits+Lesser(unknown, v.Unknown-(e.Probed-e.Passed)))
}

// probeBounds returns an interval for how many of the unknown elements the record has.
// It is of three standard deviations, so that intersecting it with the sample's
// takes next to nothing from the 95%.
func (p Probe) probeBounds(unknown float64) (least, most float64) {
	failed := p.Probed - p.Passed
	fewest, mostFailing := wilson(failed, p.Probed, 9)
	return unknown * max(0, 1-mostFailing/(1-p.Fill)), Lesser(unknown-failed, unknown*max(0, 1-fewest/(1-p.Fill)))
}
