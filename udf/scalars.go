package udf

import (
	"errors"
	"fmt"
	"math"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

var (
	oneSketch   = []*capi.Type{capi.Blob}
	twoSketches = []*capi.Type{capi.Blob, capi.Blob}
)

var scalarFunctions = []function{
	{
		Function: &capi.Scalar{
			Name: "gbkmv_sketch", Overloads: optional([]*capi.Type{capi.Any}, capi.BigInt, capi.Blob), Result: capi.Blob, Row: sketchList,
		},
		usage:       "gbkmv_sketch(list [, k or plan])",
		description: "The sketch of a list's items: the same bytes as gbkmv_build gives for them.",
		example:     "SELECT gbkmv_cardinality(gbkmv_sketch(['a', 'b', 'a']))",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_containment", Overloads: optional(twoSketches, capi.Varchar), Result: capi.Double,
			Row: comparing(estimating(sketchcore.Comparison.Containment, sketchcore.Comparison.PaperContainment)),
		},
		usage: "gbkmv_containment(container, query [, estimator = 'ratio'])",
		description: "The share of the query's distinct values that the container has, from 0 to 1, and exactly 1 for a " +
			"true inclusion. NULL where the sketches hold no evidence, as for an empty query. The estimator 'paper' " +
			"is the GB-KMV paper's.",
		example: "SELECT gbkmv_containment(gbkmv_sketch([1, 2, 3]), gbkmv_sketch([2, 3, 4, 5]))",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_contains", Overloads: optional(twoSketches, capi.Double), Result: capi.Boolean, Row: comparing(contains),
		},
		usage:       "gbkmv_contains(container, query [, threshold = 1])",
		description: "Whether gbkmv_containment reaches the threshold. Never FALSE for a true inclusion; NULL without evidence.",
		example:     "SELECT gbkmv_contains(gbkmv_sketch([1, 2, 3]), gbkmv_sketch(['2', '3']))",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_bounds", Overloads: optional(twoSketches, capi.Double), Row: comparing(bounds),
			Result: capi.StructOf(field("estimate", capi.Double), field("lower", capi.Double), field("upper", capi.Double),
				field("evidence", capi.BigInt), field("is_exact", capi.Boolean)),
		},
		usage: "gbkmv_bounds(container, query [, confidence = 0.95])",
		description: "The containment with its confidence interval: estimate, lower, upper, evidence (the number of the " +
			"query's values that could be looked up) and is_exact. Without evidence the estimate is NULL and the bounds 0 and 1.",
		example: "SELECT gbkmv_bounds(gbkmv_sketch(range(100000)), gbkmv_sketch(range(90000, 110000)))",
	},
	{
		Function:    &capi.Scalar{Name: "gbkmv_cardinality", Overloads: optional(oneSketch), Result: capi.BigInt, Row: cardinality},
		usage:       "gbkmv_cardinality(sketch)",
		description: "The number of distinct values. Beyond k its relative standard error is 1 / sqrt(k), 1.6% by default.",
		example:     "SELECT gbkmv_cardinality(gbkmv_sketch(range(100000)))",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_intersection", Overloads: optional(twoSketches, capi.Varchar), Result: capi.Double,
			Row: comparing(estimating(sketchcore.Comparison.Intersection, sketchcore.Comparison.PaperIntersection)),
		},
		usage:       "gbkmv_intersection(a, b [, estimator = 'ratio'])",
		description: "The number of distinct values that both have. NULL where none of the smaller set's values can be looked up.",
		example:     "SELECT gbkmv_intersection(gbkmv_sketch([1, 2, 3]), gbkmv_sketch([2, 3, 4]))",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_jaccard", Overloads: optional(twoSketches), Result: capi.Double,
			Row: comparing(func(c sketchcore.Comparison, _ *column.Vector, _ int) (any, error) { return orNull(c.Jaccard()), nil }),
		},
		usage:       "gbkmv_jaccard(a, b)",
		description: "The size of the intersection over that of the union. NULL where neither sketch holds a value.",
		example:     "SELECT gbkmv_jaccard(gbkmv_sketch([1, 2, 3]), gbkmv_sketch([2, 3, 4]))",
	},
	{
		Function: &capi.Scalar{
			Name: "gbkmv_describe", Overloads: optional(oneSketch), Row: describe,
			Result: capi.StructOf(field("kind", capi.Varchar), field("version", capi.BigInt), field("k", capi.BigInt),
				field("plan", capi.Varchar), field("tau", capi.Double), field("hashes", capi.BigInt), field("buffer", capi.BigInt),
				field("cardinality", capi.BigInt), field("is_exact", capi.Boolean), field("bytes", capi.BigInt)),
		},
		usage: "gbkmv_describe(sketch or plan)",
		description: "What a BLOB holds: kind ('sketch' or 'plan'), version (of its format), k, plan (its ID), tau (the " +
			"share of hashes kept), hashes, buffer (its number of buffer elements), cardinality, is_exact and bytes.",
		example: "SELECT gbkmv_describe(gbkmv_sketch(range(100000), 256))",
	},
	{
		Function: &capi.Scalar{Name: "gbkmv_hash", Overloads: optional([]*capi.Type{capi.Any}), Result: capi.UBigInt, Row: hash},
		usage:    "gbkmv_hash(value)",
		description: "The 64-bit element that stands for a value in a sketch. Joining on it compares columns of different " +
			"types by gbkmv's rules.",
		example: "SELECT gbkmv_hash(42.0) = gbkmv_hash('42')",
	},
}

