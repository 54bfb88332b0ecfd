package features

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// warehouseFeatures say what the two tables are for: a list of things, figures about them, or a copy.
var warehouseFeatures = []feature{
	{"upstream", Either, func(v *view) float64 { return indicator(v.isUpstream()) }},
	{"downstream", Against, func(v *view) float64 { return indicator(v.to.Layer > v.from.Layer && v.to.Folder == v.from.Folder) }},
	{"upstream_own_id_of_dimension", Against, func(v *view) float64 {
		return indicator(v.isUpstream() && v.isTwin() && (v.from.IsDimension || v.Match.Same))
	}},
	{"upstream_unnamed", Against, func(v *view) float64 { return indicator(v.isUpstream()) * v.unnamed() }},
	{"upstream_own_key", Against, func(v *view) float64 { return indicator(v.isUpstream() && v.isUnique()) }},
	{"upstream_despite_own_layer", Against, func(v *view) float64 { return indicator(v.isUpstream() && v.rivals.sameLayer) }},
	{"parent_named_dimension", For, func(v *view) float64 { return indicator(v.to.IsDimension) }},
	{"parent_named_fact", Against, func(v *view) float64 { return indicator(v.to.IsFact) }},
	{"parent_named_summary", Against, func(v *view) float64 { return indicator(v.to.IsSummary) * (1 - v.to.Calendar) }},
	{"parent_about_another", Against, func(v *view) float64 { return indicator(v.to.IsAboutAnother) }},
	{"parent_has_only_figures", Against, func(v *view) float64 { return v.figures[v.To] * v.figures[v.To] }},
	{"rival_has_fewer_figures", Against, func(v *view) float64 { return max(0, v.figures[v.To]-v.rivals.figures) }},
	{"parent_is_childs_summary", Against, func(v *view) float64 {
		return indicator(!v.isUnique() && v.Shared >= v.ToDistinct && v.rivals.figures < v.figures[v.To]) * v.figures[v.To]
	}},
	{"figures_unnamed", Against, func(v *view) float64 {
		return v.figures[v.To] * v.unnamed() * indicator(v.said.marked == 0 && !isToCalendar(v))
	}},
	{"count_among_figures", Against, func(v *view) float64 { return indicator(v.countsThings()) * v.figures[v.From] }},
	{"shared_attribute", Against, func(v *view) float64 {
		return indicator(!v.toPrimary() && v.key.Column > 1 && v.Match.Same && v.keySaid.owns == 0 && v.Match.Table.Found == 0)
	}},
	{"fact_to_dimension", For, func(v *view) float64 { return indicator((v.from.IsFact || v.from.IsSummary) && v.to.IsDimension) }},
	{"own_key_of_dimension", Against, func(v *view) float64 { return indicator(v.from.IsDimension && v.isUnique()) }},
	{"own_key_of_figures", For, func(v *view) float64 {
		return indicator(v.isUnique() && v.From != v.To) * v.name() * max(0, v.figures[v.From]-v.figures[v.To])
	}},
	{"own_key_to_figures", Against, func(v *view) float64 { return indicator(v.isUnique()) * max(0, v.figures[v.To]-v.figures[v.From]) }},
	{"about_parent", For, func(v *view) float64 { return indicator(v.from.IsAboutAnother && v.isUnique() && v.FromShare > 0) }},
	{"mostly_copied_from_parent", Either, func(v *view) float64 { return indicator(v.isUnique()) * v.FromShare }},
	{"carries_parent_columns", For, func(v *view) float64 { return indicator(!v.isUnique() && v.ToShare > 0) * v.namesOf(v.at).marked }},
	{"other_identifier_of_parent", For, func(v *view) float64 {
		return indicator(!v.toPrimary() && v.said.marked > 0 && v.keySaid.marked > 0) * v.name()
	}},
	{"layered", Either, func(v *view) float64 { return indicator(v.isLayered()) }},
	{"layered_other_identifier", For, func(v *view) float64 { return indicator(v.isLayered() && !v.toPrimary()) * v.codes() * v.name() }},
	{"layered_unnamed", For, func(v *view) float64 {
		return indicator(v.isLayered() && !v.isUnique() && v.Reading == "") * v.unnamed() * some(max(0, v.Values)/20)
	}},
	{"other_identifier_of_dimension", For, func(v *view) float64 { return indicator(!v.toPrimary() && v.to.IsDimension && v.said.marked > 0) }},
}

