package grid

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
)

// A Spool keeps the cells of a source that is slow or impossible to read twice in a temporary file.
//
// A cell is its column plus one, then its length and mark, both as varints, then its bytes. A zero ends the row.
// Cells may come in any order or not at all, so columns can be added as they are met. The file lasts no longer than
// the process, so its layout is no stored format.
type Spool struct {
	// Headers may grow until Finish. A column that has two cells in one row becomes a list.
	Headers []Header

	file    *os.File
	block   []byte
	start   int     // of the current row in block
	sizes   []int   // of the blocks written
	row     int64   // counts from 1
	lastRow []int64 // by column, the row of its latest cell
}

const spoolBlockBytes = 256 << 10

// NewSpool writes to an empty file, which Finish closes.
func NewSpool(file *os.File) *Spool { return &Spool{file: file, row: 1} }

// Add puts a cell in the current row. A Bare or Quoted cell is never empty.
func (s *Spool) Add(column int, mark Mark, text []byte) error {
	for len(s.lastRow) <= column {
		s.lastRow = append(s.lastRow, 0)
	}
	if s.lastRow[column] == s.row {
		s.Headers[column].List = true
	}
	s.lastRow[column] = s.row
	if len(s.block)-s.start+len(text) > MaxRowBytes {
		return fmt.Errorf("row %d is longer than the limit of %d MiB", s.row, MaxRowBytes>>20)
	}
	s.block = binary.AppendUvarint(s.block, uint64(column)+1)
	s.block = binary.AppendUvarint(s.block, uint64(len(text))<<3|uint64(mark))
	s.block = append(s.block, text...)
	return nil
}

// EndRow ends the current row.
func (s *Spool) EndRow() error {
	s.row++
	s.block = append(s.block, 0)
	s.start = len(s.block)
	if s.start < spoolBlockBytes {
		return nil
	}
	return s.flush()
}

func (s *Spool) flush() error {
	_, err := s.file.Write(s.block)
	s.sizes = append(s.sizes, len(s.block))
	s.block, s.start = s.block[:0], 0
	return err
}

// Finish closes the file and returns its rows as a sheet.
func (s *Spool) Finish() (*Sheet, error) {
	err := s.flush()
	if closeErr := s.file.Close(); err == nil {
		err = closeErr
	}
	s.block = nil
	return &Sheet{Headers: s.Headers, Style: Typed, Each: s.each}, err
}

func (s *Spool) each(ctx context.Context, workers int, newSink func() Sink) error {
	file, err := os.Open(s.file.Name())
	if err != nil {
		return err
	}
	defer file.Close()
	reader, sizes := bufio.NewReader(file), s.sizes
	next := func() ([]byte, bool, error) {
		block := make([]byte, sizes[0])
		sizes = sizes[1:]
		_, err := io.ReadFull(reader, block)
		return block, len(sizes) == 0, err
	}
	return Spread(ctx, workers, next, func() func([]byte) error {
		sink, batch := newSink(), new(Batch)
		return func(block []byte) error {
			for at := 0; at < len(block); {
				at = s.decode(block, at, batch)
				if err := sink(batch); err != nil {
					return err
				}
				if err := ctx.Err(); err != nil {
					return err
				}
			}
			return nil
		}
	})
}

// decode fills the batch with the rows that start at block[at], and returns where they end.
func (s *Spool) decode(block []byte, at int, batch *Batch) int {
	batch.Reset(len(s.Headers))
	batch.Data = block
	for rows := BatchRows(len(s.Headers)); at < len(block) && batch.Rows < rows; {
		column, n := binary.Uvarint(block[at:])
		at += n
		if column > 0 {
			head, n := binary.Uvarint(block[at:])
			start := at + n
			at = start + int(head>>3)
			strip := &batch.Columns[column-1]
			strip.Cells = append(strip.Cells, Cell{Span: Span{uint32(start), uint32(at)}, Mark: Mark(head & 7)})
			continue
		}
		batch.Rows++
		for i := range batch.Columns {
			if strip := &batch.Columns[i]; s.Headers[i].List {
				strip.Ends = append(strip.Ends, uint32(len(strip.Cells)))
			} else if len(strip.Cells) < batch.Rows {
				strip.Cells = append(strip.Cells, Cell{})
			}
		}
	}
	return at
}
