package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// These words are in the names of the two times between which a version of a row is valid.
var (
	startWords = []string{"from", "start", "begin", "since", "effective"}
	endWords   = []string{"to", "end", "until", "thru", "through", "expiry", "expire", "expiration"}
)

// versionOf says which of its parent's versions a reference means, so that a join does not multiply rows: the one that
// was valid at the child's time, or else the current one. It is nil if the parent does not say when each was valid.
func (g *Ground) versionOf(c *candidate) *side.Version {
	key := unique.Find(g.Keys[c.To], c.ToColumns)
	if c.Duplicates == 0 || key == nil || c.Repetition == features.Copies || len(c.parent) > 1 || c.From == c.To {
		return nil
	}
	id := c.parent[0].Plain()
	start, end := g.validity(c.To)
	if end != nil && isOneForEach(id, end, openEnd(end)) {
		if at := g.timeOf(c.From); start != nil && at != nil && !startsBefore(at, start) {
			// An end that is the next version's start belongs to that version.
			shared, isKnown := catalog.Shared(end.Column, start.Column)
			isIncluded := isKnown && 2*shared < end.Distinct-1
			if !isIncluded || end.Type == "DATE" || !g.Column(survey.PlaceOf(end)).HasTimeOfDay {
				return &side.Version{At: at.Name, Start: start.Name, End: end.Name, IncludesLastDay: isIncluded}
			}
		}
		current := &side.Version{End: end.Name}
		if openEnd(end) != side.Null {
			current.Is = *end.Max
		}
		return current
	}
	for _, flag := range g.Known[c.To].Columns {
		if flag.Distinct != 2 || flag.Min == nil || flag.IsList() || !unique.CurrentWords.MatchString(flag.Name) {
			continue
		}
		for _, text := range []string{*flag.Max, *flag.Min} {
			hash := canon.Text([]byte(text))
			if flag.Family() == column.Bool {
				hash = canon.Bool(text == "true")
			}
			if isOneForEach(id, flag, hash) {
				return &side.Version{End: flag.Name, Is: text}
			}
		}
	}
	return nil
}

// validity finds a table's columns for the start and the end of each version.
func (g *Ground) validity(t int) (start, end *known.Column) {
	for _, c := range g.Known[t].Columns {
		words := naming.Words(c.Name)
		has := func(list []string) bool {
			return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(list, word) })
		}
		switch {
		case c.Family() != column.Instant || c.IsList():
		case has(endWords):
			end = c
		case has(startWords) && c.Nulls == 0:
			start = c
		}
	}
	return start, end
}

// openEnd is the hash of the end of a version that is still valid: NULL, or a day that will not come.
func openEnd(end *known.Column) uint64 {
	if end.Nulls > 0 {
		return side.Null
	}
	var hasher column.Hasher
	both := end.Extremes.Vector()
	return hasher.Row(&both, 1)
}

// isOneForEach reports whether a column has a value in just one sampled row of each id. An id that has been deleted
// may have no such row, so a few can lack it.
func isOneForEach(id, c *known.Column, value uint64) bool {
	times := map[uint64]int{}
	for row, hash := range id.Sample.Rows {
		times[hash] += 0
		if c.Sample.Rows[row] == value {
			times[hash]++
		}
	}
	delete(times, side.Null)
	once := 0
	for _, n := range times {
		if n > 1 {
			return false
		}
		once += n
	}
	return 2*once > len(times)
}

// timeOf is the first column that says when a table's rows happened, or nil.
func (g *Ground) timeOf(t int) *known.Column {
	for _, c := range g.Known[t].Columns {
		if c.Family() == column.Instant && c.Nulls == 0 && !c.IsList() && !g.Names().IsAudit(survey.PlaceOf(c)) {
			return c
		}
	}
	return nil
}

// startsBefore reports whether a child has rows from before the parent's history was kept. They would find no version.
func startsBefore(at, start *known.Column) bool {
	day := func(c *known.Column) string { return (*c.Min + " 00:00:00")[:min(len(*c.Min)+9, 19)] }
	return day(at) < day(start)
}
