package features

// nameFeatures are the plain facts of how one column's name meets those of the parent.
var nameFeatures = []feature{
	{"table_words_borrowed", For, func(v *view) float64 { return v.Match.Table.Borrowed }},
	{"table_words_unspoken", For, func(v *view) float64 { return v.Match.Table.Unspoken }},
	{"table_words_all", For, func(v *view) float64 { return indicator(v.Match.Table.Found+v.Match.Table.Borrowed > 0.99) }},
	{"table_head_found", For, func(v *view) float64 { return indicator(v.Match.Table.Head) }},
	{"table_only_of_kind", For, func(v *view) float64 { return indicator(v.Match.Table.OnlyOfKind) }},
	{"table_with_role", Either, func(v *view) float64 { return indicator(v.Match.Table.Roles > 0) }},
	{"table_other_subject", Against, func(v *view) float64 { return indicator(v.Match.Table.Subjects > 0) }},
	{"table_letters", For, func(v *view) float64 { return v.ofTable }},
	{"key_words_found", For, func(v *view) float64 { return v.Match.Key.Found * v.Match.Key.Likeness }},
	{"key_other_subject", Against, func(v *view) float64 { return indicator(v.Match.Key.Subjects > 0) }},
	{"own_letters_found", For, func(v *view) float64 { return v.ofItsWords }},
	{"same_name", For, func(v *view) float64 { return indicator(v.Match.Same) }},
	{"same_name_many_keys", Against, func(v *view) float64 {
		_, keys := v.names.Namesakes(v.at)
		return indicator(v.Match.Same) * 2 * magnitude(keys-1)
	}},
	{"same_marker", For, func(v *view) float64 { return indicator(v.Match.SameMarker) }},
	{"other_marker", Against, func(v *view) float64 { return indicator(v.Match.OtherMarker) }},
	{"agent_for_people", For, func(v *view) float64 { return indicator(v.Match.Agent) }},
	{"agent_for_users", For, func(v *view) float64 { return indicator(v.Match.User) }},
	{"relative_for_self", For, func(v *view) float64 { return indicator(v.Match.Relative) }},
	{"same_topic", For, func(v *view) float64 {
		same, _ := v.names.Topics(v.at, v.To)
		return indicator(same) * v.unnamed()
	}},
	{"other_topic", Against, func(v *view) float64 {
		_, different := v.names.Topics(v.at, v.To)
		return indicator(different) * v.unnamed()
	}},
	{"name_fits_another_table", Against, func(v *view) float64 { return indicator(!isToCalendar(v)) * max(0, v.said.claimed-v.name()) }},
	{"name_fits_another_better", Against, func(v *view) float64 { return indicator(v.name() > 0 && v.said.claimed > v.name()+0.01) }},
	{"marked", For, func(v *view) float64 { return v.said.marked }},
	{"marked_for_no_table", Either, func(v *view) float64 {
		return v.said.marked * (1 - max(v.rivals.name, v.said.claimed)) * indicator(!v.isOwnKey())
	}},
	{"measure", Against, func(v *view) float64 { return indicator(v.isMeasure(v.at)) }},
	{"flag", Against, func(v *view) float64 {
		set := v.column(v.at).Integers
		return indicator(set != nil && set.Min() >= 0 && set.Max() <= 1 && v.said.marked == 0)
	}},
	{"counts_things", Against, func(v *view) float64 { return indicator(v.countsThings()) }},
	{"number_for_prefixed_code", Against, func(v *view) float64 {
		return indicator(v.said.marked == 0 && v.Reading != "" && v.column(v.at).Kind == Integer && v.column(v.key).Kind == Text)
	}},
	{"generic", Either, func(v *view) float64 { return indicator(v.names.IsGeneric(v.at)) }},
	{"role", For, func(v *view) float64 { return indicator(v.names.IsRole(v.at)) }},
	{"unnamed_fit", Either, func(v *view) float64 { return v.unnamed() * max(0, v.fit()) / 2 }},
	{"unnamed_text", Either, func(v *view) float64 { return v.unnamed() * indicator(v.child.Integers == nil) }},
	{"namesakes", Either, func(v *view) float64 { return 2 * magnitude(v.namesakes()) }},
	// Forty columns named creator that all fit one key say more than any of them.
	{"namesakes_mean_fit", For, func(v *view) float64 {
		all := v.fitting[v.namesake(v.Evidence)]
		return indicator(all.columns > 1) * (all.fit - v.fit()) / (all.columns + 1) / 2
	}},
}

// namesakes counts the other columns of the child's name, apart from the parent's own.
func (v *view) namesakes() float64 {
	columns, _ := v.names.Namesakes(v.at)
	return max(0, float64(columns)-1-indicator(v.Match.Same))
}

func (v *view) countsThings() bool {
	return v.names.IsPlural(v.at) && v.column(v.at).Kind == Integer && !v.child.IsList && !v.Match.Same
}
