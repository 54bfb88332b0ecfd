package features

import (
	"math"
	"slices"
)

// overlapFeatures say how the two sets of values meet, and how that compares with the child's other candidates.
var overlapFeatures = []feature{
	{"bias", func(*view) float64 { return 1 }},
	{"composite", func(v *view) float64 { return indicator(v.IsComposite()) }},
	{"nameless", func(v *view) float64 { return indicator(v.names.IsBlank(v.at)) }},
	{"fit", func(v *view) float64 { return max(0, v.fit()) / 2 }},
	{"misfit", func(v *view) float64 { return max(0, -v.fit()) / 2 }},
	{"fit_per_value", func(v *view) float64 { return Soften(v.Values/float64(max(1, v.Shared))) / 2 }},
	{"fit_below_best", func(v *view) float64 { return max(0, v.rivals.fit-v.fit()) / 2 }},
	{"fit_above_next", func(v *view) float64 { return min(3, max(0, v.fit()-v.rivals.secondFit)) / 2 }},
	{"rivals", func(v *view) float64 { return 2 * magnitude(v.rivals.count-1) }},
	{"larger_than_smallest_rival", func(v *view) float64 { return magnitude(float64(v.ToDistinct)/float64(v.rivals.smallest) - 1) }},
	{"coverage", func(v *view) float64 { return v.coverage() }},
	{"covers_all", func(v *view) float64 { return indicator(v.Shared >= v.ToDistinct) }},
	{"unused_keys", func(v *view) float64 { return magnitude(float64(v.ToDistinct)/float64(max(1, v.Shared)) - 1) }},
	{"coverage_of_possible", func(v *view) float64 { return ratio(v.Shared, min(v.ToDistinct, v.from.Rows-v.child.Nulls)) }},
	{"values", func(v *view) float64 { return magnitude(v.Shared) }},
	{"one_value", func(v *view) float64 { return indicator(v.Distinct == 1) }},
	{"few_values", func(v *view) float64 { return 1 / float64(max(1, v.Shared)) }},
	{"rows_per_value", func(v *view) float64 {
		return magnitude(float64(v.from.Rows-v.child.Nulls)/float64(max(1, v.Distinct)) - 1)
	}},
	{"name", (*view).name},
	{"name_plain", func(v *view) float64 { return max(0, v.name()-0.6) / 0.4 }},
	{"name_below_best_rival", func(v *view) float64 { return v.rivals.name - v.name() }},
}

// dirtFeatures say what had to be forgiven.
var dirtFeatures = []feature{
	{"has_orphans", (*view).hasOrphans},
	{"orphan_share", func(v *view) float64 { return 4 * v.orphanShare() }},
	{"orphan_share_unnamed", func(v *view) float64 { return 4 * v.orphanShare() * v.unnamed() }},
	{"has_orphans_unnamed", func(v *view) float64 { return v.hasOrphans() * v.unnamed() }},
	{"clean_rival_as_well_named", func(v *view) float64 {
		return v.hasOrphans() * indicator(v.rivals.cleanName >= max(0.5, v.name()-0.05))
	}},
	{"clean_rival_fits_as_well", func(v *view) float64 { return v.hasOrphans() * indicator(v.rivals.cleanFit >= max(1, v.fit()-0.5)) }},
	{"has_duplicates", func(v *view) float64 { return indicator(v.Duplicates > 0) }},
	{"duplicate_share", func(v *view) float64 {
		return 4 * ratio(v.ExtraRows, v.ToDistinct+v.ExtraRows) * indicator(v.Repetition == Clashes)
	}},
	{"duplicates_are_copies", func(v *view) float64 { return indicator(v.Duplicates > 0 && v.Repetition == Copies) }},
	{"duplicates_are_versions", func(v *view) float64 { return indicator(v.Duplicates > 0 && v.Repetition >= History) }},
	{"duplicates_in_own_identifier", func(v *view) float64 { return indicator(v.Duplicates > 0) * v.keySaid.owns }},
	{"has_no_parent_marker", func(v *view) float64 { return indicator(len(v.NoParent) > 0) }},
	{"no_parent_marker_unnamed", func(v *view) float64 { return indicator(len(v.NoParent) > 0) * v.unnamed() }},
	{"respelled", func(v *view) float64 { return indicator(v.Reading != "") }},
	{"respelled_unnamed", func(v *view) float64 { return indicator(v.Reading != "") * v.unnamed() }},
	{"conditional", func(v *view) float64 { return indicator(v.Condition != nil) }},
	{"condition_names_parent", func(v *view) float64 { return indicator(v.Condition != nil) * v.name() }},
	{"copied_from_parent_row", func(v *view) float64 { return indicator(v.SameRow >= 0.9 && !v.toPrimary()) }},
}

