package count

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count/bag"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Sink takes batches of rows, one at a time.
type Sink = func([]column.Vector) error

// Cells name a column to a Scanner.
type Cells struct {
	Position int
	// AsWritten asks for the characters that the cells have in the file, in place of their values.
	AsWritten bool
}

// A Scanner reads one table. Each scan makes a sink for each of its threads, one at a time, and hands them the rows
// in no order.
type Scanner interface {
	Layout() catalog.Layout
	// IsProvisional reports whether the types in the layout are a guess, until ScanFirst has ended.
	IsProvisional() bool
	// ScanFirst scans all columns of a provisional table. It returns those that it passed on under a wrong type.
	ScanFirst(ctx context.Context, newSink func() Sink) (wrong []int, err error)
	Scan(ctx context.Context, columns []Cells, newSink func() Sink) error
	// Head is Scan for the table's first rows.
	Head(ctx context.Context, rows int, columns []Cells, newSink func() Sink) error
}

// Limits change how long counting takes, and never an answer. The zero value is the default.
type Limits struct {
	// Memory bounds, in bytes, the hashes held at once beside the facts; 0 is 1 GiB. With less, counting takes more scans.
	Memory int64
	// Threads bounds the goroutines that count; 0 is one for each CPU.
	Threads int
	// ScansAtOnce bounds the tables that are read together; 0 is Threads.
	ScansAtOnce int
	// Progress, if set, hears how many of a step's tables have been read. Calls do not overlap.
	Progress func(step string, done, total int)
}

// Local is the Counter that scans tables in this process. Its first scan, Describe, comes before any question.
type Local struct {
	limits Limits
	detail catalog.Detail
	tables map[string]*table
	// spare is what is left of the half of the memory that may hold hashes between batches, to spare later scans.
	spare atomic.Int64
	// bitmapRoom is what is left of bitmapBytes.
	bitmapRoom atomic.Int64
	// resample, if set, draws the sample of a table in parts, in place of a scan.
	resample func(context.Context, *catalog.Table) (*catalog.Table, error)
}

// NewLocal returns a counter that knows no table yet.
func NewLocal(limits Limits) *Local {
	limits.Memory = cmp.Or(limits.Memory, 1<<30)
	limits.Threads = cmp.Or(limits.Threads, threads.Count)
	limits.ScansAtOnce = cmp.Or(limits.ScansAtOnce, limits.Threads)
	c := &Local{limits: limits, tables: map[string]*table{}}
	c.spare.Store(limits.Memory / 2)
	c.bitmapRoom.Store(bitmapBytes)
	return c
}

// room is the memory that one batch may use.
func (c *Local) room() int64 { return c.limits.Memory/2 + max(0, c.spare.Load()) }

// A table is a scanner, and what the counter holds of its rows.
type table struct {
	scanner Scanner
	layout  catalog.Layout
	// rows is -1 until the first scan has ended.
	rows      int64
	position  map[string]int // of each heading, by its name
	described *catalog.Table // by the first scan
	facts     map[side.Column]*catalog.Column
	// kept has every hash of some columns that look like keys.
	kept map[side.Column]*bag.Bag
	// proven has the tuples of some composite keys, by the ID of their side.
	proven map[string]*bag.Bag
	// held has the hash of every row of some columns, all in one order of the rows.
	held map[side.Column]side.Hashes
	// packed, unless nil, has the rows of the columns that a composite key is likely to have.
	packed *packing
}

// find returns the table that has the named columns.
func (c *Local) find(name string, columns ...side.Column) (*table, error) {
	t := c.tables[name]
	if t == nil {
		return nil, fmt.Errorf("there is no table %q", name)
	}
	for _, col := range columns {
		if _, ok := t.position[col.Name]; !ok {
			return nil, fmt.Errorf("table %q has no column %q", name, col.Name)
		}
	}
	return t, nil
}

// plain returns the facts about a column as it is.
func (t *table) plain(c side.Column) *catalog.Column { return t.facts[side.Column{Name: c.Name}] }

func (t *table) holds(columns []side.Column) bool {
	return t.rows == 0 || !slices.ContainsFunc(columns, func(c side.Column) bool { return t.held[c].Rows == nil })
}

// Answer reads each table that it must once, unless the overlaps need more memory than there is.
func (c *Local) Answer(ctx context.Context, q Questions) (Answers, error) {
	a := Answers{
		Probes: make([][]uint64, len(q.Probes)), Sketches: make([]*sketchcore.Sketch, len(q.Sketches)),
		Lookups: make([][][]string, len(q.Lookups)), Profiles: make([]*catalog.Column, len(q.Profiles)),
		Translations: make([][]uint64, len(q.Translations)),
	}
	for _, name := range q.Wholes {
		facts, err := c.unite(ctx, name)
		if err != nil {
			return Answers{}, err
		}
		a.Wholes = append(a.Wholes, facts)
	}
	readers, err := c.holders(q.Hold)
	err = cmp.Or(err,
		addReaders(&readers, q.Probes, a.Probes, c.prober),
		addReaders(&readers, q.Sketches, a.Sketches, c.sketcher),
		addReaders(&readers, q.Lookups, a.Lookups, c.speller),
		addReaders(&readers, q.Profiles, a.Profiles, c.profiler),
		addReaders(&readers, q.Translations, a.Translations, c.translator))
	if err != nil {
		return Answers{}, err
	}
	a.Overlaps, err = c.sparingRows(q.Overlaps, func(some []Overlap) ([]Overlapped, error) {
		return c.overlapsDirectly(ctx, q.Step, some, readers)
	})
	if err != nil {
		return Answers{}, err
	}
	return a, nil
}

// addReaders adds a reader for each question, which will fill in its answer. One that is answered at once has none.
func addReaders[Q, A any](readers *[]*reader, questions []Q, answers []A, newReader func(Q, *A) (*reader, error)) error {
	for i, q := range questions {
		r, err := newReader(q, &answers[i])
		if err != nil {
			return err
		}
		if r != nil {
			*readers = append(*readers, r)
		}
	}
	return nil
}
