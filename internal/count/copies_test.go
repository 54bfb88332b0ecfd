package count_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/stagetest"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// copyOf has a table's rows in reverse, under other names, after a change.
func copyOf(t *stagetest.Table, name string, change func(rows [][]string)) *stagetest.Table {
	c := &stagetest.Table{Name: name, BatchRows: 777}
	for _, column := range t.Header {
		c.Header = append(c.Header, name+"_"+column)
	}
	for _, row := range slices.Backward(t.Rows) {
		c.Rows = append(c.Rows, slices.Clone(row))
	}
	change(c.Rows)
	return c
}

// askAbout adds a question of each kind about a table whose columns are a, b, kind and code, in that order.
func askAbout(q *count.Questions, t, original *stagetest.Table) {
	pair, read := side.Of(t.Name, t.Header[0], t.Header[3]), side.Of(t.Name, t.Header[3])
	read.Columns[0].Reading = reading.Of(reading.Step{Op: reading.Prefix, Text: "C"})
	typed := side.Of(t.Name, t.Header[0], t.Header[1])
	typed.Where = &side.Condition{Column: t.Header[2], Value: "k1"}
	q.Overlaps = append(q.Overlaps,
		count.Overlap{Child: pair, Parent: side.Of(original.Name, "a", "code"), Depth: count.Orphans},
		count.Overlap{Child: typed, Parent: side.Of(original.Name, "a", "b"), Depth: count.Rows},
		count.Overlap{Child: read, Parent: side.Of(t.Name, t.Header[0]), Depth: count.Orphans})
	some := []uint64{canon.Text([]byte("5")), canon.Text([]byte("other"))}
	q.Probes = append(q.Probes, count.Probe{Side: read, Hashes: some})
	q.Lookups = append(q.Lookups, count.Lookup{Side: read, Hashes: some})
	q.Profiles = append(q.Profiles, count.Profile{Table: t.Name, Column: read.Columns[0]}, count.Profile{Table: t.Name, Column: read.Columns[0], FirstRows: 10})
	q.Translations = append(q.Translations, count.Translation{Table: t.Name, Column: read.Columns[0], Hashes: []uint64{canon.Text([]byte("C5")), canon.Text([]byte("Cother"))}})
}

func TestCopiesAreAskedOnce(t *testing.T) {
	const rows = 3000
	original := stagetest.Parse(fmt.Sprintf("== first\na,b,kind,code\n%dx {i},{h2%%3},k{h3%%2},C{i}\n", rows))[0]
	same := copyOf(original, "same", func([][]string) {})
	tables := []*stagetest.Table{
		original, same,
		copyOf(original, "one_cell", func(rows [][]string) { rows[2000][3] = "Cother" }),
		copyOf(original, "one_null", func(rows [][]string) { rows[2000][0] = "" }),
		copyOf(original, "swapped", func(rows [][]string) { rows[7][3], rows[9][3] = rows[9][3], rows[7][3] }),
	}
	scanners := make([]count.Scanner, len(tables))
	var q count.Questions
	for i, table := range tables {
		scanners[i] = table
		askAbout(&q, table, original)
	}
	_, plain := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, tables...)
	want, err := plain.Answer(t.Context(), q)
	stagetest.Check(t, err)

	sharing := count.NewSharing(count.Limits{})
	describe := func(scanners ...count.Scanner) {
		_, err := sharing.Describe(t.Context(), scanners, stagetest.ForKeys, func(int, error) bool { return false })
		stagetest.Check(t, err)
	}
	describe(scanners...)
	before := same.Scans.Load()
	got, err := sharing.Answer(t.Context(), q)
	stagetest.Check(t, err)
	if scans := same.Scans.Load() - before; scans != 1 {
		t.Errorf("the copy was scanned %d times, want once for its first rows", scans)
	}
	for i, overlap := range q.Overlaps {
		if truth := plainOverlap(tables, overlap); figures(got.Overlaps[i]) != figures(truth) {
			t.Errorf("%+v: got %v, want %v", overlap, figures(got.Overlaps[i]), figures(truth))
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Error("the answers differ from those of a counter that asks each table")
	}

	// A table that is described again no longer answers for its former copy.
	describe(&stagetest.Table{Name: original.Name, Header: original.Header, Rows: original.Rows[:100]})
	got, err = sharing.Answer(t.Context(), count.Questions{Overlaps: []count.Overlap{{Parent: side.Of(same.Name, same.Header[0], same.Header[1])}}})
	stagetest.Check(t, err)
	if distinct := got.Overlaps[0].Parent.Distinct; distinct != rows {
		t.Errorf("the copy has %d tuples once its original has changed, want %d", distinct, rows)
	}
}