// tableFeatures describe the two tables, and the place of the columns among their keys.
var tableFeatures = []feature{
	{"tables", func(v *view) float64 { return magnitude(v.folderSizes[v.folders[v.From]]) }},
	{"tables_unnamed", func(v *view) float64 { return magnitude(v.folderSizes[v.folders[v.From]]) * v.unnamed() }},
	{"other_folder", (*view).otherFolder},
	{"other_folder_size", func(v *view) float64 {
		return 2 * v.otherFolder() * magnitude(min(v.folderSizes[v.folders[v.From]], v.folderSizes[v.folders[v.To]])-1)
	}},
	{"other_folder_despite_own", func(v *view) float64 { return v.otherFolder() * indicator(v.rivals.sameFolder) }},
	{"self", func(v *view) float64 { return indicator(v.From == v.To) }},
	{"self_tree", func(v *view) float64 { return indicator(v.Shape == Tree) }},
	{"self_tangle", func(v *view) float64 { return indicator(v.Shape == Tangle) }},
	{"self_mirror", func(v *view) float64 { return indicator(v.From == v.To && v.isTwin()) }},
	{"child_unique", func(v *view) float64 { return indicator(v.isUnique() && v.Distinct > 1) }},
	{"child_is_primary", func(v *view) float64 { return indicator(v.isOwnKey()) }},
	{"child_in_primary", func(v *view) float64 { return indicator(!v.isOwnKey() && Within(v.FromColumns, v.from.Primary)) }},
	{"child_table_keyless", func(v *view) float64 { return indicator(len(v.from.Primary) == 0) }},
	{"child_rows", func(v *view) float64 { return magnitude(v.from.Rows) }},
	{"child_table_width", func(v *view) float64 { return 2 * magnitude(len(v.from.Columns)) }},
	{"parent_not_primary", func(v *view) float64 { return indicator(!v.toPrimary()) }},
	{"parent_in_primary", func(v *view) float64 { return indicator(!v.toPrimary() && Within(v.ToColumns, v.to.Primary)) }},
	{"parent_keys", func(v *view) float64 { return magnitude(v.ToDistinct) }},
	{"parent_few_keys", func(v *view) float64 { return 1 / float64(max(1, v.ToDistinct)) }},
	{"parent_table_width", func(v *view) float64 { return 2 * magnitude(len(v.to.Columns)) }},
	{"parent_has_label", func(v *view) float64 { return indicator(hasLabel(v.to, v.ToColumns)) }},
	{"table_extends_parent", func(v *view) float64 { return indicator(v.names.Extends(v.From, v.To)) }},
	{"parent_extends_table", func(v *view) float64 { return indicator(v.names.Extends(v.To, v.From)) }},
	{"table_names_parent", func(v *view) float64 { return indicator(v.From != v.To) * v.names.Kinship(v.From, v.To) }},
	{"parent_name_words", func(v *view) float64 { return float64(min(4, v.names.TableWords(v.To))) / 3 }},
}

// childFeatures say whether one column looks like a reference at all.
var childFeatures = []feature{
	{"text", func(v *view) float64 { return indicator(v.child.Kind == Text && v.child.Integers == nil) }},
	{"text_length", func(v *view) float64 { return indicator(v.child.Integers == nil) * magnitude(v.child.Length) }},
	{"text_spaces", func(v *view) float64 { return some(v.child.Spaces) }},
	{"temporal", func(v *view) float64 { return indicator(v.child.Kind == Temporal) }},
	{"retyped", func(v *view) float64 { return indicator(v.isRetyped()) }},
	{"retyped_unnamed", func(v *view) float64 { return indicator(v.isRetyped()) * v.unnamed() }},
	{"first_column", func(v *view) float64 { return indicator(v.at.Column == 0) }},
	{"position", func(v *view) float64 { return 2 * magnitude(v.at.Column) }},
	{"has_nulls", func(v *view) float64 { return indicator(v.child.Nulls > 0) }},
	{"null_share", func(v *view) float64 { return ratio(v.child.Nulls, v.from.Rows) }},
	{"skew", func(v *view) float64 { return 2 * magnitude(v.child.Collision*float64(v.Distinct)-1) }},
	{"clustered", func(v *view) float64 { return max(0, v.child.Stays-v.child.Collision) }},
	{"columns_of_like_values", func(v *view) float64 { return 2 * magnitude(v.likeColumns()) }},
}

