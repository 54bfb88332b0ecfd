// Package arrow reads Arrow IPC files and streams, of which Feather 2 is one.
package arrow

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/leaves"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

func init() { driver.Register(ipcFile{}) }

type ipcFile struct{}

func (ipcFile) Format() driver.Format {
	return driver.Format{
		Name: "Arrow", Extensions: []string{".arrow", ".arrows", ".feather", ".ipc"}, Single: true,
		Magic: func(head []byte) bool {
			return bytes.HasPrefix(head, []byte("ARROW1\x00")) || bytes.HasPrefix(head, []byte("\xFF\xFF\xFF\xFF")) || isOldStream(head)
		},
	}
}

// isOldStream knows a stream from before Arrow 0.15, which has no marker before the length of its first message. That
// length pads the message to eight bytes, and the message begins with a flatbuffer's offset to its root and a short vtable.
func isOldStream(head []byte) bool {
	if len(head) < 32 {
		return false
	}
	le := binary.LittleEndian
	length, root := le.Uint32(head), le.Uint32(head[4:])
	if length%4 != 0 || length < 24 || length >= 1<<26 || root%4 != 0 || root < 12 || root > 24 {
		return false
	}
	toVtable := le.Uint32(head[4+root:])
	return toVtable >= 8 && toVtable <= root-4 && uint32(le.Uint16(head[4+root-toVtable:])) == toVtable
}

var readArrow = driver.Call{Function: "read_arrow"}

// A record batch may be a whole table, so it is shared out in slices of sliceRows.
const sliceRows = 8192

// arrowFiles reads Arrow IPC files or streams that have one schema.
type arrowFiles struct {
	files  []*driver.Input
	schema *arrow.Schema
	types  []*column.Type // of each field
	leaves []arrowLeaf    // by column number
}

type arrowLeaf struct {
	field int
	leaves.Leaf
}

func (ipcFile) Read(_ context.Context, in *driver.Input) error {
	batches, err := openBatches(in)
	if err != nil {
		return err
	}
	defer batches.Close()
	r := &arrowFiles{files: []*driver.Input{in}, schema: batches.Schema()}
	t := &driver.Table{Reader: r, Origin: readArrow.On(in.Lasting())}
	if in.Content != nil {
		t.Origin = quote.Name(in.Path)
	}
	for i, field := range r.schema.Fields() {
		typ, err := arrowcolumn.TypeOf(field.Type)
		var found []leaves.Leaf
		if err == nil {
			found, err = leaves.Of(typ)
		}
		if err != nil {
			return fmt.Errorf("column %q: %w", field.Name, err)
		}
		r.types = append(r.types, typ)
		for _, leaf := range found {
			path := append([]string{field.Name}, leaf.Path...)
			c := driver.Column{Name: strings.Join(path, "."), Type: leaf.Type.Name, Number: len(r.leaves)}
			for i := range path {
				path[i] = quote.Name(path[i])
			}
			c.Expression = strings.Join(path, ".")
			if len(path) > 1 {
				c.Nest = grid.Nest{Root: field.Name, SQL: grid.TheRoot + "." + strings.Join(path[1:], ".")}
			}
			t.Columns, r.leaves = append(t.Columns, c), append(r.leaves, arrowLeaf{i, leaf})
		}
	}
	switch {
	case len(t.Columns) == 0:
		return errors.New("has no columns")
	case len(t.Columns) > grid.MaxColumns:
		return grid.ErrTooWide
	case !batches.ended:
		in.Notef(grid.AboutCutShort, "is an Arrow stream with no end marker, so it may be cut short")
	}
	t.NameColumns()
	in.Add(t)
	return nil
}

// Join reads parts that have one schema in place, and others as text.
func (ipcFile) Join(ctx context.Context, parts []*driver.Input, partitions [][]locate.Partition) (*driver.Table, error) {
	first := parts[0].Tables[0]
	r := first.Reader.(*arrowFiles)
	differs := func(part *driver.Input) bool { return !part.Tables[0].Reader.(*arrowFiles).schema.Equal(r.schema) }
	if len(locate.FolderColumns(partitions)) > 0 || slices.ContainsFunc(parts, differs) {
		return parts[0].JoinAsText(ctx, parts, partitions, readArrow.Function)
	}
	var locations []string
	for _, part := range parts {
		locations = append(locations, part.Lasting())
	}
	r.files, first.Origin = parts, readArrow.On(locations...)
	return first, nil
}

func (r *arrowFiles) Scan(ctx context.Context, workers int, columns []int, newSink func() driver.Sink) error {
	pool := driver.SinkPool{NewSink: newSink}
	for _, in := range r.files {
		pool.ReturnAll()
		if err := r.scanFile(ctx, in, workers, columns, pool.Take); err != nil {
			return locate.Failure{Path: in.Path, Err: err}
		}
	}
	return nil
}

func (r *arrowFiles) scanFile(ctx context.Context, in *driver.Input, workers int, columns []int, newSink func() driver.Sink) error {
	batches, err := openBatches(in)
	if err != nil {
		return err
	}
	defer batches.Close()
	if !batches.Schema().Equal(r.schema) {
		return grid.ErrChanged
	}
	whole := make([]column.Vector, len(columns)) // the fields of the current batch
	rows, at := 0, 0
	next := func() (slice []column.Vector, last bool, err error) {
		for at == rows {
			batch, err := batches.next()
			if batch == nil {
				return nil, true, err
			}
			rows, at = int(batch.NumRows()), 0
			for i, n := range columns {
				field := r.leaves[n].field
				if i > 0 && field == r.leaves[columns[i-1]].field {
					whole[i] = whole[i-1]
					continue
				}
				// The validator takes a sound column of the NULL type for one that lacks a buffer.
				if err := array.ValidateFull(batch.Column(field)); err != nil && !strings.Contains(err.Error(), "buffers for null") {
					return nil, true, damagedArrow(err)
				}
				whole[i] = arrowcolumn.Of(r.types[field], batch.Column(field))
			}
		}
		from := at
		at = min(at+sliceRows, rows)
		for i := range whole {
			slice = append(slice, whole[i].Slice(from, at))
		}
		return slice, false, nil
	}
	return grid.Spread(ctx, workers, next, func() func([]column.Vector) error {
		to := newSink()
		return func(slice []column.Vector) error {
			if slice == nil {
				return nil
			}
			for i, n := range columns {
				slice[i] = r.leaves[n].From(slice[i])
			}
			return to(slice)
		}
	})
}
