package inclusion

import (
	"context"
	"math"

	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Search says which inclusion dependencies to find.
type Search struct {
	// Threshold is the least containment to report, above 0 and at most 1.
	Threshold float64
	// MinDistinct leaves out contained columns with fewer distinct values.
	MinDistinct int64
	// Estimate skips the second scan. Pairs that need it are reported with bounds
	// if their estimate reaches the threshold, or if there is no estimate.
	Estimate bool
	// Container and Pair, where set, choose among the candidates before any is verified.
	Container func(to *Column) bool
	Pair      func(from, to *Column) bool
}

// An Inclusion says how many of the distinct values of From are in To. Unless it
// is an estimate, the Distinct of both columns is exact.
type Inclusion struct {
	From, To     *Column
	Containment  float64 // NaN for an estimate without evidence
	IsExact      bool
	Shared       int64   // if exact
	Lower, Upper float64 // at 95% confidence
}

// A pair is a query and a container, by id.
type pair struct{ from, to int32 }

// Inclusions yields the pairs of different columns whose containment reaches the
// threshold, in the catalog's order. Columns without values take no part. It is
// not safe for concurrent use.
func (c *Catalog) Inclusions(ctx context.Context, opts Search, yield func(Inclusion) error) error {
	var queries, containers []*Column
	complete := true
	for _, col := range c.columns {
		if col.Distinct == 0 {
			continue
		}
		complete = complete && col.known()
		if col.Distinct >= opts.MinDistinct || !col.IsExact && !opts.Estimate && col.Rows-col.Nulls >= opts.MinDistinct {
			queries = append(queries, col)
		}
		if opts.Container == nil || opts.Container(col) {
			containers = append(containers, col)
		}
	}
	// Candidates are listed again in place of being stored: there may be billions.
	m := matching{c, newCandidateIndex(queries, containers, opts.Threshold), queries, opts.Pair}
	var verified map[pair]int64
	if !complete && !opts.Estimate {
		var open []pair
		err := m.each(ctx, true, func(from, to *Column) (Inclusion, bool) {
			return Inclusion{From: from, To: to}, (!from.known() || !to.known()) && !Refuted(from, to, opts.Threshold)
		}, func(in Inclusion) error {
			open = append(open, pair{in.From.id, in.To.id})
			return nil
		})
		if err == nil {
			verified, err = c.verify(ctx, open, opts.Threshold)
		}
		if err != nil {
			return err
		}
	}
	return m.each(ctx, false, func(from, to *Column) (Inclusion, bool) {
		in, ok := measure(from, to, &opts, verified)
		return in, ok && from.Distinct >= opts.MinDistinct
	}, yield)
}

// measure reports whether the pair is to be yielded.
func measure(from, to *Column, opts *Search, verified map[pair]int64) (Inclusion, bool) {
	in, known := Inclusion{From: from, To: to, IsExact: true}, from.known() && to.known()
	switch {
	case !known && !opts.Estimate:
		in.Shared = verified[pair{from.id, to.id}]
	case (!known || from.Distinct > 8) && Refuted(from, to, opts.Threshold): // a few values are quicker to look up
		return in, false
	case !known:
		comparison, _ := sketchcore.Compare(to.Sketch, from.Sketch) // no plans, so no error
		estimate, hasEvidence := comparison.Containment()
		in.Containment = estimate
		if !hasEvidence {
			in.Containment = math.NaN()
		}
		in.Lower, in.Upper, _ = comparison.Bounds(0.95)
		in.IsExact = comparison.IsExact()
		return in, !hasEvidence || in.Containment >= opts.Threshold
	case from.small():
		in.Shared = to.shared(inplace.Hashes(from.Sketch))
	case to.small():
		in.Shared = from.shared(inplace.Hashes(to.Sketch))
	default:
		in.Shared = from.bitmap.shared(to.bitmap)
	}
	in.Containment = float64(in.Shared) / float64(from.Distinct)
	in.Lower, in.Upper = in.Containment, in.Containment
	return in, in.Containment >= opts.Threshold
}

// shared counts the ascending hashes that a known column has.
func (c *Column) shared(hashes []uint64) int64 {
	if c.bitmap != nil {
		return c.bitmap.sharedHashes(hashes)
	}
	return int64(hashset.Shared(inplace.Hashes(c.Sketch), hashes))
}