// parentFeatures say whether a unique column is a key by design.
var parentFeatures = []feature{
	{"parent_first_column", func(v *view) float64 { return indicator(v.key.Column == 0) }},
	{"parent_position", func(v *view) float64 { return 2 * magnitude(v.key.Column) }},
	{"parent_has_nulls", func(v *view) float64 { return indicator(v.parent.Nulls > 0) }},
	{"parent_unique_by_accident", func(v *view) float64 {
		return indicator(!v.toPrimary() && !v.LooksDesigned(v.To, v.key.Column))
	}},
	{"parent_marked", func(v *view) float64 { return v.keySaid.marked }},
	{"parent_named_for_its_table", func(v *view) float64 { return v.keySaid.owns }},
	{"parent_named_for_another", func(v *view) float64 { return max(0, v.keySaid.claimedElsewhere-v.keySaid.owns) }},
	{"parent_is_measure", func(v *view) float64 { return indicator(v.names.IsMeasure(v.key)) }},
}

// integerFeatures tell identifiers from quantities and flags, which are small whole numbers too.
var integerFeatures = []feature{
	{"child_counter", func(v *view) float64 { return indicator(v.child.isCounter()) }},
	{"child_density", func(v *view) float64 { return v.child.density() }},
	{"child_gaps", func(v *view) float64 { return magnitude(v.child.Integers.Runs() - 1) }},
	{"child_has_zero", func(v *view) float64 {
		return indicator(v.column(v.at).Integers != nil && v.column(v.at).Integers.Min() == 0)
	}},
	{"child_is_flag", func(v *view) float64 {
		s := v.column(v.at).Integers
		return indicator(s != nil && s.Min() >= 0 && s.Max() <= 1)
	}},
	{"child_magnitude", func(v *view) float64 { return magnitude(v.child.Integers.Max()) }},
	{"child_sorted", func(v *view) float64 { return indicator(v.Distinct > 2 && v.child.Rises+v.child.Stays > 0.99) }},
	{"child_counts_up", func(v *view) float64 { return indicator(!v.isUnique()) * max(0, 2*v.child.Rises-1) }},
	{"child_mostly_small", func(v *view) float64 {
		s := v.child.Integers
		return indicator(v.Distinct > 2 && v.child.Mean != 0) * max(0, 1-2*ratio(v.child.Mean-float64(s.Min()), span(s)-1))
	}},
	{"parent_counter", func(v *view) float64 { return indicator(v.parent.isCounter()) }},
	{"parent_density", func(v *view) float64 { return v.parent.density() }},
	{"same_least", func(v *view) float64 { return indicator(v.child.Integers.Min() == v.parent.Integers.Min()) }},
	{"same_greatest", func(v *view) float64 { return indicator(v.child.Integers.Max() == v.parent.Integers.Max()) }},
	{"reach", func(v *view) float64 { return ratio(v.parent.Integers.Rank(v.child.Integers.Max()), v.ToDistinct) }},
	{"spread", func(v *view) float64 {
		return ratio(between(v.parent.Integers, v.child.Integers.Min(), v.child.Integers.Max()), float64(v.ToDistinct))
	}},
	{"runs_past_parent", func(v *view) float64 { return indicator(v.child.Integers.Max() > v.parent.Integers.Max()) }},
	{"orphans_outside_range", func(v *view) float64 {
		inside := between(v.child.Integers, v.parent.Integers.Min(), v.parent.Integers.Max())
		return 4 * min(v.orphanShare(), 1-ratio(inside, float64(v.child.Distinct)))
	}},
}

