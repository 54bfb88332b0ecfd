package features

import (
	"math"
	"slices"
)

// overlapFeatures say how the two sets of values meet, and how that compares with the child's other candidates.
var overlapFeatures = []feature{
	{"bias", Either, func(*view) float64 { return 1 }},
	{"composite", Either, func(v *view) float64 { return indicator(v.IsComposite()) }},
	{"nameless", Either, func(v *view) float64 { return indicator(v.names.IsBlank(v.at)) }},
	{"fit", For, func(v *view) float64 { return max(0, v.fit()) / 2 }},
	{"misfit", Against, func(v *view) float64 { return max(0, -v.fit()) / 2 }},
	{"fit_per_value", For, func(v *view) float64 { return Soften(v.Values/float64(max(1, v.Shared))) / 2 }},
	{"fit_below_best", Against, func(v *view) float64 { return max(0, v.rivals.fit-v.fit()) / 2 * (1 - 0.7*v.name()) }},
	{"fit_above_next", For, func(v *view) float64 { return min(3, max(0, v.fit()-v.rivals.secondFit)) / 2 }},
	{"rivals", Either, func(v *view) float64 { return 2 * magnitude(v.rivals.count-1) }},
	{"larger_than_smallest_rival", Against, func(v *view) float64 { return magnitude(float64(v.ToDistinct)/float64(v.rivals.smallest) - 1) }},
	{"coverage", For, func(v *view) float64 { return v.coverage() }},
	{"covers_all", For, func(v *view) float64 { return indicator(v.Shared >= v.ToDistinct) }},
	{"unused_keys", Against, func(v *view) float64 { return magnitude(float64(v.ToDistinct)/float64(max(1, v.Shared)) - 1) }},
	{"coverage_of_possible", For, func(v *view) float64 { return ratio(v.Shared, min(v.ToDistinct, v.from.Rows-v.child.Nulls)) }},
	{"fewer_values_than_even_use", Either, func(v *view) float64 { return max(0, 1-float64(v.Distinct)/v.evenUse()) }},
	{"as_many_values_as_even_use", For, func(v *view) float64 {
		return math.Exp(-math.Abs(float64(v.Distinct)-v.evenUse())/math.Sqrt(v.evenUse())) * (1 - 1/float64(max(1, v.Distinct)))
	}},
	{"values", Either, func(v *view) float64 { return magnitude(v.Shared) }},
	{"one_value", Either, func(v *view) float64 { return indicator(v.Distinct == 1) }},
	{"few_values", Either, func(v *view) float64 { return 1 / float64(max(1, v.Shared)) }},
	{"rows_per_value", Either, func(v *view) float64 {
		return magnitude(float64(v.from.Rows-v.child.Nulls)/float64(max(1, v.Distinct)) - 1)
	}},
	{"codes_unnamed", For, func(v *view) float64 { return v.codes() * v.unnamed() * indicator(!v.isUnique()) }},
	{"codes_of_other_key", For, func(v *view) float64 { return v.codes() * v.name() * indicator(!v.toPrimary() && v.SameRow < 0.9) }},
	{"name", For, (*view).name},
	{"name_plain", For, func(v *view) float64 { return max(0, v.name()-0.6) / 0.4 }},
	{"name_and_values_agree", For, func(v *view) float64 {
		return indicator(v.name() >= 0.7 && v.toPrimary() && !v.isUnique() && v.Shared == v.Distinct) * v.coverage() * some(max(0, v.Values)/10)
	}},
	{"name_below_best_rival", Against, func(v *view) float64 { return v.rivals.name - v.name() }},
}

// Beyond mostOrphans, more orphans do not count against a well-named key: the user's threshold says how many may be.
const mostOrphans = 0.35

