package engine

import (
	"context"
	"regexp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var startsRecord = regexp.MustCompile(`^[\[\s]*\{\s*["}]`)

// mayHoldRecords goes by a column's least and greatest text, and by a few of its examples if it has any. A brace sorts after
// every letter, and a bracket between the capitals and the small letters, so one of the two is JSON unless there are stray
// cells at both ends.
func mayHoldRecords(c *catalog.Column) bool {
	if c.Family() != column.Text || c.Type != "VARCHAR" && c.Type != "JSON" {
		return false
	}
	least, greatest := c.Extent.Texts[0], c.Extent.Texts[1]
	if slices.ContainsFunc(c.Examples[:min(len(c.Examples), 3)], startsRecord.Match) {
		return true
	}
	return c.Type == "JSON" || startsRecord.MatchString(least) || startsRecord.MatchString(greatest) || least <= "[]" && greatest == "null"
}

// openFields gives the tables that have JSON in their cells a column for each field, and describes those tables again.
// A table without facts has failed. It looks at each table's columns from the position in first, and then at those that it
// has added, since a field may be JSON in quotes.
func openFields(ctx context.Context, tables []*source.Table, first []int, facts []*catalog.Table, counter reader, detail catalog.Detail) ([]*source.Table, error) {
	tables = slices.Clone(tables)
	var places []int
	var scanners []count.Scanner
	for i, t := range tables {
		var positions []int
		for position := first[i]; facts[i] != nil && position < len(facts[i].Columns); position++ {
			if mayHoldRecords(facts[i].Columns[position]) {
				positions = append(positions, position)
			}
		}
		first[i] = len(t.Columns)
		if positions == nil {
			continue
		}
		opened, err := counter.withFields(ctx, t, positions)
		if err != nil {
			return nil, err
		}
		if opened != t {
			tables[i] = opened
			places, scanners = append(places, i), append(scanners, scanner{opened})
		}
	}
	if scanners == nil {
		return tables, nil
	}
	again, err := counter.Describe(ctx, scanners, detail, skipsNone)
	if err != nil {
		return nil, err
	}
	for i := range again {
		facts[places[i]] = again[i]
	}
	return openFields(ctx, tables, first, facts, counter, detail)
}
