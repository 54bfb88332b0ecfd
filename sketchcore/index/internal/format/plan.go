package format

import (
	"math"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/estimate"
)

// The limits of the format.
const (
	MaxTiers     = 12
	MaxRecords   = math.MaxInt32
	BlockEntries = 128 // records or elements in a block
)

// A Plan says which elements an index keeps, and how to estimate the rest.
//
// Records fall into tiers by mass, heaviest first. An element with a reach of r
// is in the buffer of the first r tiers: heavy records contain the most
// queries, so an element may be worth its bits there and not in the others. An
// element whose fingerprint is at most limit is kept in every tier, and in
// those beyond its reach it is part of the sample. Each element's reach is
// stored with it, in the dictionary.
type Plan struct {
	Tiering
	Signing
	ID     uint64 // names the plan; kept by updates and by indexes built from it
	Layout Layout
	Width  uint              // the bits of a hash that make its fingerprint
	Limit  uint64            // the largest sampled fingerprint
	Models [2]estimate.Model // by use
}

// A Use of the index. In a join the query is a stored record, of which less is
// known than of a search's, so each use has its own model.
type Use int

// The two uses.
const (
	Searching Use = iota
	Joining
)

// DefaultModels are those of a plan that has not been calibrated.
var DefaultModels = [2]estimate.Model{estimate.DefaultModel, estimate.DefaultModel}

// JoinReach is an element's reach for a stored query of tier t. An element that
// the query has only by sampling stands for its unknown ones, even in the tiers
// that have it in their buffer.
func JoinReach(reach uint8, t int) uint8 {
	if int(reach) > t {
		return reach
	}
	return 0
}

// Fingerprint returns the leading bits of a hash, by which the index knows it.
func (p *Plan) Fingerprint(hash uint64) uint64 { return hash >> (64 - p.Width) }

// LastFingerprint returns the largest that there is.
func (p *Plan) LastFingerprint() uint64 { return p.Fingerprint(math.MaxUint64) }

// Sampled returns 1 if the fingerprint is in the sample, and otherwise 0. As an
// index, that spares a branch which no processor could predict.
func (p *Plan) Sampled(fingerprint uint64) uint8 {
	if fingerprint <= p.Limit {
		return 1
	}
	return 0
}

// Complete reports whether every element is kept.
func (p *Plan) Complete() bool { return p.Limit == p.LastFingerprint() }

// Exact reports whether every element is kept under its whole hash.
func (p *Plan) Exact() bool { return p.Complete() && p.Width == 64 }

// Tau is the share of all hashes that are sampled.
func (p *Plan) Tau() float64 { return math.Ldexp(float64(p.Limit)+1, -int(p.Width)) }

// SetTau sets the limit so that this share of all hashes is sampled.
func (p *Plan) SetTau(tau float64) {
	p.Limit = p.LastFingerprint()
	if tau < 1 {
		p.Limit = uint64(max(0, math.Ldexp(tau, int(p.Width))-1))
	}
}

// Cover returns the number of tiers whose records an element's list includes.
func (p *Plan) Cover(fingerprint uint64, reach uint8) int {
	if fingerprint <= p.Limit {
		return len(p.Floors)
	}
	return int(reach)
}

// A Layout is a way of storing the kept elements.
type Layout uint8

// The layouts, which the public package describes.
const (
	Packed Layout = iota
	Paper
)