// dirtFeatures say what had to be forgiven.
var dirtFeatures = []feature{
	{"has_orphans", Against, func(v *view) float64 { return some(math.Log1p(500*v.orphanShare()) / 3) }},
	{"orphan_share", Against, func(v *view) float64 { return 4 * min(v.orphanShare(), mostOrphans) }},
	{"orphan_share_unnamed", Against, func(v *view) float64 { return 4 * v.orphanShare() * v.unnamed() }},
	{"has_orphans_unnamed", Against, func(v *view) float64 { return v.hasOrphans() * v.unnamed() }},
	{"clean_rival_as_well_named", Against, func(v *view) float64 {
		return v.hasOrphans() * indicator(v.rivals.cleanName >= max(0.5, v.name()-0.05))
	}},
	{"clean_rival_fits_as_well", Against, func(v *view) float64 { return v.hasOrphans() * indicator(v.rivals.cleanFit >= max(1, v.fit()-0.5)) }},
	{"has_duplicates", Against, func(v *view) float64 { return indicator(v.Duplicates > 0) }},
	{"unique_rival_as_well_named", Against, func(v *view) float64 {
		return indicator(v.Duplicates > 0 && v.Repetition == Clashes && v.rivals.uniqueName >= max(0.5, v.name()-0.05))
	}},
	{"duplicate_share", Against, func(v *view) float64 {
		return 4 * ratio(v.ExtraRows, v.ToDistinct+v.ExtraRows) * indicator(v.Repetition == Clashes)
	}},
	{"duplicates_are_copies", For, func(v *view) float64 { return indicator(v.Duplicates > 0 && v.Repetition == Copies) }},
	{"duplicates_are_versions", Either, func(v *view) float64 { return indicator(v.Duplicates > 0 && v.Repetition >= History) }},
	{"wider_key_fits", Against, func(v *view) float64 {
		found, _ := v.widerKey()
		return indicator(found)
	}},
	{"wider_key_named", Against, func(v *view) float64 {
		_, named := v.widerKey()
		return named
	}},
	{"has_no_parent_marker", Either, func(v *view) float64 { return indicator(len(v.NoParent) > 0) }},
	{"no_parent_marker_unnamed", Against, func(v *view) float64 { return indicator(len(v.NoParent) > 0) * v.unnamed() }},
	{"respelled", Against, func(v *view) float64 { return indicator(v.Reading != "") }},
	{"respelled_unnamed", Against, func(v *view) float64 { return indicator(v.Reading != "") * v.unnamed() }},
	{"respelled_despite_plain_match", Against, func(v *view) float64 { return indicator(v.Reading != "" && slices.Contains(v.rivals.plain, v.To)) }},
	{"conditional", Either, func(v *view) float64 { return indicator(v.Condition != nil) }},
	{"condition_names_parent", For, func(v *view) float64 { return indicator(v.Condition != nil) * v.name() }},
	{"copied_from_parent_row", Against, func(v *view) float64 { return indicator(v.SameRow >= 0.9 && !v.toPrimary()) }},
}

