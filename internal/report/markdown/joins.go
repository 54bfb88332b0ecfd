package markdown

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// unsure is the score under which a join is marked as a guess.
const unsure = 0.7

// writeJoins writes the joins of a table, or of some parts together.
func (p *page) writeJoins(parts []*discover.SchemaTable) {
	var conditions []string
	joins := map[string]*discover.ForeignKey{}
	for _, part := range parts {
		seen := map[string]bool{} // a key to a table in parts is listed for each
		for _, key := range p.keys[part.Name] {
			condition := p.condition(&key)
			switch sum := joins[condition]; {
			case seen[condition]:
			case sum == nil:
				conditions = append(conditions, condition)
				joins[condition] = &key
			default:
				sum.NullRows += key.NullRows
				sum.NoParentRows += key.NoParentRows
				sum.OrphanRows += key.OrphanRows
				sum.OneToOne = false
			}
			seen[condition] = true
		}
	}
	for _, condition := range conditions {
		fmt.Fprintf(p, "- %s %s\n", code(condition), strings.Join(p.traps(joins[condition]), "; "))
	}
}

// condition calls the tables by their names, unless they are the same.
func (p *page) condition(key *discover.ForeignKey) string {
	child := p.wholeName(key.FromTable)
	parent := p.wholeName(key.ToTable)
	if child == parent {
		return quote.Respell(key.JoinCondition, name, "child.", "parent.")
	}
	var names, equal []string
	for _, column := range key.FromColumns {
		names = append(names, name(column))
		equal = append(equal, "child."+quote.Name(column)+" = parent."+quote.Name(column))
	}
	if key.JoinCondition == strings.Join(equal, " AND ") {
		return parent + " USING (" + strings.Join(names, ", ") + ")"
	}
	return quote.Respell(key.JoinCondition, name, child+".", parent+".")
}

// traps gives the cardinality, and then all that a query must allow for.
func (p *page) traps(key *discover.ForeignKey) []string {
	children, parents := "N", "1"
	if key.OneToOne {
		children = "1"
	}
	multiplies := key.Duplicates > 0 && !key.PicksVersion
	holdsSeveral := strings.HasPrefix(key.JoinCondition, "list_contains(") || strings.Contains(key.JoinCondition, " AND list_contains(")
	if multiplies || holdsSeveral {
		parents = "M"
	}
	traps := []string{children + ":" + parents}
	if p.wholeName(key.ToTable) == p.wholeName(key.FromTable) {
		traps[0] += " to itself"
	}
	if multiplies {
		traps = append(traps, "multiplies rows, as the parent repeats "+count(key.Duplicates, "value"))
	} else if holdsSeveral {
		traps = append(traps, "multiplies rows, as a cell has several values")
	}
	if lost := losses(key); lost != "" {
		traps = append(traps, "loses "+lost)
	}
	if key.Score < unsure && key.ImpliedBy == "" {
		traps = append(traps, "a guess")
	}
	return traps
}

func losses(key *discover.ForeignKey) string {
	var lost []string
	if key.NullRows > 0 {
		lost = append(lost, fmt.Sprint(key.NullRows, " NULL"))
	}
	if len(key.NoParent) > 0 {
		markers := make([]string, len(key.NoParent))
		for i, marker := range key.NoParent {
			markers[i] = quote.String(marker)
		}
		lost = append(lost, fmt.Sprintf("%d with %s for none", key.NoParentRows, code(strings.Join(slices.Compact(markers), ", "))))
	}
	if key.OrphanRows > 0 {
		lost = append(lost, count(key.OrphanRows, "orphan"))
	}
	if key.ConditionColumn != "" {
		lost = append(lost, "those of other types")
	}
	return strings.Join(lost, ", ")
}
