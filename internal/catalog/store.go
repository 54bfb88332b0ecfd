package catalog

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash/crc32"

	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// storedStart begins stored facts. They can always be made again from the table, so a later version has only to tell
// itself from this one.
const storedStart = "gbkmv facts 2\n"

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
	Sketch                []byte
	Reading               reading.Reading
	Extremes              Extremes
	Extent                Extent
	Bitmap                *Bitmap // without its words
	Examples              [][]byte
	LongExamples, Markers []uint64
	// Words and Sample are most of the facts, and gob is many times quicker with bytes than with numbers.
	Words, Sample []byte
}

// Bytes returns the facts in the form that Parse reads. They hold values of the table.
func (t *Table) Bytes() ([]byte, error) {
	store := func(columns []*Column) (all []storedColumn) {
		for _, c := range columns {
			var bitmap *Bitmap
			var words []byte
			if c.Bitmap != nil {
				bitmap, words = &Bitmap{First: c.Bitmap.First, Count: c.Bitmap.Count}, hashset.AppendBytes(nil, c.Bitmap.Words)
			}
			all = append(all, storedColumn{
				c.Name, c.Type, c.Rows, c.Nulls, c.Distinct, c.IsExact, c.Sketch.Bytes(), c.Reading,
				c.Extremes, c.Extent, bitmap, c.Examples, c.LongExamples, c.Markers, words, hashset.AppendBytes(nil, c.Sample.Rows),
			})
		}
		return all
	}
	data := bytes.NewBufferString(storedStart)
	if err := gob.NewEncoder(data).Encode(storedTable{t.Layout, t.Rows, store(t.Columns), store(t.Written)}); err != nil {
		return nil, err
	}
	return binary.LittleEndian.AppendUint32(data.Bytes(), crc32.ChecksumIEEE(data.Bytes())), nil
}

// Parse reads what Table.Bytes wrote.
func Parse(data []byte) (*Table, error) {
	end := len(data) - crc32.Size
	if end < len(storedStart) || !bytes.HasPrefix(data, []byte(storedStart)) || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, ErrNotFacts
	}
	var s storedTable
	if err := gob.NewDecoder(bytes.NewReader(data[len(storedStart):end])).Decode(&s); err != nil {
		return nil, errors.Join(ErrNotFacts, err)
	}
	columns, columnsErr := parseColumns(s.Columns)
	written, writtenErr := parseColumns(s.Written)
	if columnsErr != nil || writtenErr != nil {
		return nil, errors.Join(ErrNotFacts, columnsErr, writtenErr)
	}
	return &Table{s.Layout, s.Rows, columns, written}, nil
}

func parseColumns(stored []storedColumn) (columns []*Column, err error) {
	for _, s := range stored {
		sketch, err := sketchcore.ParseSketch(s.Sketch)
		if err != nil {
			return nil, err
		}
		c := &Column{
			Profile: column.Profile{Name: s.Name, Type: s.Type, Rows: s.Rows, Nulls: s.Nulls, Distinct: s.Distinct, IsExact: s.IsExact, Sketch: sketch},
			Reading: s.Reading, Extremes: s.Extremes, Extent: s.Extent, Bitmap: s.Bitmap,
			Examples: s.Examples, LongExamples: s.LongExamples, Markers: s.Markers,
		}
		if c.Bitmap != nil {
			c.Bitmap.Words = hashset.FromBytes(s.Words)
		}
		c = c.WithSample(hashset.FromBytes(s.Sample))
		if both := c.Extremes.Vector(); !both.IsNull(0) {
			c.Min, c.Max = new(both.Text(0)), new(both.Text(1))
		}
		columns = append(columns, c)
	}
	return columns, nil
}
