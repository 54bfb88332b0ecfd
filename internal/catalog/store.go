package catalog

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// storedStart begins stored facts. They can always be made again from the table, so a later version has only to tell
// itself from this one.
const storedStart = "gbkmv facts 3\n"

// ErrNotFacts is the error for bytes that are damaged, or that another version has stored.
var ErrNotFacts = errors.New("not the stored facts of this version of gbkmv")

type storedTable struct {
	Layout           Layout
	Rows             int64
	Columns, Written []storedColumn
}

type storedColumn struct {
	Name, Type            string
	Rows, Nulls, Distinct int64
	IsExact               bool
	Reading               reading.Reading
	Extremes              Extremes
	Extent                Extent
	Bitmap                *Bitmap // without its words
	Examples              [][]byte
	LongExamples, Markers []uint64
	// The sketch, the bitmap's words and the sample are most of the facts. They follow the table, and these are their bytes.
	Sketch, Words, Sample int
}

// Bytes returns the facts in the form that Parse reads. They hold values of the table.
func (t *Table) Bytes() ([]byte, error) {
	var sketches [][]byte
	size := crc32.Size
	store := func(columns []*Column) (all []storedColumn) {
		for _, c := range columns {
			sketch := c.Sketch.Bytes()
			s := storedColumn{
				c.Name, c.Type, c.Rows, c.Nulls, c.Distinct, c.IsExact, c.Reading,
				c.Extremes, c.Extent, nil, c.Examples, c.LongExamples, c.Markers, len(sketch), 0, 8 * c.Sampled(),
			}
			if c.Bitmap != nil {
				s.Bitmap = &Bitmap{First: c.Bitmap.First, Count: c.Bitmap.Count}
				s.Words = 8 * len(c.Bitmap.Words)
			}
			all = append(all, s)
			sketches = append(sketches, sketch)
			size += s.Sketch + s.Words + s.Sample
		}
		return all
	}
	head := bytes.NewBufferString(storedStart)
	if err := gob.NewEncoder(head).Encode(storedTable{t.Layout, t.Rows, store(t.Columns), store(t.Written)}); err != nil {
		return nil, err
	}
	data := append(make([]byte, 0, head.Len()+size), head.Bytes()...)
	for i, c := range slices.Concat(t.Columns, t.Written) {
		data = append(data, sketches[i]...)
		if c.Bitmap != nil {
			data = hashset.AppendBytes(data, c.Bitmap.Words)
		}
		data = hashset.AppendBytes(data, c.Sample.Rows)
	}
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// Parse reads what Table.Bytes wrote.
func Parse(data []byte) (*Table, error) {
	end := len(data) - crc32.Size
	if end < len(storedStart) || !bytes.HasPrefix(data, []byte(storedStart)) || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, ErrNotFacts
	}
	var s storedTable
	rest := bytes.NewBuffer(data[len(storedStart):end])
	if err := gob.NewDecoder(rest).Decode(&s); err != nil {
		return nil, errors.Join(ErrNotFacts, err)
	}
	columns, columnsErr := parseColumns(s.Columns, rest)
	written, writtenErr := parseColumns(s.Written, rest)
	if columnsErr != nil || writtenErr != nil {
		return nil, errors.Join(ErrNotFacts, columnsErr, writtenErr)
	}
	return &Table{s.Layout, s.Rows, columns, written}, nil
}

func parseColumns(stored []storedColumn, rest *bytes.Buffer) (columns []*Column, err error) {
	for _, s := range stored {
		if min(s.Sketch, s.Words, s.Sample) < 0 || s.Sketch+s.Words+s.Sample > rest.Len() {
			return nil, io.ErrUnexpectedEOF
		}
		sketch, err := sketchcore.ParseSketch(rest.Next(s.Sketch))
		if err != nil {
			return nil, err
		}
		c := &Column{
			Profile: column.Profile{Name: s.Name, Type: s.Type, Rows: s.Rows, Nulls: s.Nulls, Distinct: s.Distinct, IsExact: s.IsExact, Sketch: sketch},
			Reading: s.Reading, Extremes: s.Extremes, Extent: s.Extent, Bitmap: s.Bitmap,
			Examples: s.Examples, LongExamples: s.LongExamples, Markers: s.Markers,
		}
		if c.Bitmap != nil {
			c.Bitmap.Words = hashset.FromBytes(rest.Next(s.Words))
		}
		c = c.WithSample(hashset.FromBytes(rest.Next(s.Sample)))
		if both := c.Extremes.Vector(); !both.IsNull(0) {
			c.Min, c.Max = new(both.Text(0)), new(both.Text(1))
		}
		columns = append(columns, c)
	}
	return columns, nil
}
