package features

import "slices"

// compositeFeatures are for references of several columns.
var compositeFeatures = []feature{
	{"width", Either, func(v *view) float64 { return float64(len(v.FromColumns) - 2) }},
	{"oversized", Either, func(v *view) float64 { return indicator(v.Oversized) }},
	{"settles_duplicates", For, func(v *view) float64 {
		return indicator(slices.ContainsFunc(v.repeating[[2]int{v.From, v.To}], func(part *Evidence) bool { return part.Narrows(v.Candidate) }))
	}},
	{"snapshots", For, func(v *view) float64 { return indicator(v.Repetition == Snapshots) }},
	{"within_own_scope", For, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.childAt(i) == v.parentAt(i)) }) * v.Match.Strength
	}},
	{"parts_fit", For, func(v *view) float64 { return v.PartsFit / 2 }},
	{"parts_by_chance", Against, func(v *view) float64 { return v.Chance }},
	{"parts_apart", Against, func(v *view) float64 {
		return 2 * magnitude(slices.Max(v.FromColumns)-slices.Min(v.FromColumns)+1-len(v.FromColumns))
	}},
	{"parent_parts_late", Against, func(v *view) float64 { return 2 * magnitude(slices.Max(v.ToColumns)+1-len(v.ToColumns)) }},
	{"parts_weakest_name", For, func(v *view) float64 {
		return v.leastOfParts(func(i int) float64 { return v.names.MatchPart(v.childAt(i), v.parentAt(i)) })
	}},
	{"parts_marked", For, func(v *view) float64 {
		return v.leastOfParts(func(i int) float64 { return v.namesOf(v.childAt(i)).marked })
	}},
	{"part_temporal", Either, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.column(v.parentAt(i)).Kind == Temporal) })
	}},
	{"part_measure", Against, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.isMeasure(v.childAt(i))) })
	}},
	{"part_constant", Either, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.column(v.childAt(i)).Distinct == 1) })
	}},
	{"part_names_parent", For, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return v.names.Match(v.childAt(i), v.parentAt(i)).Table.Strength() })
	}},
	{"part_identifies_parent", For, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return v.namesOf(v.parentAt(i)).owns })
	}},
	{"part_identifies_child", Against, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return v.namesOf(v.childAt(i)).owns })
	}},
	{"part_nearly_unique", Either, func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return ratio(v.column(v.parentAt(i)).Distinct, v.ToDistinct) })
	}},
	{"parent_has_simple_key", Against, func(v *view) float64 { return indicator(len(v.to.Primary) == 1) }},
}

func (v *view) mostOfParts(of func(part int) float64) (most float64) {
	for i := range v.FromColumns {
		most = max(most, of(i))
	}
	return most
}

func (v *view) leastOfParts(of func(part int) float64) float64 {
	return 1 - v.mostOfParts(func(i int) float64 { return 1 - of(i) })
}
