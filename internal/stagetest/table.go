// Package stagetest gives the tests of each stage tables in memory, and runs their data files. It needs no DuckDB.
package stagetest

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Table is rows of text, in which the empty text is NULL. A column whose values are all whole numbers, fractions, dates
// or times has that type. It is a count.Scanner.
type Table struct {
	Name   string
	Header []string
	Rows   [][]string
	// BatchRows is the size of its batches, which take turns among three sinks; 0 is 1,000.
	BatchRows int
	// Scans counts the scans so far.
	Scans atomic.Int64

	kinds []*kind // by column, from the first call of Layout on
}

// A kind is a type that a column can have, and how its cells become values.
type kind struct {
	column.Type
	parse func(cell string) (uint64, error)
}

func instant(layout string) func(string) (uint64, error) {
	return func(cell string) (uint64, error) {
		moment, err := time.Parse(layout, cell)
		return uint64(moment.UnixMicro()), err
	}
}

var kinds = []kind{
	{column.Type{Kind: column.Integer, Name: "BIGINT", Width: 8}, func(cell string) (uint64, error) {
		n, err := strconv.ParseInt(cell, 10, 64)
		if err == nil && strconv.FormatInt(n, 10) != cell {
			err = strconv.ErrSyntax
		}
		return uint64(n), err
	}},
	{column.Type{Kind: column.Float, Name: "DOUBLE", Width: 8}, func(cell string) (uint64, error) {
		if !strings.Contains(cell, ".") {
			return 0, strconv.ErrSyntax
		}
		x, err := strconv.ParseFloat(cell, 64)
		return math.Float64bits(x), err
	}},
	{column.Type{Kind: column.Instant, Name: "TIMESTAMP", Width: 8, Unit: canon.Microsecond}, instant(time.DateOnly)},
	{column.Type{Kind: column.Instant, Name: "TIMESTAMP", Width: 8, Unit: canon.Microsecond}, instant(time.DateTime)},
	{column.Type{Kind: column.Text, Name: "VARCHAR"}, func(string) (uint64, error) { return 0, nil }},
}

func (t *Table) kindOf(position int) *kind {
	return &kinds[slices.IndexFunc(kinds, func(k kind) bool {
		return !slices.ContainsFunc(t.Rows, func(row []string) bool {
			_, err := k.parse(row[position])
			return row[position] != "" && err != nil
		})
	})]
}

// Layout puts the table in the folder that its name gives before a slash.
func (t *Table) Layout() catalog.Layout {
	layout := catalog.Layout{Name: t.Name, BareName: path.Base(t.Name), Folder: path.Dir(t.Name), Path: t.Name}
	for position, name := range t.Header {
		if position == len(t.kinds) {
			t.kinds = append(t.kinds, t.kindOf(position))
		}
		layout.Headings = append(layout.Headings, catalog.Heading{Name: name, Type: t.kinds[position].Name})
	}
	return layout
}

// IsProvisional is false.
func (*Table) IsProvisional() bool { return false }

// ScanFirst is only for provisional tables.
func (*Table) ScanFirst(context.Context, func() count.Sink) ([]int, error) {
	return nil, errors.ErrUnsupported
}

// Scan passes all rows.
func (t *Table) Scan(ctx context.Context, columns []count.Cells, newSink func() count.Sink) error {
	return t.Head(ctx, len(t.Rows), columns, newSink)
}

// Head passes the first rows.
func (t *Table) Head(ctx context.Context, rows int, columns []count.Cells, newSink func() count.Sink) error {
	t.Scans.Add(1)
	types := make([]*kind, len(columns))
	for i, c := range columns {
		types[i] = t.kinds[c.Position]
	}
	batches := slices.Collect(slices.Chunk(t.Rows[:min(rows, len(t.Rows))], cmp.Or(t.BatchRows, 1000)))
	var sinks []count.Sink
	for range min(3, len(batches)) {
		sinks = append(sinks, newSink())
	}
	return threads.Parallel(ctx, len(sinks), len(sinks), func(_ context.Context, sink int) error {
		for at := sink; at < len(batches); at += len(sinks) {
			vectors := make([]column.Vector, len(columns))
			for i, c := range columns {
				vectors[i] = types[i].vector(batches[at], c.Position)
			}
			if err := sinks[sink](vectors); err != nil {
				return err
			}
		}
		return nil
	})
}

func (k *kind) vector(rows [][]string, position int) column.Vector {
	v := column.Vector{Type: &k.Type, Len: len(rows), Validity: make([]byte, (len(rows)+63)/64*8)}
	if k.Kind == column.Text {
		v.Bytes = func(at int) []byte { return []byte(rows[at][position]) }
	}
	for at, row := range rows {
		word, _ := k.parse(row[position])
		v.Data = binary.LittleEndian.AppendUint64(v.Data, word)
		if row[position] != "" {
			v.Validity[at/8] |= 1 << (at % 8)
		}
	}
	return v
}

// ForKeys is all the detail that facts can have.
var ForKeys = catalog.Detail{K: sketchcore.DefaultK, Comparable: true, Examples: true, Sample: true}

// Describe makes the first scan of some tables.
func Describe(t testing.TB, detail catalog.Detail, limits count.Limits, tables ...*Table) ([]*catalog.Table, *count.Local) {
	t.Helper()
	scanners := make([]count.Scanner, len(tables))
	for i, table := range tables {
		scanners[i] = table
	}
	counter := count.NewLocal(limits)
	facts, err := counter.Describe(t.Context(), scanners, detail, func(int, error) bool { return false })
	Check(t, err)
	return facts, counter
}

// Know starts a search of some tables, with all detail.
func Know(t testing.TB, tables ...*Table) (*known.Tables, *count.Local) {
	t.Helper()
	facts, counter := Describe(t, ForKeys, count.Limits{}, tables...)
	return known.New(facts, ForKeys), counter
}

// Check ends a test that has met an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
