package entity

import (
	"fmt"
	"slices"
	"strings"
)

// Keyed is what the search for keys has found of one table.
type Keyed struct {
	// Grain is the columns that identify a row, if any do.
	Grain []int
	// Referring are the columns that refer to other tables, and Parents those tables.
	Referring, Parents []int
	IsReferredTo       bool
	// HasVersions says that the grain is an identifier and its version.
	HasVersions bool
	IsCalendar  bool
	// Figures is the share of the columns, the grain aside, that are amounts and counts.
	Figures float64
}

// The kinds of table, and the ways in which one is made from another.
const (
	KindEntity   = "entity"
	KindFact     = "fact"
	KindLink     = "link"
	KindCalendar = "calendar"
	KindPart     = "part"
	History      = "history"
	Rollup       = "rollup"
	Copy         = "copy"
	Subset       = "subset"
)

// A Role is what a table is for, and where it comes from.
type Role struct {
	Kind string
	// Origin is the table that this one was made from, or -1, and Derivation says how.
	Origin     int
	Derivation string
	// Evidence has a phrase for each fact behind the role.
	Evidence []string
}

// Role describes one table, given what is known of the keys of all.
func (m *Map) Role(t int, keyed []Keyed) Role {
	r := Role{Origin: -1}
	if link := m.Origin(t); link != nil {
		m.describeCopy(&r, link, keyed)
	} else if !keyed[t].IsCalendar && m.Tables[t].PartOf == "" {
		m.findSource(&r, t, keyed)
	}
	kind, why := m.kindOf(t, &keyed[t], r.Derivation)
	r.Kind = kind
	r.Evidence = append([]string{why}, r.Evidence...)
	return r
}

// Origin returns a table's link to the copy that it was made from, or nil. That is the closest one that defines the
// entity in its own layer, or else in the nearest layer upstream.
func (m *Map) Origin(t int) (best *Link) {
	own := &m.Tables[t]
	distance := func(l *Link) float64 {
		other := &m.Tables[l.To]
		if own.Hint == Aside {
			return float64(max(0, own.Depth-other.Depth)) - m.closeness(l)
		}
		// Two marts that share some columns may well both have them from further up.
		if own.Depth == other.Depth && l.ToShare < 0.7 && own.Hint != Summary {
			return 1.5 - m.closeness(l)/4
		}
		return float64(own.Depth-other.Depth) - m.closeness(l)/4
	}
	for _, link := range m.copiesOf(t) {
		other := &m.Tables[link.To]
		// A table of facts is seldom made from a table of another kind beside it.
		mayFollow := !m.isFirstStep(t) && (own.Hint != Fact || other.Hint == Fact || own.Depth == 0)
		isBefore := other.Depth < own.Depth || other.Depth == own.Depth && mayFollow && (!own.Defines || m.byStanding(link.To, t) < 0)
		if isBefore && other.Defines && (best == nil || distance(link) < distance(best)) {
			best = link
		}
	}
	return best
}

func (m *Map) describeCopy(r *Role, link *Link, keyed []Keyed) {
	own := m.known[link.From]
	origin := m.known[link.To]
	r.Origin = link.To
	switch {
	case keyed[link.From].HasVersions && !keyed[link.To].HasVersions:
		r.Derivation = History
	case m.Tables[link.From].Hint == Summary && !link.IsWhole():
		r.Derivation = Rollup
	case own.Rows < origin.Rows && own.Columns[link.Columns[0][0]].Distinct < origin.Columns[link.Columns[0][1]].Distinct:
		r.Derivation = Subset
	default:
		r.Derivation = Copy
	}
	r.Evidence = append(r.Evidence, fmt.Sprintf("%d of its %d columns agree with those of %s in the sampled rows with the same %s",
		len(link.Columns), len(own.Columns), origin.ShownName(), strings.Join(own.Names(link.keyColumns(0)), " and ")))
}

// kindOf gives the kind, and the reason for it.
func (m *Map) kindOf(t int, k *Keyed, derivation string) (kind, why string) {
	table := &m.Tables[t]
	others := len(m.known[t].Columns) - len(k.Referring)
	isAllReferences := len(k.Grain) > 1 && !slices.ContainsFunc(k.Grain, func(c int) bool { return !slices.Contains(k.Referring, c) })
	switch {
	case table.PartOf != "":
		return KindPart, "has the columns of the other parts of " + table.PartOf + ", and other rows"
	case k.IsCalendar:
		return KindCalendar, "has a row for each day"
	case k.HasVersions:
		return History, "has several versions of a row"
	case derivation == Rollup:
		return Rollup, "has a row for each group of another table's rows"
	case table.Hint == Dimension:
		return KindEntity, "is named as a dimension"
	case table.Hint == Fact:
		return KindFact, "is named as a table of facts"
	case len(k.Referring) >= 2 && (isAllReferences && others <= 2 && k.Figures < 0.5 || others <= 1 && len(k.Grain) == 1):
		return KindLink, "does little but pair the rows of other tables"
	case k.IsReferredTo:
		return KindEntity, "other tables refer to it"
	case len(k.Referring) > 0:
		return KindFact, "refers to other tables, and none refers to it"
	case k.Figures >= 0.5:
		return KindFact, "has mostly figures"
	}
	return KindEntity, "describes things, and refers to no table"
}
