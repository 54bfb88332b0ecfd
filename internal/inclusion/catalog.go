// Package inclusion profiles tables and finds the columns that contain one another.
//
// One scan of each table gives a Catalog of sketches. Those settle or refute
// nearly every pair of columns; what is left is verified in a second scan of
// just the columns concerned. Tables are read only through source.Table.Scan.
package inclusion

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// Options govern the scans. The zero value is the default.
type Options struct {
	// K is the size of each column's sketch; 0 is sketchcore.DefaultK.
	K int
	// SketchesOnly leaves out the bitmaps that make integer columns exact, which
	// only comparing columns needs.
	SketchesOnly bool
	// Threads bounds the tables read at once; 0 is one for each CPU.
	Threads int
	// ScansAtOnce bounds them in its place, for a host that serves waiting scans together; 0 is Threads.
	ScansAtOnce int
	// Memory bounds, in bytes, the exact sets held at once; 0 is 1 GiB. With less,
	// verification takes more scans.
	Memory int64
	// Strict makes an unreadable table an error, not an entry in Catalog.Failed.
	Strict bool
	// Progress hears how many of a step's tables have been read. Calls do not overlap.
	Progress func(step string, done, total int)
}

// A Catalog is the profiles of a set of tables.
type Catalog struct {
	Tables []*Table
	Failed []source.Failure
	// Options are those of Profile, with the defaults filled in.
	Options Options

	columns []*Column // of all tables, in order
}

// A Table is a source's table with the profiles of its columns.
type Table struct {
	Source  *source.Table
	Rows    int64
	Columns []*Column
}

// A Column is a profile, and what is known of the set of its values. For a list
// column it describes the items. Verifying a column makes Distinct exact.
type Column struct {
	column.Profile
	Table    *Table
	Position int // in Table.Columns

	id     int32   // the place in Catalog.columns
	bitmap *bitmap // every value, for a dense integer column too large for its sketch
	extent extent
}

// Profile reads each table once.
func Profile(ctx context.Context, tables []*source.Table, opts Options) (*Catalog, error) {
	opts.K = cmp.Or(opts.K, sketchcore.DefaultK)
	opts.Threads = cmp.Or(opts.Threads, threads.Count)
	opts.ScansAtOnce = cmp.Or(opts.ScansAtOnce, opts.Threads)
	opts.Memory = cmp.Or(opts.Memory, 1<<30)
	empty, err := sketchcore.NewBuilder(opts.K)
	if err != nil {
		return nil, err
	}
	c, failures := &Catalog{Options: opts}, make([]*source.Failure, len(tables))
	all := make([]*Table, len(tables))
	for i, t := range tables {
		all[i] = &Table{Source: t}
	}
	var room atomic.Int64
	if !opts.SketchesOnly {
		room.Store(opts.Memory / 2)
	}
	err = c.EachTable(ctx, "Profiling", all, func(ctx context.Context, i int) error {
		err := all[i].profile(ctx, empty, !opts.SketchesOnly, &room)
		if failure, ok := errors.AsType[source.Failure](err); ok && !opts.Strict {
			failures[i] = &failure
			return nil
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, t := range all {
		if failures[i] != nil {
			c.Failed = append(c.Failed, *failures[i])
			continue
		}
		c.Tables = append(c.Tables, t)
		for _, col := range t.Columns {
			col.id, c.columns = int32(len(c.columns)), append(c.columns, col)
		}
	}
	return c, nil
}

// EachTable works on several tables at once, since a small one cannot keep all
// threads busy, and starts with the largest so that none is left to the end.
func (c *Catalog) EachTable(ctx context.Context, step string, tables []*Table, work func(ctx context.Context, i int) error) error {
	order := make([]int, len(tables))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(tables[b].Source.Bytes, tables[a].Source.Bytes) })
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(c.Options.ScansAtOnce)
	var mutex sync.Mutex
	done := 0
	for _, i := range order {
		group.Go(func() error {
			return threads.Guard(func() error {
				if err := context.Cause(ctx); err != nil {
					return err
				}
				err := work(ctx, i)
				mutex.Lock()
				defer mutex.Unlock()
				done++
				if c.Options.Progress != nil {
					c.Options.Progress(step, done, len(tables))
				}
				return err
			})
		})
	}
	return group.Wait()
}

// A tablePart is what one thread has seen of a table.
type tablePart struct {
	rows      int64
	profilers []column.Profiler
	integers  []bitmapBuilder
}

var hashers = sync.Pool{New: func() any { return new(column.Hasher) }}

func (p *tablePart) add(vectors []column.Vector) error {
	hasher := hashers.Get().(*column.Hasher)
	defer hashers.Put(hasher)
	p.rows += int64(vectors[0].Len)
	for i := range vectors {
		vectors[i].Flatten(func(v *column.Vector) { p.profilers[i].Add(hasher, v) })
	}
	return nil
}

func (t *Table) profile(ctx context.Context, empty *sketchcore.Builder, compared bool, room *atomic.Int64) error {
	var parts []*tablePart
	n := len(t.Source.Columns)
	newPart := func() func([]column.Vector) error {
		p := &tablePart{profilers: make([]column.Profiler, n), integers: make([]bitmapBuilder, n)}
		for i := range n {
			p.profilers[i].Builder = *empty
			if compared {
				p.profilers[i].Starts = new(column.Starts)
			}
			p.integers[i].room = room
			if room.Load() > 0 {
				p.profilers[i].OnIntegers = p.integers[i].add
			}
		}
		parts = append(parts, p)
		return p.add
	}
	if err := t.Source.Scan(ctx, nil, newPart); err != nil {
		return err
	}
	if len(parts) == 0 {
		newPart()
	}
	whole := parts[0]
	for _, part := range parts {
		t.Rows += part.rows
	}
	for i, declared := range t.Source.Columns {
		profiler, integers := &whole.profilers[i], &whole.integers[i]
		for _, part := range parts[1:] {
			if err := profiler.Merge(&part.profilers[i]); err != nil {
				return err
			}
			integers.merge(&part.integers[i])
		}
		col := &Column{Profile: profiler.Profile(declared.Name, declared.Type), Table: t, Position: i, extent: extentOf(profiler)}
		if !col.IsExact && integers.seen == col.Rows-col.Nulls {
			col.bitmap = integers.finish()
		}
		if col.bitmap != nil {
			col.Distinct, col.IsExact = col.bitmap.count, true
		} else {
			integers.abandon()
		}
		t.Columns = append(t.Columns, col)
	}
	return nil
}

// small reports whether the sketch holds every value.
func (c *Column) small() bool { return c.Sketch.IsExact() }

// known reports whether every value is in memory.
func (c *Column) known() bool { return c.small() || c.bitmap != nil }

// ID numbers the columns of a catalog from 0, in the order of their tables.
func (c *Column) ID() int { return int(c.id) }

// IsList reports whether each row holds a list, whose items are the column's values.
func (c *Column) IsList() bool { return c.Table.Source.Columns[c.Position].IsList() }

// Names returns the names of some of the table's columns.
func (t *Table) Names(columns []int) (names []string) {
	for _, c := range columns {
		names = append(names, t.Columns[c].Name)
	}
	return names
}