// oneToOneFeatures are for a child that is a key itself. They tell an extension of a table from two tables that
// number their rows alike, and say which of two with the same keys is the parent.
var oneToOneFeatures = []feature{
	{"twin", func(v *view) float64 { return indicator(v.isTwin()) }},
	{"own_counter", func(v *view) float64 { return indicator(v.child.isCounter() && v.Distinct > 1) }},
	{"own_counter_same_name", func(v *view) float64 {
		return indicator(v.child.isCounter() && v.Match.Same) * (1 - max(v.said.claimedElsewhere, v.keySaid.owns))
	}},
	{"own_key_fit", func(v *view) float64 { return indicator(v.isOwnKey()) * max(0, v.fit()) / 2 }},
	{"own_key_named_for_parent", func(v *view) float64 { return indicator(v.isOwnKey()) * v.Match.Table.Strength() }},
	{"own_identifier", func(v *view) float64 { return v.said.owns }},
	{"own_label", func(v *view) float64 { return indicator(v.isOwnKey() && hasLabel(v.from, v.FromColumns)) }},
	{"twin_wider", func(v *view) float64 {
		return indicator(v.isTwin()) * math.Tanh(math.Log(float64(len(v.to.Columns))/float64(len(v.from.Columns))))
	}},
}

// likeColumns counts the other columns of the child's table with about as many values of the same type. A table of
// statistics has dozens of them.
func (v *view) likeColumns() (count int) {
	const nearby = 10 // looking no further keeps a very wide table cheap
	columns := v.from.Columns[max(0, v.at.Column-nearby):min(len(v.from.Columns), v.at.Column+nearby+1)]
	own := v.column(v.at)
	for i := range columns {
		if c := &columns[i]; c != own && c.Type == own.Type && c.Distinct <= 3*own.Distinct && own.Distinct <= 3*c.Distinct {
			count++
		}
	}
	return count
}

// compositeFeatures are for references of several columns.
var compositeFeatures = []feature{
	{"width", func(v *view) float64 { return float64(len(v.FromColumns) - 2) }},
	{"oversized", func(v *view) float64 { return indicator(v.Oversized) }},
	{"snapshots", func(v *view) float64 { return indicator(v.Repetition == Snapshots) }},
	{"parts_fit", func(v *view) float64 { return v.PartsFit / 2 }},
	{"parts_by_chance", func(v *view) float64 { return v.Chance }},
	{"parts_apart", func(v *view) float64 {
		return 2 * magnitude(slices.Max(v.FromColumns)-slices.Min(v.FromColumns)+1-len(v.FromColumns))
	}},
	{"parent_parts_late", func(v *view) float64 { return 2 * magnitude(slices.Max(v.ToColumns)+1-len(v.ToColumns)) }},
	{"parts_weakest_name", func(v *view) float64 {
		return v.leastOfParts(func(i int) float64 { return v.names.MatchPart(v.childAt(i), v.parentAt(i)) })
	}},
	{"parts_one_role", func(v *view) float64 { return indicator(v.hasOneRole()) }},
	{"parts_marked", func(v *view) float64 {
		return v.leastOfParts(func(i int) float64 { return v.namesOf(v.childAt(i)).marked })
	}},
	{"part_temporal", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.column(v.parentAt(i)).Kind == Temporal) })
	}},
	{"part_measure", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.names.IsMeasure(v.childAt(i))) })
	}},
	{"part_constant", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return indicator(v.column(v.childAt(i)).Distinct == 1) })
	}},
	{"part_names_parent", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return v.names.Match(v.childAt(i), v.parentAt(i)).Table.Strength() })
	}},
	{"part_identifies_parent", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return v.namesOf(v.parentAt(i)).owns })
	}},
	{"part_identifies_child", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return v.namesOf(v.childAt(i)).owns })
	}},
	{"part_nearly_unique", func(v *view) float64 {
		return v.mostOfParts(func(i int) float64 { return ratio(v.column(v.parentAt(i)).Distinct, v.ToDistinct) })
	}},
	{"parent_scoped", func(v *view) float64 {
		return indicator(v.names.IsScoped(v.To) && slices.Equal(v.ToColumns, []int{0, 1}))
	}},
	{"parent_has_simple_key", func(v *view) float64 { return indicator(len(v.to.Primary) == 1) }},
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
