// Package inclusion finds the columns that contain one another.
//
// The sketches in the tables' facts settle or refute nearly every pair of columns. What is left is put to a counter,
// in a few rounds. The package reads no table itself.
//
//  1. One scan has profiled every column. A column of up to 4,096 distinct values is whole in its sketch, and one of
//     dense integers in a bitmap. One that looks like a key keeps all its hashes while there is room.
//  2. Candidates come from an inverted index of the sketches, so the work does not grow with the square of the columns.
//  3. Counts, ranges, lengths, first bytes or the sketches refute most of them. At threshold 1 that is certain. Below
//     it, a pair is also dropped when the upper bound of its containment is under the threshold.
//  4. The pairs that are still open are counted exactly.
//  5. Wider inclusions are built from those one column narrower. A sample of each candidate's tuples is looked for in
//     its container, and what survives is counted. An estimate saves only that counting.
package inclusion

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Column is that of package known.
type Column = known.Column

// Pair is that of package known.
type Pair = known.Pair

// A Finder searches some tables. It adds what it learns to them, and so is not safe for concurrent use.
type Finder struct {
	Tables  *known.Tables
	Counter count.Counter
	// Threads bounds the goroutines that compare sketches.
	Threads int
}

// A Search says which inclusion dependencies to find.
type Search struct {
	// Threshold is the least containment to report, above 0 and at most 1.
	Threshold float64
	// MinDistinct leaves out contained columns with fewer distinct values.
	MinDistinct int64
	// Estimate skips the second scan. Pairs that need it are reported with bounds
	// if their estimate reaches the threshold, or if there is no estimate.
	Estimate bool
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

func (in Inclusion) pair() Pair { return Pair{From: in.From, To: in.To} }

func counted(p Pair, shared int64) Inclusion {
	containment := float64(shared) / float64(p.From.Distinct)
	return Inclusion{From: p.From, To: p.To, Containment: containment, IsExact: true, Shared: shared, Lower: containment, Upper: containment}
}

// inOrder compares two inclusions by the places of their plain columns among the tables.
func inOrder(a, b Inclusion) int {
	if a.From.Plain() != b.From.Plain() {
		return known.Compare(a.From.Plain(), b.From.Plain())
	}
	return known.Compare(a.To.Plain(), b.To.Plain())
}

// Inclusions yields the pairs of different columns whose containment reaches the threshold, in the tables' order.
// Columns without values take no part. Where a pair fits better by the characters in its files than by the values
// that were made of them, it is given with the derived columns.
func (f *Finder) Inclusions(ctx context.Context, opts Search, yield func(Inclusion) error) error {
	var columns, containers []*Column
	for _, t := range f.Tables.All {
		for _, col := range t.Columns {
			columns = append(columns, col)
			if col.Distinct > 0 {
				containers = append(containers, col)
			}
		}
	}
	written, err := f.writtenInclusions(ctx, columns, opts)
	if err != nil {
		return err
	}
	admit := func(_, _ *Column) bool { return true }
	err = f.search(ctx, f.newMatching(opts.queries(columns), containers, opts.Threshold), opts, admit, func(in Inclusion) error {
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
		mayHaveMore := !col.IsExact && !s.Estimate && col.Values() >= s.MinDistinct
		return col.Distinct == 0 || col.Distinct < s.MinDistinct && !mayHaveMore
	})
}

// search yields the inclusions among the admitted pairs of a matching. It lists the candidates twice, to verify and
// to yield them, in place of storing them: there may be billions.
func (f *Finder) search(ctx context.Context, m matching, opts Search, admit func(from, to *Column) bool, yield func(Inclusion) error) error {
	isOpen := func(col *Column) bool { return !col.IsWhole() }
	var verified map[Pair]int64
	if !opts.Estimate && (slices.ContainsFunc(m.queries, isOpen) || slices.ContainsFunc(m.index.containers, isOpen)) {
		var open []Pair
		err := m.each(ctx, true, func(from, to *Column) (Inclusion, bool) {
			return Inclusion{From: from, To: to}, (isOpen(from) || isOpen(to)) && admit(from, to) && !catalog.Refuted(from.Column, to.Column, opts.Threshold)
		}, func(in Inclusion) error {
			open = append(open, in.pair())
			return nil
		})
		if err == nil {
			verified, err = f.verify(ctx, open, opts.Threshold)
		}
		if err != nil {
			return err
		}
	}
	return m.each(ctx, false, func(from, to *Column) (Inclusion, bool) {
		if from.Distinct < opts.MinDistinct || !admit(from, to) {
			return Inclusion{}, false
		}
		return measure(Pair{From: from, To: to}, &opts, verified)
	}, yield)
}

// measure reports whether the pair is to be yielded.
func measure(p Pair, opts *Search, verified map[Pair]int64) (Inclusion, bool) {
	const fewValues = 8 // which are quicker to look up than to refute
	var shared int64
	switch isWhole := p.From.IsWhole() && p.To.IsWhole(); {
	case !isWhole && !opts.Estimate:
		shared = verified[p]
	case (!isWhole || p.From.Distinct > fewValues) && p.IsRefuted(opts.Threshold):
		return Inclusion{}, false
	case !isWhole:
		in := estimated(p.From.Sketch, p.To.Sketch)
		in.From, in.To = p.From, p.To
		return in, math.IsNaN(in.Containment) || in.Containment >= opts.Threshold
	default:
		shared, _ = p.Shared()
	}
	in := counted(p, shared)
	return in, in.Containment >= opts.Threshold
}

// estimated gives the containment of one sketch in another, with its bounds.
func estimated(from, to *sketchcore.Sketch) (in Inclusion) {
	comparison, _ := sketchcore.Compare(to, from) // no plans, so no error
	estimate, hasEvidence := comparison.Containment()
	in.Containment = estimate
	in.IsExact = comparison.IsExact()
	if !hasEvidence {
		in.Containment = math.NaN()
	}
	in.Lower, in.Upper, _ = comparison.Bounds(0.95)
	return in
}
