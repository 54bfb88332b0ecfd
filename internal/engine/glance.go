package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/source"
)

// This file finds the idle columns of a table before it is scanned.

// mayBeIdle lists the columns that could be idle, going by their names and types. Text files have none, since all of
// a line is parsed anyway. Nor have tables with the columns of another: whether they are copies or parts may show only
// in the idle ones. Text that is named for a table may refer to any text of that table.
func mayBeIdle(t *source.Table, all []*source.Table) (positions []int) {
	if convertsCells(t) {
		return nil
	}
	layout := scanner{t}.Layout()
	declared := slices.Concat(append(slices.Clip(t.Declared.Unique), t.Declared.Primary)...)
	for _, key := range t.Declared.Foreign {
		declared = append(declared, key.Columns...)
	}
	for _, other := range all {
		for _, key := range other.Declared.Foreign {
			if key.Parent.Name == t.Name {
				declared = append(declared, key.ParentColumns...)
			}
		}
	}
	for i := 1; i < len(layout.Headings); i++ {
		if layout.Headings[i].MayBeIdle() && !slices.Contains(declared, i) {
			positions = append(positions, i)
		}
	}
	for _, other := range all {
		if other == t || positions == nil {
			continue
		}
		isParent := slices.ContainsFunc(other.Columns, func(c source.Column) bool { return isTextFor(c, t) })
		positions = slices.DeleteFunc(positions, func(i int) bool {
			return isTextFor(t.Columns[i], other) || isParent && t.Columns[i].Type == "VARCHAR"
		})
	}
	names := map[string]bool{}
	for _, c := range t.Columns {
		names[strings.ToLower(c.Name)] = true
	}
	isAlike := func(other *source.Table) bool {
		shared := 0
		for _, c := range other.Columns {
			if names[strings.ToLower(c.Name)] {
				shared++
			}
		}
		return other != t && shared > 1 && 2*shared >= min(len(t.Columns), len(other.Columns))
	}
	if len(positions) == 0 || slices.ContainsFunc(all, isAlike) {
		return nil
	}
	return positions
}

// isTextFor reports whether a column is text, and named for a table in the singular or the plural.
func isTextFor(c source.Column, t *source.Table) bool {
	if c.Type != "VARCHAR" {
		return false
	}
	stem := func(name string) string { return strings.TrimRight(strings.ToLower(name), "eisy") }
	return stem(c.Name) != "" && stem(c.Name) == stem(t.BareName())
}

// firstRows is a table that ends after them.
type firstRows struct{ scanner }

func (f firstRows) Scan(ctx context.Context, columns []count.Cells, newSink func() count.Sink) error {
	return f.Head(ctx, glancedRows, columns, newSink)
}

// glance keeps the columns that look idle in a table's first rows. A text is not prose if some later group of rows has
// single words for its bounds.
func (s *sparing) glance(ctx context.Context, t *source.Table, positions []int) (idle []int, err error) {
	head := []count.Scanner{firstRows{scanner{t.Without(othersThan(positions, len(t.Columns)))}}}
	facts, err := count.NewLocal(count.Limits{}).Describe(ctx, head, catalog.Detail{K: s.detail.K, Examples: true}, skipsNone)
	for i := 0; err == nil && i < len(positions); i++ {
		if facts[0].Columns[i].LooksIdle() {
			idle = append(idle, positions[i])
		}
	}
	var texts []string
	for _, position := range idle {
		if c := t.Columns[position]; c.Type == "VARCHAR" {
			texts = append(texts, c.Name)
		}
	}
	bounds, boundsErr := t.Bounds(ctx, texts)
	for _, b := range bounds {
		if b.Greatest != "" && !strings.Contains(b.Least+b.Greatest, " ") {
			idle = slices.DeleteFunc(idle, func(position int) bool { return t.Columns[position].Name == b.Column })
		}
	}
	if err = cmp.Or(err, boundsErr); err != nil {
		return nil, err
	}
	return idle, nil
}
