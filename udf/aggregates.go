package udf

import (
	"bytes"
	"errors"
	"slices"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
	"github.com/gbkmv/gbkmv/sketchcore"
)

var aggregateFunctions = []function{
	{
		Function: &capi.Aggregate{
			Name: "gbkmv_build", Overloads: optional([]*capi.Type{capi.Any}, capi.BigInt, capi.Blob), Result: capi.Blob,
			New: func() capi.State { return new(buildState) }, Small: chunkSizing,
		},
		usage: "gbkmv_build(value [, k or plan])",
		description: "The sketch of the distinct values, as a BLOB. It keeps k hashes (4096 by default) and is exact up to " +
			"k values. With a plan it is a GB-KMV sketch. NULLs are passed over; no values give the sketch of the empty set.",
		example: "SELECT gbkmv_cardinality(gbkmv_build(i % 100)) FROM range(1000) t(i)",
	},
	{
		Function: &capi.Aggregate{
			Name: "gbkmv_merge", Overloads: optional([]*capi.Type{capi.Blob}), Result: capi.Blob,
			New: func() capi.State { return new(mergeState) },
		},
		usage: "gbkmv_merge(sketch)",
		description: "The sketch of the union: the same bytes as one built from all the values. Where k differs the result " +
			"has the smallest. Sketches of different plans are an error.",
		example: "SELECT gbkmv_cardinality(gbkmv_merge(s)) FROM (VALUES (gbkmv_sketch([1, 2])), (gbkmv_sketch([2, 3]))) t(s)",
	},
	{
		Function: &capi.Aggregate{
			Name: "gbkmv_profile", Overloads: optional([]*capi.Type{capi.Any}, capi.BigInt),
			Result: capi.ListOf(capi.StructOf(profileFields...)),
			New:    func() capi.State { return new(profileState) },
		},
		usage: "gbkmv_profile(row [, k])",
		description: "Profiles every column in one scan. Pass a table's name or a struct. Gives a list of column_name, " +
			"column_type, row_count, null_count, distinct_count, is_exact, min_value, max_value and sketch. The list is " +
			"empty when there are no rows.",
		example: "SELECT unnest(gbkmv_profile(t), max_depth := 2) FROM (VALUES (1, 'a'), (2, NULL)) t(id, code)",
	},
	{
		Function: &capi.Aggregate{
			Name: "gbkmv_plan", Overloads: optional([]*capi.Type{capi.Any, capi.Any}, capi.Any), Result: capi.Blob,
			New: func() capi.State { return new(planState) },
		},
		usage: "gbkmv_plan(key, element [, budget])",
		description: "The plan for a collection of sets, as a BLOB: the global hash threshold that fits the budget, and the " +
			"frequent elements to keep exactly. element is one element of the record named by key, or a list of them. " +
			"All pairs of key and element are held in memory.",
		example: "SELECT gbkmv_describe(gbkmv_plan(i // 50, i % 997, 0.1)) FROM range(10000) t(i)",
	},
}

// A buildState is a group that has outgrown the small form. It starts as a bare
// list, since a query may have very many.
type buildState struct {
	sizing sizing // zero until the first row
	few    []uint64
	feeder *column.Feeder // nil while few has it all
}

const mostFew = 32

func (s *buildState) size(next sizing) error {
	if s.sizing != (sizing{}) {
		return s.sizing.agree(next)
	}
	err := next.check()
	if err == nil {
		s.sizing = next
	}
	return err
}

// whole returns a feeder with all that the state has, and only reads the state.
func (s *buildState) whole() *column.Feeder {
	if s.feeder != nil {
		return s.feeder
	}
	feeder := new(column.Feeder)
	if builder, err := s.sizing.builder(); err == nil { // else there was no row
		feeder.Builder = *builder
	}
	feeder.Builder.Add(s.few...)
	return feeder
}

// roomFor reports whether n more hashes fit in few, and otherwise leaves a feeder.
func (s *buildState) roomFor(n int) bool {
	if len(s.few)+n > mostFew {
		s.feeder, s.few = s.whole(), nil
	}
	return s.feeder == nil
}

func (s *buildState) Update(b *capi.Batch, args []column.Vector) error {
	next, err := runSizing(b, args)
	if err == nil {
		err = s.size(next)
	}
	switch {
	case err != nil:
	case s.roomFor(args[0].Len):
		s.few = append(s.few, b.Hasher.Elements(&args[0])...)
	default:
		s.feeder.Add(&b.Hasher, &args[0])
	}
	return err
}

