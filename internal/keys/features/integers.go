package features

import "math"

// integerFeatures tell identifiers from quantities and flags, which are small whole numbers too.
var integerFeatures = []feature{
	{"child_counter", Either, func(v *view) float64 { return indicator(v.child.isCounter()) }},
	{"child_density", Either, func(v *view) float64 { return v.child.density() }},
	{"child_gaps", Either, func(v *view) float64 { return magnitude(v.child.Integers.Runs() - 1) }},
	{"child_has_zero", Either, func(v *view) float64 {
		return indicator(v.column(v.at).Integers != nil && v.column(v.at).Integers.Min() == 0)
	}},
	{"child_is_flag", Against, func(v *view) float64 {
		s := v.column(v.at).Integers
		return indicator(s != nil && s.Min() >= 0 && s.Max() <= 1)
	}},
	{"child_magnitude", Either, func(v *view) float64 { return magnitude(v.child.Integers.Max()) }},
	{"child_mostly_small", Either, func(v *view) float64 {
		s := v.child.Integers
		return indicator(v.Distinct > 2 && v.child.Mean != 0) * max(0, 1-2*ratio(v.child.Mean-float64(s.Min()), span(s)-1))
	}},
	// Where a parent is made when it is first needed, later rows refer to later parents.
	{"grows_with_own_id", Either, func(v *view) float64 { return v.growth() }},
	{"grows_through_parent", For, func(v *view) float64 { return v.growth() * v.coverage() * v.unnamed() }},
	{"several_in_a_cell", For, func(v *view) float64 { return indicator(v.child.IsList && v.Reading == "" && v.Distinct > 10) }},
	{"parent_counter", Either, func(v *view) float64 { return indicator(v.parent.isCounter()) }},
	{"parent_density", Either, func(v *view) float64 { return v.parent.density() }},
	{"same_least", Either, func(v *view) float64 { return indicator(v.child.Integers.Min() == v.parent.Integers.Min()) }},
	{"same_greatest", For, func(v *view) float64 { return indicator(v.child.Integers.Max() == v.parent.Integers.Max()) }},
	{"reach", For, func(v *view) float64 { return ratio(v.parent.Integers.Rank(v.child.Integers.Max()), v.ToDistinct) }},
	{"spread", For, func(v *view) float64 {
		return ratio(between(v.parent.Integers, v.child.Integers.Min(), v.child.Integers.Max()), float64(v.ToDistinct))
	}},
	// If each value were drawn evenly from the parent's keys, these say how unlikely it is that none came lower, or higher.
	{"starts_late", Against, func(v *view) float64 {
		return v.surprise(between(v.parent.Integers, v.child.Integers.Min(), v.parent.Integers.Max()))
	}},
	{"ends_early", Against, func(v *view) float64 { return v.surprise(float64(v.parent.Integers.Rank(v.child.Integers.Max()))) }},
	{"rows_off_centre", Against, func(v *view) float64 {
		return indicator(v.child.Mean != 0) * 2 * math.Abs(0.5-ratio(float64(v.parent.Integers.Rank(int64(v.child.Mean))), float64(v.ToDistinct)))
	}},
	{"years_in_a_counter", Against, func(v *view) float64 {
		return indicator(v.child.Integers.Min() >= 1800 && v.child.Integers.Max() <= 2200 && v.parent.Integers.Min() < 1000)
	}},
	{"round_numbers", Against, func(v *view) float64 {
		s := v.child.Integers
		return indicator(s.Min()%5 == 0 && s.Max()%5 == 0 && s.Runs() == v.child.Distinct) * v.parent.density()
	}},
	{"runs_past_parent", Against, func(v *view) float64 { return indicator(v.child.Integers.Max() > v.parent.Integers.Max()) }},
	{"orphans_outside_range", Against, func(v *view) float64 {
		inside := between(v.child.Integers, v.parent.Integers.Min(), v.parent.Integers.Max())
		return 4 * min(v.orphanShare(), mostOrphans, 1-ratio(inside, float64(v.child.Distinct)))
	}},
}

func (v *view) growth() float64 {
	return indicator(!v.isUnique()) * max(0, 2*v.column(v.at).Trend-1)
}

// surprise grows with how unlikely it is that all of the child's values fall among so many of the parent's keys.
func (v *view) surprise(keys float64) float64 {
	return Soften(-float64(v.Shared)*math.Log(max(1e-9, ratio(keys, float64(v.ToDistinct))))) / 2 * v.unnamed()
}
