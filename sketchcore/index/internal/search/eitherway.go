package search

import "github.com/gbkmv/gbkmv/sketchcore/index/internal/format"

// An Overlap is the public one, with the key as it is stored.
type Overlap struct {
	Key                  format.Key
	Size                 int64
	Shared, Lower, Upper float64
}

// EitherWay visits the records that share at least the threshold of the query or
// of themselves, in their stored order. A record of one element needs only one hit,
// so no filter applies, and every record with a hit gets an estimate.
func (s *Searcher) EitherWay(threshold float64, visit func(Overlap)) error {
	if err := s.Collect(1e-9/max(1, s.size), false); err != nil {
		return err
	}
	for i := range s.Found {
		f := &s.Found[i]
		b, at := s.cache.records[f.ID/format.BlockEntries].Load(), f.ID%format.BlockEntries
		size, v := float64(b.Counts[at].Size), &s.views[f.tier]
		e := f.evidence(b.Counts[at].Residual)
		shared := f.overlap
		lower, upper := v.Bounds(&e)
		if s.paper == nil && 2*e.Residual < v.Unknown {
			var atLeast float64
			shared, atLeast = s.model.OverlapFromRecord(&e, size, s.ix.Tau())
			shared, lower = min(shared, upper), max(lower, atLeast)
		}
		// Two elements of the query may share a fingerprint, and count twice.
		shared, lower, upper = min(shared, size), min(lower, size), min(upper, size)
		if shared >= threshold*min(size, s.size)*(1-1e-12) {
			visit(Overlap{b.Keys.At(at), int64(size), shared, min(lower, shared), max(upper, shared)})
		}
	}
	return nil
}
