package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

func (g *Ground) grainOf(t int) (grain []int, hasVersions bool) {
	table := &g.Tables[t]
	hint := g.Map.Tables[t].Hint
	primary := table.Primary
	identifiers := g.identifiersOf(t)
	start, end := g.validity(t)
	thing := 0 // the column that identifies what the rows are versions of
	history := g.historyKey(t)
	if history != nil {
		thing = history.Columns[0]
	}
	isSnapshot := start != nil && slices.Contains(naming.Words(start.Name), "valid")
	isVersioned := start != nil && table.Columns[thing].Nulls == 0 && (history != nil || end != nil && len(primary) == 2 && primary[0] == thing)
	switch {
	case isSnapshot && len(identifiers) > 0 && identifiers[len(identifiers)-1] >= start.Position-2:
		return identifiers[len(identifiers)-1:], history != nil // that of the version, beside its time
	case isVersioned && len(primary) != 1 && g.isUniqueInAllRows(t, thing, start.Position):
		return []int{thing, start.Position}, history != nil
	case history != nil:
		return primary, true
	case hint == entity.Dimension && slices.Contains(identifiers, 0):
		return []int{0}, false // a surrogate key
	case len(primary) == 1 && slices.Contains(identifiers, primary[0]) && hint != entity.Summary && table.Columns[0].Distinct > 1:
		return primary, false
	}
	if groups := g.groupingColumns(t); groups != nil {
		return groups, false
	}
	return primary, false
}

func (g *Ground) identifiersOf(t int) (columns []int) {
	for c := range g.Tables[t].Columns {
		at := Place{Table: t, Column: c}
		if column := g.Column(at); column.Unique && column.Nulls == 0 && g.Names().Marked(at) > 0 && g.isUniqueInAllRows(t, c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// historyKey is the table's own identifier if that has versions, and else nil.
func (g *Ground) historyKey(t int) *unique.Key {
	_, end := g.validity(t)
	for i, key := range g.Keys[t] {
		isOwn := key.Columns[0] == 0 || g.Names().Owns(Place{Table: t, Column: key.Columns[0]}) > 0
		if !key.HasVersions() || !isOwn {
			continue
		}
		// Any table of events has an id and a time.
		if key.Repetition != features.History || end != nil || unique.CurrentWords.MatchString(g.Tables[t].Columns[key.Version].Name) {
			return &g.Keys[t][i]
		}
	}
	return nil
}

// groupingColumns is the fewest leading columns that tell apart the rows of a summary, as GROUP BY leaves them. It is
// nil for other tables.
func (g *Ground) groupingColumns(t int) (groups []int) {
	const most = 6
	table := &g.Tables[t]
	place := &g.Map.Tables[t]
	isSummary := place.Hint == entity.Summary || place.Depth > 0 && place.Hint != entity.Dimension && g.Ranker.Figures(t) >= 0.4
	if !isSummary {
		return nil
	}
	for c := 0; c < min(most, len(table.Columns)) && !table.Columns[c].IsFraction && g.Samples[t].Sampled(c) > 0; c++ {
		// A label beside its code adds nothing.
		isLabel := func(other int) bool {
			own := table.Columns[c].Distinct
			return own > 1 && own == table.Columns[other].Distinct && g.Samples[t].Repeats([]int{other, c}, int(table.Rows)).Clashes == int(table.Rows-own)
		}
		if slices.ContainsFunc(groups, isLabel) {
			continue
		}
		groups = append(groups, c)
		if g.isUniqueInAllRows(t, groups...) {
			return groups
		}
	}
	return nil
}

// isUniqueInAllRows goes by a proven key among the columns, or else by a sample that is the whole table.
func (g *Ground) isUniqueInAllRows(t int, columns ...int) bool {
	if slices.ContainsFunc(g.Keys[t], func(key unique.Key) bool { return key.IsUnique() && features.Within(key.Columns, columns) }) {
		return true
	}
	repeats := g.Samples[t].Repeats(columns, 0)
	return int64(g.Known[t].Columns[columns[0]].Sampled()) == g.Known[t].Rows && repeats.Clashes == 0 && repeats.Copies == 0
}
