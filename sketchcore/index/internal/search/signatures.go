package search

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
)

// Signatures are read and cached in chunks of so many bytes.
const signatureChunk = 8192

// A prober tests the elements of a query that a tier does not know against the
// signatures of its records.
type prober struct {
	unsampled []unsampled
	points    [format.MaxTiers][]uint64 // those to probe in each tier, once it has a candidate
	last      [format.MaxTiers]uint64   // no point lies beyond
	prepared  [format.MaxTiers]bool
	joined    []byte // a signature that lies in several chunks
}

// An unsampled element of the query is unknown to the tiers beyond its reach.
type unsampled struct {
	fingerprint uint64
	reach       uint8
}

func (p *prober) resetProbes() { p.unsampled, p.prepared = p.unsampled[:0], [format.MaxTiers]bool{} }

// noteUnsampled adds those of the fingerprints that are not sampled, as yet without a reach.
func (s *Searcher) noteUnsampled(fingerprints []uint64) []unsampled {
	start, limit := len(s.unsampled), s.ix.Limit
	s.unsampled = slices.Grow(s.unsampled, len(fingerprints))
	added, n := s.unsampled[start:start+len(fingerprints)], 0
	for _, fingerprint := range fingerprints {
		added[n] = unsampled{fingerprint: fingerprint}
		if fingerprint > limit {
			n++
		}
	}
	s.unsampled = s.unsampled[:start+n]
	return added[:n]
}

// prepare chooses a tier's points. Of a large query it takes the lowest, which are
// a uniform sample and lie at the start of every signature.
func (s *Searcher) prepare(t int) {
	last := s.ix.LastPoint()
	if share := estimate.MostProbes / s.views[t].Unknown; share < 1 {
		last = min(last, uint64(math.Ldexp(share, 63))<<1)
	}
	points, n := slices.Grow(s.points[t][:0], len(s.unsampled))[:len(s.unsampled)], 0
	for _, u := range s.unsampled {
		point := format.SignaturePoint(u.fingerprint)
		points[n] = point
		if point <= last && int(u.reach) <= t {
			n++
		}
	}
	s.points[t], s.last[t], s.prepared[t] = points[:n], last, true
}

// probeSignature fills in e.Probe for a record of tier t. With flawlessOnly it gives
// up, leaving the Probe zero, as soon as an element fails.
func (s *Searcher) probeSignature(signature format.Signature, t int, e *estimate.Evidence, flawlessOnly bool) error {
	if !s.prepared[t] {
		s.prepare(t)
	}
	points := s.points[t]
	if len(points) == 0 || signature.Length == 0 {
		return nil
	}
	data, err := s.signatureBytes(signature.Offset, signature.Offset+int64(format.SignatureBit(s.last[t], signature.Length)/8)+1)
	if data == nil {
		return err
	}
	passed := 0
	for i, point := range points {
		bit := format.SignatureBit(point, signature.Length)
		passed += int(data[bit/8] >> (bit % 8) & 1)
		if flawlessOnly && passed <= i {
			return nil
		}
	}
	// The fill of a short signature strays far from what is expected of it.
	const mostCounted = 512
	var fill float64
	if len(data) <= mostCounted {
		fill = float64(onesIn(data)) / float64(8*len(data))
	} else {
		fill = format.ExpectedFill(e.Residual, signature.Length)
	}
	e.Probe = estimate.Probe{Probed: float64(len(points)), Passed: float64(passed), Fill: float64(float32(min(max(fill, 0.01), 0.999)))}
	return nil
}

func onesIn(data []byte) (n int) {
	for ; len(data) >= 8; data = data[8:] {
		n += bits.OnesCount64(binary.LittleEndian.Uint64(data))
	}
	for _, b := range data {
		n += bits.OnesCount8(b)
	}
	return n
}

// signatureBytes returns a part of the signatures, which is valid until the next call.
// It is nil if reading it has been put off.
func (s *Searcher) signatureBytes(from, to int64) ([]byte, error) {
	s.joined = s.joined[:0]
	for start := from - from%signatureChunk; start < to; start += signatureChunk {
		chunk := s.cache.signatures[start/signatureChunk].Load()
		if chunk == nil {
			if s.defers(s.ix.Signatures(start, to+(signatureChunk-to%signatureChunk)%signatureChunk)) {
				return nil, nil
			}
			data, err := s.ix.ReadSignatures(start, start+signatureChunk)
			if err != nil {
				return nil, err
			}
			chunk = &data
			s.cache.signatures[start/signatureChunk].Store(chunk)
			s.cache.bytes.Add(signatureChunk)
		}
		part := (*chunk)[max(from-start, 0):min(to-start, signatureChunk)]
		if int64(len(part)) == to-from {
			return part, nil
		}
		s.joined = append(s.joined, part...)
	}
	return s.joined, nil
}
