package inclusion

import (
	"context"
	"math"
	"slices"
	"sync"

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

func (in Inclusion) pair() Pair { return Pair{in.From, in.To} }

func counted(p Pair, shared int64) Inclusion {
	containment := float64(shared) / float64(p.From.Distinct)
	return Inclusion{From: p.From, To: p.To, Containment: containment, IsExact: true, Shared: shared, Lower: containment, Upper: containment}
}

// inOrder compares two inclusions by the places of their plain columns in the catalog.
func inOrder(a, b Inclusion) int {
	if a.From.Plain() != b.From.Plain() {
		return byID(a.From.Plain(), b.From.Plain())
	}
	return byID(a.To.Plain(), b.To.Plain())
}

// Inclusions yields the pairs of different columns whose containment reaches the threshold, in the catalog's order.
// Columns without values take no part. Where a pair fits better by the characters in its files than by the values
// that were made of them, it is given with the derived columns. Inclusions is not safe for concurrent use.
func (c *Catalog) Inclusions(ctx context.Context, opts Search, yield func(Inclusion) error) error {
	var columns, containers []*Column
	for _, t := range c.Tables {
		for _, col := range t.Columns {
			columns = append(columns, col)
			if col.Distinct > 0 && (opts.Container == nil || opts.Container(col)) {
				containers = append(containers, col)
			}
		}
	}
	var written []Inclusion
	if opts.Pair == nil {
		var err error
		written, err = c.writtenInclusions(ctx, columns, opts)
		if err != nil {
			return err
		}
	}
	var mutex sync.Mutex
	admit := func(from, to *Column) bool {
		if opts.Pair == nil {
			return true
		}
		mutex.Lock()
		defer mutex.Unlock()
		return opts.Pair(from, to)
	}
	err := c.search(ctx, c.newMatching(opts.queries(columns), containers, opts.Threshold), opts, admit, func(in Inclusion) error {
		for len(written) > 0 && inOrder(written[0], in) <= 0 {
			next := written[0]
			written = written[1:]
			if inOrder(next, in) < 0 {
				if err := yield(next); err != nil {
					return err
				}
			} else if next.Containment > in.Containment {
				in = next
			}
		}
		return yield(in)
	})
	for i := 0; err == nil && i < len(written); i++ {
		err = yield(written[i])
	}
	return err
}

// queries keeps the columns that may have enough values to be reported as contained.
func (s *Search) queries(columns []*Column) []*Column {
	return slices.DeleteFunc(slices.Clone(columns), func(col *Column) bool {
		mayHaveMore := !col.IsExact && !s.Estimate && col.values() >= s.MinDistinct
		return col.Distinct == 0 || col.Distinct < s.MinDistinct && !mayHaveMore
	})
}

// search yields the inclusions among the admitted pairs of a matching. It lists the candidates twice, to verify and
// to yield them, in place of storing them: there may be billions.
func (c *Catalog) search(ctx context.Context, m matching, opts Search, admit func(from, to *Column) bool, yield func(Inclusion) error) error {
	isOpen := func(col *Column) bool { return !col.known() }
	var verified map[Pair]int64
	if !opts.Estimate && (slices.ContainsFunc(m.queries, isOpen) || slices.ContainsFunc(m.index.containers, isOpen)) {
		var open []Pair
		err := m.each(ctx, true, func(from, to *Column) (Inclusion, bool) {
			return Inclusion{From: from, To: to}, (isOpen(from) || isOpen(to)) && admit(from, to) && !Refuted(from, to, opts.Threshold)
		}, func(in Inclusion) error {
			open = append(open, in.pair())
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
		if from.Distinct < opts.MinDistinct || !admit(from, to) {
			return Inclusion{}, false
		}
		return measure(Pair{from, to}, &opts, verified)
	}, yield)
}

// measure reports whether the pair is to be yielded.
func measure(p Pair, opts *Search, verified map[Pair]int64) (Inclusion, bool) {
	const fewValues = 8 // which are quicker to look up than to refute
	var shared int64
	switch known := p.From.known() && p.To.known(); {
	case !known && !opts.Estimate:
		shared = verified[p]
	case (!known || p.From.Distinct > fewValues) && Refuted(p.From, p.To, opts.Threshold):
		return Inclusion{}, false
	case !known:
		in := estimated(p.From.Sketch, p.To.Sketch)
		in.From, in.To = p.From, p.To
		return in, math.IsNaN(in.Containment) || in.Containment >= opts.Threshold
	default:
		shared, _ = Shared(p.From, p.To)
	}
	in := counted(p, shared)
	return in, in.Containment >= opts.Threshold
}

// estimated gives the containment of one sketch in another, with its bounds.
func estimated(from, to *sketchcore.Sketch) (in Inclusion) {
	comparison, _ := sketchcore.Compare(to, from) // no plans, so no error
	estimate, hasEvidence := comparison.Containment()
	in.Containment, in.IsExact = estimate, comparison.IsExact()
	if !hasEvidence {
		in.Containment = math.NaN()
	}
	in.Lower, in.Upper, _ = comparison.Bounds(0.95)
	return in
}
