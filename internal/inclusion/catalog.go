// Package inclusion profiles tables and finds the columns that contain one another.
//
// One scan of each table gives a Catalog of sketches. Those settle or refute
// nearly every pair of columns; what is left is verified in a second scan of
// just the columns concerned. Tables are read only through source.Table.Scan and Head.
//
// A column under a reading (see package reading) is a derived Column with a profile of its own, so it is
// compared and counted like any other.
package inclusion

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gbkmv/gbkmv/internal/inclusion/bag"
	"github.com/gbkmv/gbkmv/internal/inclusion/reading"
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
	// Spellings keeps a sample of the values of each column of text, which Respell needs. It also spares
	// scans under a threshold below 1.
	Spellings bool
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

	columns       []*Column // of all tables, in order, and then the derived ones
	emptySketch   *sketchcore.Builder
	keepsExamples bool
	room          atomic.Int64 // bytes left for bitmaps
	keptRoom      atomic.Int64 // and for the hashes that the first scan keeps
}

// A Table is a source's table with the profiles of its columns.
type Table struct {
	Source  *source.Table
	Rows    int64
	Columns []*Column // the plain ones

	derived []*Column
	head    *head // only while inclusions of several columns are sought
}

// A Column is a profile, and what is known of the set of its values. For a list
// column it describes the items. Verifying a column makes Distinct exact.
type Column struct {
	column.Profile
	Table    *Table
	Position int // in Table.Columns, of the plain column
	// Slot stands for the column in Table.Scan. It is Position for a plain column, and past them for a derived one.
	Slot int
	// Base is nil for a plain column. A derived one is Base under Reading.
	Base    *Column
	Reading reading.Reading

	id     int32    // the place in Catalog.columns
	bitmap *bitmap  // every value, for a dense integer column too large for its sketch
	kept   *bag.Bag // or every hash, for a column that looks like a key
	extent extent

	readings        []*Column // derived from this one
	isTrial         bool      // whether the profile is only that of a sample
	examples        [][]byte  // a sample of the distinct texts
	longExamples    int       // how many more were too long to keep
	lookOnce        sync.Once
	cachedFractions []fraction
	cachedLook      look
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
	c, failures := &Catalog{Options: opts, emptySketch: empty}, make([]*source.Failure, len(tables))
	c.keepsExamples = !opts.SketchesOnly && (opts.Spellings || slices.ContainsFunc(tables, convertsCells))
	all := make([]*Table, len(tables))
	for i, t := range tables {
		all[i] = &Table{Source: t}
	}
	if !opts.SketchesOnly {
		c.room.Store(opts.Memory / 2)
		c.keptRoom.Store(opts.Memory / 2)
	}
	err = c.EachTable(ctx, "Profiling", all, func(ctx context.Context, i int) error {
		err := c.profileTable(ctx, all[i])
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
	for _, t := range c.Tables {
		c.register(t)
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

// small reports whether the sketch holds every value.
func (c *Column) small() bool { return c.Sketch.IsExact() }

// known reports whether every value is in memory.
func (c *Column) known() bool { return c.small() || c.bitmap != nil }

// values counts the rows, or the items of lists, that are not NULL.
func (c *Column) values() int64 { return c.Rows - c.Nulls }

// ID numbers the plain columns of a catalog from 0, in the order of their tables. Derived ones follow.
func (c *Column) ID() int { return int(c.id) }

// IsList reports whether each row holds a list, whose items are the column's values.
func (c *Column) IsList() bool { return strings.HasSuffix(c.Type, "[]") }

// Names returns the names of the columns in some slots.
func (t *Table) Names(slots []int) (names []string) {
	for _, slot := range slots {
		names = append(names, t.Column(slot).Name)
	}
	return names
}
