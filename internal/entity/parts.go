package entity

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// Parts are several tables of one folder with the same columns and different rows, such as one for each year.
type Parts struct {
	// Name is what their names have in common.
	Name   string
	Tables []int
	// HasKey says that some column tells apart the rows of all of them, so that the whole can be referred to.
	HasKey bool
}

var months = strings.Fields("jan feb mar apr may jun jul aug sep oct nov dec january february march april june july august september october november december q h")

// FindParts goes by the columns, and by names that differ only in a number or a month, or in their last word.
func FindParts(tables []*known.Table) (all []Parts) {
	numbers := make([]int, len(tables))
	for t := range numbers {
		numbers[t] = t
	}
	for _, alike := range groupBy(numbers, func(t int) string { return layoutOf(tables[t]) }) {
		if len(alike) < 2 {
			continue
		}
		var single []int
		for _, group := range groupBy(alike, func(t int) string { return strings.Join(stemOf(tables[t]), " ") }) {
			if len(group) == 1 {
				single = append(single, group[0])
			} else if parts, ok := asParts(tables, group, true); ok {
				all = append(all, parts)
			}
		}
		allButLast := func(t int) string {
			stem := stemOf(tables[t])
			return strings.Join(stem[:max(0, len(stem)-1)], " ")
		}
		for _, group := range groupBy(single, allButLast) {
			if parts, ok := asParts(tables, group, false); ok && allButLast(group[0]) != "" {
				all = append(all, parts)
			}
		}
	}
	return all
}

func layoutOf(t *known.Table) string {
	layout := []string{t.Folder}
	for _, h := range t.Headings {
		layout = append(layout, h.Name)
	}
	return strings.Join(layout, "\x00")
}

// stemOf gives the words of a table's name, which leaves out its numbers, without the months.
func stemOf(t *known.Table) []string {
	return slices.DeleteFunc(naming.Words(t.BareName), func(word string) bool { return slices.Contains(months, word) })
}

// asParts reports whether tables with the same columns have different rows. That takes a column whose values they
// share out among them. Unless their names differ only in a number, it must be a key, and the tables wider than a list
// of codes.
func asParts(tables []*known.Table, group []int, isNumbered bool) (p Parts, ok bool) {
	const fewestColumns = 4
	first := tables[group[0]]
	if len(group) < 2 || len(strings.Join(stemOf(first), "")) < 3 || !isNumbered && len(first.Columns) < fewestColumns {
		return p, false
	}
	var members []*known.Table
	for _, t := range group {
		members = append(members, tables[t])
	}
	p = Parts{Name: NameOfWhole(members), Tables: group}
	for position := range first.Columns {
		isKey := true
		isSharedOut := true
		var seen hashset.Set
		sampled := 0
		for _, t := range group {
			c := tables[t].Columns[position]
			isKey = isKey && isMostlyDistinct(c) && c.Family() != column.Instant && (c.Family() != column.Float || c.HoldsOnlyIntegers())
			isSharedOut = isSharedOut && c.Type == first.Columns[position].Type && !c.IsList()
			hashes := inplace.Hashes(c.Sketch)
			hashes = hashes[:min(len(hashes), 256)]
			seen.AddBelow(hashes, math.MaxUint64)
			sampled += len(hashes)
		}
		isSharedOut = isSharedOut && sampled > 1 && 20*seen.Len() >= 19*sampled && !liesInLargest(tables, group, position)
		ok = ok || isSharedOut && (isNumbered || isKey && position == 0)
		p.HasKey = p.HasKey || isSharedOut && isKey
	}
	sameType := func(a, b *known.Column) bool { return a.Type == b.Type }
	p.HasKey = p.HasKey && !slices.ContainsFunc(group, func(t int) bool { return !slices.EqualFunc(tables[t].Columns, first.Columns, sameType) })
	return p, ok
}

// isMostlyDistinct needs no sampled rows, which a check of saved keys does not have.
func isMostlyDistinct(c *known.Column) bool {
	return c.Table.Rows == 0 || !c.IsList() && !c.IsIdle && 5*c.Distinct >= 4*c.Table.Rows
}

// liesInLargest reports whether the largest table has the values of another. Their smallest hashes would not show that.
func liesInLargest(tables []*known.Table, group []int, position int) bool {
	largest := slices.MaxFunc(group, func(a, b int) int { return cmp.Compare(tables[a].Rows, tables[b].Rows) })
	return slices.ContainsFunc(group, func(t int) bool {
		return t != largest && holdsValuesOf(tables[largest].Columns[position], tables[t].Columns[position])
	})
}

// NameOfWhole is the start that the names of some parts share, up to the end of a word, or else the words that they share.
func NameOfWhole(parts []*known.Table) string {
	first := parts[0].Name
	name := first
	for _, part := range parts[1:] {
		for !strings.HasPrefix(part.Name, name) {
			_, size := utf8.DecodeLastRuneInString(name)
			name = name[:len(name)-size]
		}
	}
	if next, _ := utf8.DecodeRuneInString(first[len(name):]); unicode.IsLower(next) {
		name = strings.TrimRightFunc(name, unicode.IsLetter)
	}
	name = strings.TrimRightFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
	return cmp.Or(name, strings.Join(stemOf(parts[0]), "_"))
}

func (m *Map) noteParts(all []Parts) {
	whole := slices.IndexFunc(m.known, (*known.Table).IsWhole)
	for t := range m.Tables {
		m.Tables[t].Whole = t
	}
	for _, parts := range all {
		for _, t := range parts.Tables {
			m.Tables[t].PartOf = parts.Name
			if parts.HasKey {
				m.Tables[t].Whole = whole
			}
		}
		if parts.HasKey {
			whole++
		}
	}
}

// isInWhole reports whether another table stands for this one and its fellow parts.
func (m *Map) isInWhole(t int) bool { return m.Tables[t].Whole != t }