// tableFeatures describe the two tables, and the place of the columns among their keys.
var tableFeatures = []feature{
	{"tables", Either, func(v *view) float64 { return magnitude(v.layerSizes[v.layers[v.From]]) }},
	{"tables_unnamed", Against, func(v *view) float64 { return magnitude(v.layerSizes[v.layers[v.From]]) * v.unnamed() }},
	{"other_folder", Against, (*view).otherFolder},
	{"other_folder_size", Against, func(v *view) float64 {
		return 2 * v.otherFolder() * magnitude(min(v.folderSizes[v.folders[v.From]], v.folderSizes[v.folders[v.To]])-1)
	}},
	{"other_folder_despite_own", Against, func(v *view) float64 { return v.otherFolder() * indicator(v.rivals.sameFolder) }},
	{"self", Either, func(v *view) float64 { return indicator(v.From == v.To) }},
	{"self_tree", For, func(v *view) float64 { return indicator(v.Shape == Tree) }},
	{"self_tangle", Against, func(v *view) float64 { return indicator(v.Shape == Tangle) }},
	{"self_mirror", Against, func(v *view) float64 { return indicator(v.From == v.To && v.isTwin()) }},
	{"child_unique", Either, func(v *view) float64 { return indicator(v.isUnique()) * (1 - 1/math.Sqrt(float64(max(1, v.Distinct)))) }},
	{"child_is_primary", Either, func(v *view) float64 { return indicator(v.isOwnKey()) }},
	{"child_in_primary", Either, func(v *view) float64 { return indicator(!v.isOwnKey() && Within(v.FromColumns, v.from.Primary)) }},
	{"child_table_keyless", Either, func(v *view) float64 { return indicator(len(v.from.Primary) == 0) }},
	{"child_table_width", Either, func(v *view) float64 { return 2 * magnitude(len(v.from.Columns)) }},
	{"parent_not_primary", Against, func(v *view) float64 { return indicator(!v.toPrimary()) }},
	{"parent_in_primary", For, func(v *view) float64 { return indicator(!v.toPrimary() && Within(v.ToColumns, v.to.Primary)) }},
	{"parent_keys", Either, func(v *view) float64 { return magnitude(v.ToDistinct) }},
	{"parent_size_common", Against, func(v *view) float64 {
		return 2 * magnitude(v.tablesOfSize[[2]int64{int64(v.layers[v.To]), v.to.Rows}]-1) * v.unnamed()
	}},
	{"parent_few_keys", Either, func(v *view) float64 { return 1 / float64(max(1, v.ToDistinct)) }},
	{"parent_table_width", Either, func(v *view) float64 { return 2 * magnitude(len(v.to.Columns)) }},
	{"parent_smaller", For, func(v *view) float64 { return math.Tanh(math.Log(float64(1+v.from.Rows) / float64(1+v.to.Rows))) }},
	{"parent_has_label", For, func(v *view) float64 { return indicator(hasLabel(v.to, v.ToColumns)) }},
	{"table_extends_parent", For, func(v *view) float64 { return indicator(v.names.Extends(v.From, v.To)) }},
	{"parent_extends_table", Against, func(v *view) float64 { return indicator(v.names.Extends(v.To, v.From)) }},
	{"table_names_parent", For, func(v *view) float64 { return indicator(v.From != v.To) * v.names.Kinship(v.From, v.To) }},
}

// childFeatures say whether one column looks like a reference at all.
var childFeatures = []feature{
	{"text", Either, func(v *view) float64 { return indicator(v.child.Kind == Text && v.child.Integers == nil) }},
	{"text_length", Either, func(v *view) float64 { return indicator(v.child.Integers == nil) * magnitude(v.child.Length) }},
	{"text_spaces", Against, func(v *view) float64 { return some(v.child.Spaces) }},
	{"temporal", Against, func(v *view) float64 { return indicator(v.child.Kind == Temporal && !isToCalendar(v)) }},
	{"retyped", Against, func(v *view) float64 { return indicator(v.isRetyped()) }},
	{"retyped_unnamed", Against, func(v *view) float64 { return indicator(v.isRetyped()) * v.unnamed() }},
	{"first_column", Either, func(v *view) float64 { return indicator(v.at.Column == 0) }},
	{"position", Against, func(v *view) float64 { return 2 * magnitude(v.at.Column) }},
	{"has_nulls", Either, func(v *view) float64 { return indicator(v.child.Nulls > 0) }},
	{"null_share", Either, func(v *view) float64 { return ratio(v.child.Nulls, v.from.Rows) }},
	{"skew", Either, func(v *view) float64 { return 2 * magnitude(v.child.Collision*float64(v.Distinct)-1) }},
	{"among_leading_columns", Either, (*view).isLeading},
	{"columns_of_like_values", Against, func(v *view) float64 { return 2 * magnitude(v.likeColumns()) }},
}

// parentFeatures say whether a unique column is a key by design.
var parentFeatures = []feature{
	{"parent_first_column", For, func(v *view) float64 { return indicator(v.key.Column == 0) }},
	{"parent_position", Against, func(v *view) float64 { return 2 * magnitude(v.key.Column) }},
	{"parent_has_nulls", Against, func(v *view) float64 { return indicator(v.parent.Nulls > 0) }},
	{"parent_unique_by_accident", Against, func(v *view) float64 {
		return indicator(!v.toPrimary() && !v.LooksDesigned(v.To, v.key.Column))
	}},
	{"parent_marked", For, func(v *view) float64 { return v.keySaid.marked }},
	{"parent_named_for_its_table", For, func(v *view) float64 { return v.keySaid.owns }},
	{"parent_named_for_another", Against, func(v *view) float64 { return max(0, v.keySaid.claimedElsewhere-v.keySaid.owns) }},
	{"parent_is_measure", Against, func(v *view) float64 { return indicator(v.isMeasure(v.key)) }},
}