func sketchList(b *capi.Batch, args []column.Vector, row int) (any, error) {
	if args[0].Type.Kind != column.List {
		return nil, fmt.Errorf("the argument must be a list, but is %s; gbkmv_build sketches a column", args[0].Type.Name)
	}
	sized, err := sizingAt(b, args, row)
	if err != nil {
		return nil, err
	}
	builder, err := sized.builder()
	if err != nil {
		return nil, err
	}
	items := args[0].Items(row)
	b.Hasher.Feed(builder, &items)
	return builder.Sketch().Bytes(), nil
}

func hash(b *capi.Batch, args []column.Vector, row int) (any, error) {
	if b.Memo == nil {
		b.Memo = b.Hasher.Rows(&args[0])
	}
	if !args[0].Valid(row) {
		return nil, nil
	}
	return b.Memo.([]uint64)[row], nil
}

// A measure is a function of two sketches. option is nil without a third argument.
type measure func(c sketchcore.Comparison, option *column.Vector, row int) (any, error)

func comparing(m measure) func(*capi.Batch, []column.Vector, int) (any, error) {
	return func(b *capi.Batch, args []column.Vector, row int) (any, error) {
		first, err := sketchAt(b, &args[0], row)
		if err != nil {
			return nil, fmt.Errorf("first argument: %w", err)
		}
		second, err := sketchAt(b, &args[1], row)
		if err != nil {
			return nil, fmt.Errorf("second argument: %w", err)
		}
		c, err := sketchcore.Compare(first, second)
		if err != nil {
			return nil, err
		}
		if len(args) == 2 {
			return m(c, nil, row)
		}
		return m(c, &args[2], row)
	}
}

func estimating(ratio, paper func(sketchcore.Comparison) (float64, bool)) measure {
	return func(c sketchcore.Comparison, name *column.Vector, row int) (any, error) {
		switch {
		case name == nil || string(name.Raw(row)) == "ratio":
			return orNull(ratio(c)), nil
		case string(name.Raw(row)) == "paper":
			return orNull(paper(c)), nil
		}
		return nil, fmt.Errorf("estimator must be 'ratio' or 'paper', not %q", name.Raw(row))
	}
}

func floatOr(option *column.Vector, row int, fallback float64) float64 {
	if option == nil {
		return fallback
	}
	return option.Float(row)
}

func contains(c sketchcore.Comparison, option *column.Vector, row int) (any, error) {
	threshold := floatOr(option, row, 1)
	if err := checkThreshold(threshold); err != nil {
		return nil, err
	}
	if estimate, known := c.Containment(); known {
		return estimate >= threshold, nil
	}
	return nil, nil
}

func bounds(c sketchcore.Comparison, option *column.Vector, row int) (any, error) {
	lower, upper, err := c.Bounds(floatOr(option, row, 0.95))
	return []any{orNull(c.Containment()), lower, upper, int64(c.Evidence()), c.IsExact()}, err
}

func size(s *sketchcore.Sketch) int64 { return int64(math.Round(min(s.Cardinality(), 1<<62))) }

func cardinality(b *capi.Batch, args []column.Vector, row int) (any, error) {
	s, err := sketchAt(b, &args[0], row)
	if err != nil {
		return nil, err
	}
	return size(s), nil
}

func describe(_ *capi.Batch, args []column.Vector, row int) (any, error) {
	data := args[0].Raw(row)
	version, bytes := int64(sketchcore.FormatVersion), int64(len(data))
	if plan, err := sketchcore.ParsePlan(data); err == nil {
		id, buffer := fmt.Sprintf("%016x", plan.ID()), int64(len(plan.Buffer()))
		return []any{"plan", version, nil, id, plan.Tau(), nil, buffer, nil, plan.Limit() == math.MaxUint64, bytes}, nil
	} else if !errors.Is(err, sketchcore.ErrForeign) && len(data) >= 4 {
		return nil, err
	}
	s, err := sketchcore.ParseSketch(data)
	if err != nil {
		return nil, err
	}
	var k, id any
	if s.K() > 0 {
		k = int64(s.K())
	}
	if s.PlanID() != 0 {
		id = fmt.Sprintf("%016x", s.PlanID())
	}
	return []any{"sketch", version, k, id, s.Tau(), int64(len(inplace.Hashes(s))), int64(s.Buffered()), size(s), s.IsExact(), bytes}, nil
}