// calendarFeatures are for a date, or a number such as 20240131, in a table with a row for each day. Every date lies in
// a calendar, so what counts is whether people would slice the child's rows by it.
var calendarFeatures = []feature{
	{"calendar", For, func(v *view) float64 { return v.to.Calendar }},
	{"calendar_unnamed", For, func(v *view) float64 { return v.to.Calendar * v.unnamed() }},
	{"calendar_by_date", Either, func(v *view) float64 { return indicator(v.column(v.at).Kind == Temporal) }},
	{"calendar_by_time", Either, func(v *view) float64 { return indicator(v.column(v.at).HasTimeOfDay) }},
	{"calendar_of_figures", For, func(v *view) float64 { return max(v.figures[v.From], indicator(v.from.IsFact)) }},
	{"calendar_of_dimension", Against, func(v *view) float64 { return indicator(v.from.IsDimension) }},
	{"calendar_of_calendar", Against, func(v *view) float64 { return v.from.Calendar }},
	{"calendar_of_audit_time", Against, func(v *view) float64 { return indicator(v.names.IsAudit(v.at)) }},
	{"calendar_of_months", Against, func(v *view) float64 { return indicator(v.child.IsMonthly) }},
	{"calendar_first_date", For, func(v *view) float64 { return indicator(v.datesBefore(v.at.Column) == 0) }},
	{"calendar_other_dates", Against, func(v *view) float64 { return 2 * magnitude(v.datesBefore(len(v.from.Columns))-1) }},
	{"calendar_layered", Either, func(v *view) float64 { return indicator(v.isLayered()) }},
	{"calendar_layered_time", Either, func(v *view) float64 { return indicator(v.isLayered() && v.column(v.at).HasTimeOfDay) }},
	{"calendar_layered_other_dates", Either, func(v *view) float64 { return indicator(v.isLayered() && v.datesBefore(v.at.Column) > 0) }},
	{"calendar_later_day", Against, func(v *view) float64 { return indicator(v.isLaterDay()) }},
}

// isUpstream reports whether the parent is in an earlier layer of the child's warehouse.
func (v *view) isUpstream() bool { return v.to.Layer < v.from.Layer && v.to.Folder == v.from.Folder }

// isLayered reports whether the child's database has several layers.
func (v *view) isLayered() bool {
	return v.layerSizes[v.layers[v.From]] < v.folderSizes[v.folders[v.From]]
}

func isToCalendar(v *view) bool {
	return !v.IsComposite() && v.to.Calendar > 0 && v.column(v.key).IsEveryDay && v.From != v.To
}

// datesBefore counts the child's columns of dates before a position, without those that only say when a row was written.
func (v *view) datesBefore(position int) (count int) {
	for c := range position {
		if v.from.Columns[c].Kind == Temporal && !v.names.IsAudit(naming.Place{Table: v.From, Column: c}) {
			count++
		}
	}
	return count
}

// isLaterDay reports whether the calendar has an earlier column of every day. This one is then the day a year before,
// or the like.
func (v *view) isLaterDay() bool {
	return slices.ContainsFunc(v.to.Columns[:v.key.Column], func(c Column) bool { return c.IsEveryDay && c.Kind == v.column(v.key).Kind })
}

// figuresOf is the share of a table's columns, its key aside, that are amounts, counts and the like.
func (s *Schema) figuresOf(t int) float64 {
	table := &s.tables[t]
	figures := 0
	others := 0
	for i := range table.Columns {
		c := &table.Columns[i]
		switch at := (naming.Place{Table: t, Column: i}); {
		case slices.Contains(table.Primary, i) || c.Distinct == 0:
		case c.IsFraction || c.Kind == Integer && (s.isMeasure(at) || s.names.Marked(at) == 0 && !s.names.IsBlank(at) && s.names.Claimed(at) < 0.7):
			figures++
		default:
			others++
		}
	}
	return ratio(figures, figures+others)
}

// Figures is the share of a table's columns, its key aside, that are amounts, counts and the like.
func (s *Schema) Figures(table int) float64 { return s.figures[table] }

// isMeasure reports whether a column is named as a quantity, and could be one. The day of date_day is none.
func (s *Schema) isMeasure(at naming.Place) bool {
	return s.names.IsMeasure(at) && s.column(at).Kind != Temporal
}
