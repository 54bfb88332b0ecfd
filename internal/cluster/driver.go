package cluster

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/arrowcolumn"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Driver is the engine.Pieces and the count.Shuffler of a search on a cluster. It reads no rows.
type Driver struct {
	in  io.Reader
	out io.Writer
	// k is the size of the sketches, or 0.
	k        int
	supplied []source.SuppliedTable
	tables   map[string]*table
	// asked has the fields that the last scan asked for.
	asked []int
}

// A table is one that the search knows.
type table struct {
	*source.Table
	number int // among the supplied ones
	shape  shape
	// rows is -1 until a round has read them all.
	rows int64
}

// NewDriver reads a list whose header names the tables, and whose records are their schemas as Arrow streams.
func NewDriver(in io.Reader, out io.Writer) (*Driver, error) {
	d := &Driver{in: bufio.NewReader(in), out: out, tables: map[string]*table{}}
	var schemas [][]byte
	text, err := readList(d.in, func(r record) error {
		schemas = append(schemas, r.data)
		return nil
	})
	var header struct {
		Names []string
		K     int
	}
	if err != nil || json.Unmarshal(text, &header) != nil || len(header.Names) != len(schemas) {
		return nil, errors.New("the list of the cluster's tables is missing or damaged")
	}
	d.k = header.K
	for i, name := range header.Names {
		columns, err := columnsOf(schemas[i])
		if err != nil {
			return nil, fmt.Errorf("table %q: %w", name, err)
		}
		d.supplied = append(d.supplied, source.SuppliedTable{Names: []string{name}, From: quote.Name(name), Columns: columns, Scan: d.noteFields})
	}
	return d, nil
}

func columnsOf(schema []byte) (columns []source.SuppliedColumn, err error) {
	reader, err := ipc.NewReader(bytes.NewReader(schema))
	if err != nil {
		return nil, err
	}
	defer reader.Release()
	for _, field := range reader.Schema().Fields() {
		typ, err := arrowcolumn.TypeOf(field.Type)
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", field.Name, err)
		}
		columns = append(columns, source.SuppliedColumn{Name: field.Name, Type: typ.Name})
	}
	return columns, nil
}

// noteFields stands in for a scan. An order is tried on it, which shows the fields that the executors will need.
func (d *Driver) noteFields(_ context.Context, _ int, fields []int, _ func() func([]column.Vector) error) error {
	d.asked = slices.Sorted(slices.Values(fields))
	return nil
}

// Configure has a search take its tables from the cluster.
func (d *Driver) Configure(config *engine.Config) {
	config.Stdin = nil
	config.Pieces = d
	config.K = d.k
	config.Open = func(ctx context.Context, _ []string, opts source.Options) (*source.Set, func() error, error) {
		set, err := source.Supplied(ctx, d.supplied, opts)
		if err != nil {
			return nil, nil, err
		}
		return set, set.Close, nil
	}
}

// Add implements engine.Pieces.
func (d *Driver) Add(t *source.Table, fields *source.Outlined) {
	if d.tables[t.Name] == nil {
		number := slices.IndexFunc(d.supplied, func(s source.SuppliedTable) bool { return s.From == t.Path })
		d.tables[t.Name] = &table{number: number, rows: -1}
	}
	own := d.tables[t.Name]
	if fields == nil {
		own.shape = shape{Columns: d.supplied[own.number].Columns, Kept: namesOf(t)}
	}
	own.Table = t
	own.shape.Layout = engine.ScannerOf(t).Layout()
	if fields != nil {
		own.shape.Openings = append(own.shape.Openings, opening{driver.Pick(namesOf(t), fields.Positions), fields.Outline})
	}
}

// Gather implements count.Pieces.
func (d *Driver) Gather(ctx context.Context, step string, requests []*count.Request) error {
	var r reduction
	var takers []func([]byte) error
	orders := make([]workOrder, len(requests))
	for i, request := range requests {
		orders[i].Order = request.Order
		for task := range request.Tasks {
			orders[i].Places = append(orders[i].Places, len(takers))
			takers = append(takers, func(part []byte) error { return request.Take(task, part) })
		}
		r.Tasks = append(r.Tasks, request.Tasks...)
	}
	return d.round(ctx, step, orders, r, func(part record) error {
		if part.slot >= int64(len(takers)) {
			return fmt.Errorf("the cluster has answered task %d of %d", part.slot, len(takers))
		}
		return takers[part.slot](part.data)
	})
}

// Shuffle implements count.Shuffler.
func (d *Driver) Shuffle(ctx context.Context, step string, orders []count.Order, sets [][]int, counting count.Counting) (tallies [][]byte, err error) {
	placed := make([]workOrder, len(orders))
	for i := range orders {
		placed[i] = workOrder{Order: orders[i], Places: sets[i]}
	}
	err = d.round(ctx, step, placed, reduction{Counting: &counting}, func(tally record) error {
		tallies = append(tallies, tally.data)
		return nil
	})
	return tallies, err
}

// A round is the header of the list that asks for one. Its records are the instruction for each scan, and that of Reduce.
type round struct {
	Step  string `json:"step"`
	Scans []scan `json:"scans"`
	// InStages says that the records of one slot need not all come to the same Reduce.
	InStages bool `json:"in_stages"`
}

type scan struct {
	Table     int   `json:"table"`
	Fields    []int `json:"fields"`
	FirstRows int   `json:"first_rows"`
}

func (d *Driver) round(ctx context.Context, step string, orders []workOrder, r reduction, take func(record) error) error {
	header := round{Step: step, InStages: r.Counting == nil}
	var values []any
	for i, o := range orders {
		t := d.tables[o.Order.Table]
		if err := count.Work(ctx, engine.ScannerOf(t.Table), o.Order, count.Limits{}, func(int, int, []byte) error { return nil }); err != nil {
			return err
		}
		o.Number, o.Shape, o.Fields = i, t.shape, d.asked
		header.Scans = append(header.Scans, scan{t.number, d.asked, o.Order.FirstRows})
		values = append(values, o)
	}
	var instructions [][]byte
	for _, value := range append(values, r) {
		instruction, err := encodeInstruction(value)
		if err != nil {
			return err
		}
		instructions = append(instructions, instruction)
	}
	text, _ := json.Marshal(header) // strings and numbers
	if err := writeList(d.out, text, instructions); err != nil {
		return err
	}
	rows := make([]int64, len(orders))
	_, err := readList(d.in, func(r record) error {
		if r.slot >= 0 {
			return take(r)
		} else if ^r.slot < int64(len(rows)) {
			rows[^r.slot] += r.member
		}
		return nil
	})
	for i := 0; err == nil && i < len(orders); i++ {
		if orders[i].Order.FirstRows == 0 {
			err = d.tables[orders[i].Order.Table].expect(rows[i])
		}
	}
	return err
}

// expect fails if the table no longer has the rows that an earlier round saw.
func (t *table) expect(rows int64) error {
	if t.rows >= 0 && rows != t.rows {
		return fmt.Errorf("%s changed while it was being read: it had %d rows and now has %d; persist it first", t.Name, t.rows, rows)
	}
	t.rows = rows
	return nil
}
