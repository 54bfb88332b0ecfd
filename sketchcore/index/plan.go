package index

import "math"

const (
	maxTiers     = 12
	maxRecords   = math.MaxInt32
	blockEntries = 128 // records or elements in a block
)

// A plan says which elements an index keeps, and how to estimate the rest.
//
// Records fall into tiers by mass, heaviest first. An element with a reach of r
// is in the buffer of the first r tiers: heavy records contain the most
// queries, so an element may be worth its bits there and not in the others. An
// element whose fingerprint is at most limit is kept in every tier, and in
// those beyond its reach it is part of the sample. Each element's reach is
// stored with it, in the dictionary.
type plan struct {
	tiering
	id     uint64 // names the plan; kept by updates and by indexes built from it
	layout Layout
	width  uint     // the bits of a hash that make its fingerprint
	limit  uint64   // the largest sampled fingerprint
	models [2]model // by use
}

// A use of the index. In a join the query is a stored record, of which less is
// known than of a search's, so each use has its own model.
type use int

const (
	searching use = iota
	joining
)

var defaultModels = [2]model{defaultModel, defaultModel}

// joinReach is an element's reach for a stored query of tier t. An element that
// the query has only by sampling stands for its unknown ones, even in the tiers
// that have it in their buffer.
func joinReach(reach uint8, t int) uint8 {
	if int(reach) > t {
		return reach
	}
	return 0
}

func (p *plan) fingerprint(hash uint64) uint64 { return hash >> (64 - p.width) }

func (p *plan) lastFingerprint() uint64 { return p.fingerprint(math.MaxUint64) }

// sampled returns 1 if the fingerprint is in the sample, and otherwise 0. As an
// index, that spares a branch which no processor could predict.
func (p *plan) sampled(fingerprint uint64) uint8 {
	if fingerprint <= p.limit {
		return 1
	}
	return 0
}

// complete reports whether every element is kept.
func (p *plan) complete() bool { return p.limit == p.lastFingerprint() }

func (p *plan) exact() bool { return p.complete() && p.width == 64 }

// tau is the share of all hashes that are sampled.
func (p *plan) tau() float64 { return math.Ldexp(float64(p.limit)+1, -int(p.width)) }

func (p *plan) setTau(tau float64) {
	p.limit = p.lastFingerprint()
	if tau < 1 {
		p.limit = uint64(max(0, math.Ldexp(tau, int(p.width))-1))
	}
}

// cover returns the number of tiers whose records an element's list includes.
func (p *plan) cover(fingerprint uint64, reach uint8) int {
	if fingerprint <= p.limit {
		return len(p.floors)
	}
	return int(reach)
}
