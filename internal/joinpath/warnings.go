package joinpath

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// A Warning is a way in which the query's rows may not be what the user expects.
type Warning struct{ Kind, Message string }

// The kinds of warning.
const (
	Multiplies = "multiplies"  // a row of the first table can come more than once
	Drops      = "drops"       // rows are left out
	Doubtful   = "doubtful"    // a key may be none
	OtherWay   = "other-way"   // other keys join the same tables
	OtherLayer = "other-layer" // the way leaves the layers of the tables that were named
)

// A key with a lower score than this is pointed out.
const doubtfulScore = 0.7

func (p *Path) warn(kind, format string, args ...any) {
	p.Warnings = append(p.Warnings, Warning{kind, fmt.Sprintf(format, args...)})
}

func (p *Path) warnOfSteps(spell message.Spelling) {
	for _, step := range p.Steps[1:] {
		key, earlier := step.key, p.Steps[step.Earlier].Alias
		_, _, isList := listCondition(key.Condition)
		switch {
		case step.IsParent && isList:
			p.warn(Multiplies, "joining %s multiplies rows: a cell of %s can hold several references", step.Alias, key.child())
		case !step.IsParent && !key.OneToOne:
			p.warn(Multiplies, "joining %s multiplies rows: a row of %s can have many in %[1]s", step.Alias, earlier)
		}
		if key.repeatsRows() {
			p.warn(Multiplies, "joining %s multiplies rows: %s.%s repeats %s",
				step.Alias, key.To, strings.Join(key.ToColumns, "+"), values(key.Duplicates))
		}
		switch {
		case step.IsParent && p.left:
		case step.IsParent && (key.Orphans > 0 || key.Nullable):
			p.warn(Drops, "rows of %s with no match in %s are left out; %s keeps them", earlier, step.Alias, spell.Of("Left", true))
		case key.Orphans > 0:
			p.warn(Drops, "rows of %s with no match in %s are left out", step.Alias, earlier)
		}
		if key.Score < doubtfulScore {
			p.warn(Doubtful, "%s may be no foreign key: its score is %.2f", key, key.Score)
		}
	}
}

func values(count int64) string {
	if count == 1 {
		return "1 value"
	}
	return fmt.Sprint(count, " values")
}

func (p *Path) warnOfShape(g *graph, t tree) {
	for _, met := range g.meetings(t) {
		children := make([]string, len(met))
		for i, k := range met {
			children[i] = g.keys[k].From
		}
		p.warn(Multiplies, "%s meet only in %s, so their rows are combined in every way for each row of it, and sums will be too high",
			list(children, "and"), g.keys[met[0]].To)
	}
	for _, clash := range g.clashes(t) {
		a, b := clash[0], clash[1]
		p.warn(Drops, "no row of %s joins both %s and %s, since its %s says which one it refers to", a.From, a.To, b.To, a.Where)
	}
}

// warnOfOtherWays gives each way after the first as the option that chooses it.
func (p *Path) warnOfOtherWays(s *search, ways []tree, spell message.Spelling) {
	var lines []string
	for _, other := range ways[1:min(len(ways), 1+mostOtherWays)] {
		var way Path
		way.follow(s.graph, other, []string{p.Steps[0].Table})
		needed := s.keysThatChoose(other, ways[0])
		var names, through []string
		for _, step := range way.Steps[1:] {
			if slices.Contains(needed, step.Key) {
				names = append(names, s.shortName(step.Key))
			}
			if !slices.ContainsFunc(p.Steps, func(own Step) bool { return own.Table == step.Table }) {
				through = append(through, step.Table)
			}
		}
		for _, k := range needed.without(other) { // those that join a table again
			names = append(names, s.shortName(k))
		}
		line := spell.Of("Via", strings.Join(names, ","))
		if through != nil {
			line = "through " + list(through, "and") + ": " + line
		}
		lines = append(lines, line)
	}
	if len(ways) > 1+mostOtherWays {
		lines = append(lines, "and more")
	}
	if lines != nil {
		p.warn(OtherWay, "there is more than one way to join these tables. The others:\n  %s", strings.Join(lines, "\n  "))
	}
}