func (s *buildState) Merge(state capi.State) error {
	other := state.(*buildState)
	switch err := s.size(other.sizing); {
	case err != nil:
		return err
	case other.feeder != nil:
		s.feeder, s.few = s.whole(), nil
		return s.feeder.Builder.Merge(other.feeder.Builder.Sketch())
	}
	s.add(other.few)
	return nil
}

func (s *buildState) add(hashes []uint64) {
	if s.roomFor(len(hashes)) {
		s.few = append(s.few, hashes...)
	} else {
		s.feeder.Builder.Add(hashes...)
	}
}

func (s *buildState) Result() (any, error) {
	if s.feeder != nil {
		return s.feeder.Builder.Sketch().Bytes(), nil
	}
	distinct := slices.Compact(hashset.Sort(slices.Clone(s.few)))
	return s.sizing.AppendResult(make([]byte, 0, 64+9*len(distinct)), distinct), nil
}

// chunkSizing and the methods below give gbkmv_build its small form.
func chunkSizing(b *capi.Batch, args []column.Vector) capi.Sizing {
	s, err := runSizing(b, args)
	if err != nil || s.check() != nil {
		return nil
	}
	return s
}

func (s sizing) Key() any {
	if s.plan != nil {
		return s.plan.ID()
	}
	return s.k
}

func (s sizing) AddTo(state capi.State, hashes []uint64) error {
	group := state.(*buildState)
	err := group.size(s)
	if err == nil {
		group.add(hashes)
	}
	return err
}

func (s sizing) AppendResult(blob []byte, hashes []uint64) []byte {
	return inplace.AppendSketch(blob, int(s.k), s.plan, hashes)
}

type mergeState struct{ builder sketchcore.Builder }

func (s *mergeState) Update(_ *capi.Batch, args []column.Vector) error {
	for row := range args[0].Len {
		if args[0].IsNull(row) {
			continue
		}
		sketch, err := sketchcore.ParseSketch(args[0].Raw(row))
		if err != nil {
			return err
		}
		if err := s.builder.Merge(sketch); err != nil {
			return err
		}
	}
	return nil
}

func (s *mergeState) Merge(other capi.State) error {
	return s.builder.Merge(other.(*mergeState).builder.Sketch())
}

func (s *mergeState) Result() (any, error) { return s.builder.Sketch().Bytes(), nil }

type planState struct {
	planner  sketchcore.Planner
	budget   sketchcore.Budget
	budgeted bool
}

func (s *planState) setBudget(budget sketchcore.Budget) error {
	if s.budgeted && budget != s.budget {
		return errors.New("the budget must be the same in every row of a group")
	}
	s.budget, s.budgeted = budget, true
	return nil
}

func (s *planState) readBudget(v *column.Vector) error {
	for row := range v.Len {
		if row > 0 && v.Type.Kind < column.Struct && !v.IsNull(row) && bytes.Equal(v.Raw(row), v.Raw(0)) {
			continue
		}
		budget, err := budgetAt(v, row)
		if err != nil {
			return err
		}
		if err := s.setBudget(budget); err != nil {
			return err
		}
	}
	return nil
}

func (s *planState) Update(b *capi.Batch, args []column.Vector) error {
	if len(args) == 3 {
		if err := s.readBudget(&args[2]); err != nil {
			return err
		}
	}
	keys, elements := append([]uint64(nil), b.Hasher.Rows(&args[0])...), &args[1]
	var singles []uint64
	if elements.Type.Kind != column.List {
		singles = b.Hasher.Rows(elements)
	}
	for row, key := range keys {
		switch {
		case !args[0].Valid(row):
			return errors.New("a record's key is NULL")
		case !elements.Valid(row):
		case singles != nil:
			s.planner.Add(key, singles[row])
		default:
			items := elements.Items(row)
			s.planner.Add(key, b.Hasher.Elements(&items)...)
		}
	}
	return nil
}

func (s *planState) Merge(state capi.State) error {
	other := state.(*planState)
	s.planner.Merge(&other.planner)
	return s.setBudget(other.budget)
}

func (s *planState) Result() (any, error) { return s.planner.Plan(s.budget).Bytes(), nil }
