package count

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// sampleBytes bounds the samples of one search, and bitmapBytes its bitmaps. They are fixed, and no part of
// Limits.Memory, since what the facts hold decides what is proposed.
const (
	sampleBytes = 256 << 20
	bitmapBytes = catalog.MostBitmapBytes
	// leastSampled rows of each table are kept, however many tables there are.
	leastSampled = 1 << 9
)

// A sampleBudget halves the size of all samples until they fit. It does so as the tables come in, and ends at the same
// size in whatever order they do.
type sampleBudget struct {
	mutex  sync.Mutex
	rows   int
	bytes  int64
	tables []*catalog.Table // nil until each has come
}

func (b *sampleBudget) add(i int, t *catalog.Table) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.tables[i] = t.Thinned(b.rows)
	b.bytes += b.tables[i].SampleBytes()
	for b.bytes > sampleBytes && b.rows > leastSampled {
		b.rows /= 2
		b.bytes = 0
		for i, t := range b.tables {
			if t != nil {
				b.tables[i] = t.Thinned(b.rows)
				b.bytes += b.tables[i].SampleBytes()
			}
		}
	}
}

// sampler hands the columns that are no lists to a sampler.
func (t *table) sampler(s *catalog.Sampler) *reader {
	r := &reader{table: t, columns: t.sampledColumns(), leads: true}
	r.newSink = func(b *batch) func() {
		vectors := make([]column.Vector, len(r.columns))
		places := make([]int, len(r.columns))
		for i, c := range r.columns {
			places[i] = b.place[c]
		}
		sink := s.NewSink(func(i int) []uint64 { return b.hash(places[i]).Rows })
		return func() {
			for i, at := range places {
				vectors[i] = b.vectors[at]
			}
			sink(vectors)
		}
	}
	return r
}

func (t *table) sampledColumns() (columns []side.Column) {
	for _, h := range t.layout.Headings {
		if !strings.HasSuffix(h.Type, "[]") {
			columns = append(columns, side.Column{Name: h.Name})
		}
	}
	return columns
}

// finishSample gives the facts the sample that the first scan drew. If that is not the one they need, it scans again.
func (t *table) finishSample(ctx context.Context, facts *catalog.Table, drawn *catalog.Sampler) (*catalog.Table, error) {
	if drawn != nil {
		if sampled, ok := drawn.Finish(facts); ok {
			return sampled, nil
		}
	}
	again := facts.Sampler()
	if err := (trip{table: t}).scan(ctx, []*reader{t.sampler(again)}); err != nil {
		return nil, err
	}
	sampled, _ := again.Finish(facts)
	return sampled, nil
}

// completeBitmaps leaves a bitmap to just the columns that should have one, the smallest first while there is room. The
// first scan may have given up on some, since a column's first rows can look sparse, or have spent the room on others.
func (c *Local) completeBitmaps(ctx context.Context, tables []*table, facts []*catalog.Table) error {
	var readers []*reader
	eachMissingBitmap(tables, facts, func(t *table, column **catalog.Column) { readers = append(readers, t.bitmapper(column)) })
	return c.round(ctx, "Profiling", readers)
}

// eachMissingBitmap drops the bitmaps that there is no room for, and visits the columns that lack one and have room.
func eachMissingBitmap(tables []*table, facts []*catalog.Table, visit func(*table, **catalog.Column)) {
	type dense struct {
		table *table
		facts **catalog.Column
		bytes int64
	}
	var all []dense
	for i, f := range facts {
		for at := 0; f != nil && at < len(f.Columns); at++ {
			if bytes := f.Columns[at].BitmapBytes(); bytes > 0 {
				all = append(all, dense{tables[i], &f.Columns[at], bytes})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b dense) int { return cmp.Compare(a.bytes, b.bytes) })
	room := int64(bitmapBytes)
	for _, d := range all {
		room -= d.bytes
		if room < 0 {
			*d.facts = (*d.facts).WithBitmap(nil)
		} else if (*d.facts).Bitmap == nil {
			visit(d.table, d.facts)
		}
	}
}

// bitmapper gives a column the bitmap of its values.
func (t *table) bitmapper(facts **catalog.Column) *reader {
	var mutex sync.Mutex
	bitmap := (*facts).EmptyBitmap()
	s := side.Of(t.layout.Name, (*facts).Name)
	r := &reader{table: t, columns: s.Columns}
	r.newSink = func(b *batch) func() {
		return b.tuplesOf(s, math.MaxUint64, false, func(hashes []uint64) {
			mutex.Lock()
			defer mutex.Unlock()
			bitmap.AddHashes(hashes)
		})
	}
	r.finish = func() error {
		*facts = (*facts).WithBitmap(bitmap)
		return nil
	}
	return r
}