// oneToOneFeatures are for a child that is a key itself. They tell an extension of a table from two tables that
// number their rows alike, and say which of two with the same keys is the parent.
var oneToOneFeatures = []feature{
	{"twin", Either, func(v *view) float64 { return indicator(v.isTwin()) }},
	{"own_counter", Against, func(v *view) float64 { return indicator(isSingle(v) && v.child.isCounter() && v.Distinct > 1) }},
	{"own_counter_unnamed", Against, func(v *view) float64 { return indicator(isSingle(v) && v.child.isCounter()) * v.unnamed() }},
	{"own_key_fit", For, func(v *view) float64 { return indicator(v.isOwnKey()) * max(0, v.fit()) / 2 }},
	{"own_key_named_alike", For, func(v *view) float64 { return indicator(v.isOwnKey()) * v.name() * (1 - v.said.owns) }},
	{"own_key_scattered", For, func(v *view) float64 { return indicator(v.isOwnKey()) * v.scatter() }},
	{"subtypes_fill_parent", For, func(v *view) float64 { return indicator(v.fillsParent()) }},
	{"own_identifier", Against, func(v *view) float64 { return indicator(isSingle(v)) * v.said.owns }},
	{"own_label", Against, func(v *view) float64 {
		return indicator(v.isOwnKey() && hasLabel(v.from, v.FromColumns)) * (1 - v.Match.Table.Strength())
	}},
	{"twin_of_round_size", Against, func(v *view) float64 { return indicator(v.isTwin() && v.ToDistinct%50 == 0) * v.unnamed() }},
	{"alternate_key_unnamed", Against, func(v *view) float64 { return indicator(!v.toPrimary()) * v.unnamed() }},
	{"twin_wider", Either, func(v *view) float64 {
		return indicator(v.isTwin()) * math.Tanh(math.Log(float64(len(v.to.Columns))/float64(len(v.from.Columns))))
	}},
}

// evenUse is how many values the child would have, if each row picked one of the parent's keys at random.
func (v *view) evenUse() float64 {
	keys := float64(max(1, v.ToDistinct))
	return max(1, -keys*math.Expm1(-float64(v.from.Rows-v.child.Nulls)/keys))
}

// codes says, from 0 to 1, how many codes the two sides share, if those are nearly all of the child's. Unlike numbers
// and words, dozens of them are never there by chance.
func (v *view) codes() float64 {
	isCode := v.child.Kind == Text && v.child.Integers == nil && v.child.Spaces == 0 && v.child.Length >= 4 && !v.IsComposite()
	return indicator(isCode && v.Reading == "" && v.orphanShare() < 0.1) * some(float64(v.Shared)/50)
}

// scatter says, from 0 to 1, how plainly the child's keys were picked from the parent's, and not counted out on their
// own. Two counters may start at the same odd number, or step by ten, so integers must skip some of the parent's.
func (v *view) scatter() float64 {
	if v.IsComposite() || v.child.Integers == nil || v.parent.Integers == nil {
		return some(v.Values / 50)
	}
	among := between(v.parent.Integers, v.child.Integers.Min(), v.child.Integers.Max())
	return some(v.Values/6) * some(4*(1-ratio(float64(v.Shared), among))) * indicator(v.Shared == v.Distinct)
}

// fillsParent reports whether the child and the keys of other tables have just as many values together as the parent.
func (v *view) fillsParent() bool {
	if !v.isSubset(v.Evidence) {
		return false
	}
	sum := int64(0)
	for _, size := range v.subsets[v.Parent()] {
		sum += size
	}
	return sum == v.ToDistinct || 2*v.Distinct != v.ToDistinct && slices.Contains(v.subsets[v.Parent()], v.ToDistinct-v.Distinct)
}

// isLeading is 1 where only columns of its own kind stand between the table's start and the child. References
// tend to come before the attributes.
func (v *view) isLeading() float64 {
	for c := range min(v.at.Column, 8) {
		if v.from.Columns[c].Kind != v.column(v.at).Kind {
			return 0
		}
	}
	return indicator(v.at.Column < 8)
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
