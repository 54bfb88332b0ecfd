package cluster

import (
	"bufio"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A workOrder is the instruction of Work.
type workOrder struct {
	Number int
	Order  count.Order
	// Places has the slot of each task, or the set of its tuples.
	Places []int
	Shape  shape
	// Fields are the places, among the shape's columns, of those in the stream.
	Fields []int
}

// A shape is what an executor needs to make the driver's table of a partition's rows.
type shape struct {
	Columns []source.SuppliedColumn
	// Kept names the columns that the user has not left out, once the nested ones have been taken apart.
	Kept     []string
	Openings []opening
	Layout   catalog.Layout
}

// An opening adds the fields of the JSON in some columns.
type opening struct {
	Columns []string
	Outline []byte
}

func namesOf(t *source.Table) []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// taskMemory bounds the tuples that Work holds.
const taskMemory = 512 << 20

// Work reads an instruction and then a partition's rows as an Arrow stream, and writes records.
func Work(ctx context.Context, in io.Reader, out io.Writer) error {
	buffered := bufio.NewReader(in)
	var o workOrder
	if err := readInstruction(buffered, &o); err != nil {
		return err
	}
	batches, err := ipc.NewReader(buffered)
	if err != nil {
		return err
	}
	defer batches.Release()
	rows := &stream{Reader: batches, fields: o.Fields}
	piece, err := o.Shape.open(ctx, rows)
	if err != nil {
		return err
	}
	err = count.Work(ctx, piece, o.Order, count.Limits{Threads: 1, Memory: taskMemory}, func(task, within int, part []byte) error {
		if o.Order.Ranges > 0 {
			return record{int64(within), int64(o.Places[task]), part}.write(out)
		}
		return record{slot: int64(o.Places[task]), data: part}.write(out)
	})
	for more := err == nil; more; { // the tasks may not have needed all the rows
		more = rows.next()
	}
	return errors.Join(err, batches.Err(), record{slot: ^int64(o.Number), member: rows.count}.write(out))
}

// A stream is rows that can be scanned once.
type stream struct {
	*ipc.Reader
	fields []int
	count  int64
}

func (s *stream) next() bool {
	if !s.Next() {
		return false
	}
	s.count += s.RecordBatch().NumRows()
	return true
}

// scan is never given more than the first rows that it is asked for.
func (s *stream) scan(ctx context.Context, _ int, fields []int, newSink func() func([]column.Vector) error) error {
	const sliceRows = 8192
	sink := newSink()
	whole := make([]column.Vector, len(fields))
	slice := make([]column.Vector, len(fields))
	for ctx.Err() == nil && s.next() {
		batch := s.RecordBatch()
		for i, field := range fields {
			values := batch.Column(slices.Index(s.fields, field))
			typ, err := arrowcolumn.TypeOf(values.DataType())
			if err != nil {
				return err
			}
			whole[i] = arrowcolumn.Of(typ, values)
		}
		for from, rows := 0, int(batch.NumRows()); from < rows; from += sliceRows {
			for i := range whole {
				slice[i] = whole[i].Slice(from, min(from+sliceRows, rows))
			}
			if err := sink(slice); err != nil {
				return err
			}
		}
	}
	return errors.Join(ctx.Err(), s.Err())
}

func (s *shape) open(ctx context.Context, rows *stream) (count.Scanner, error) {
	supplied := source.SuppliedTable{Names: []string{s.Layout.Name}, From: s.Layout.Path, Columns: s.Columns, Scan: rows.scan}
	set, err := source.Supplied(ctx, []source.SuppliedTable{supplied}, source.Options{Strict: true})
	if err != nil {
		return nil, err
	}
	t := set.Tables[0]
	t.Columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c source.Column) bool { return !slices.Contains(s.Kept, c.Name) })
	for _, o := range s.Openings {
		if t, _, err = t.WithOutlines(placesIn(namesOf(t), o.Columns), o.Outline); err != nil {
			return nil, err
		}
	}
	var headings []string
	for _, h := range s.Layout.Headings {
		headings = append(headings, h.Name)
	}
	return &partition{engine.ScannerOf(t), t, s.Layout, placesIn(namesOf(t), headings)}, nil
}

func placesIn(all, some []string) []int {
	placeOf := map[string]int{}
	for i, name := range all {
		placeOf[name] = i
	}
	places := make([]int, len(some))
	for i, name := range some {
		places[i] = placeOf[name]
	}
	return places
}

// A partition has the driver's layout. Its table may also have fields of JSON that the user has left out.
type partition struct {
	count.Scanner
	table  *source.Table
	layout catalog.Layout
	places []int // in the table, of each heading
}

func (p *partition) Layout() catalog.Layout { return p.layout }

func (p *partition) Scan(ctx context.Context, columns []count.Cells, newSink func() count.Sink) error {
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].Position = p.places[columns[i].Position]
	}
	return p.Scanner.Scan(ctx, columns, newSink)
}

func (p *partition) Head(ctx context.Context, _ int, columns []count.Cells, newSink func() count.Sink) error {
	return p.Scan(ctx, columns, newSink)
}

func (p *partition) Outline(ctx context.Context, positions []int) ([]byte, error) {
	return p.table.Outline(ctx, driver.Pick(p.places, positions))
}
