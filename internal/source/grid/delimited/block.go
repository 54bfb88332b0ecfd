package delimited

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

const blockBytes = 1 << 20

var buffers = sync.Pool{New: func() any { return new([blockBytes]byte) }}

// A block is some whole records.
type block struct {
	data   []byte
	line   int64 // the number of its first line
	last   bool
	pooled *[blockBytes]byte
}

// A splitter cuts a stream into blocks that can be parsed apart.
type splitter struct {
	dialect
	reader io.Reader
	rest   []byte // read, and not yet in a block
	line   int64
	spell  message.Spelling
	size   int // of a block, unless one record is longer
	// heldBack is how much of a block is left to the next, so that the last has all of the footer.
	heldBack int
	// known holds the blocks ahead, as an earlier pass cut them. They need not be searched for the end of a record.
	known []cut
	// found collects the blocks of a first pass, but the last, which a file that grows would move.
	found []cut
}

// A cut is the length of a block, and the number of the line after it.
type cut struct {
	bytes    int
	nextLine int64
}

// nextKnown reads the first of the known blocks.
func (s *splitter) nextKnown(b block) (block, error) {
	c := s.known[0]
	s.known, s.line = s.known[1:], c.nextLine
	data, _, err := fill(s.reader, slices.Grow(b.pooled[:0], c.bytes)[:0:c.bytes])
	if err == nil && (len(data) < c.bytes || data[c.bytes-1] != '\n' && data[c.bytes-1] != '\r') {
		err = grid.ErrChanged
	}
	b.data = data
	return b, err
}

func (s *splitter) next() (block, bool, error) {
	b := block{line: s.line, pooled: buffers.Get().(*[blockBytes]byte)}
	if len(s.known) > 0 {
		b, err := s.nextKnown(b)
		return b, false, err
	}
	data := append(b.pooled[:0:s.size], s.rest...)
	for {
		var err error
		data, b.last, err = fill(s.reader, data)
		if err != nil {
			return b, false, err
		}
		var end, open int
		if !b.last && len(data) > 2*s.heldBack {
			end, _ = s.lastRecordEnd(data[:len(data)-s.heldBack])
		}
		if end == 0 {
			end, open = s.lastRecordEnd(data)
		}
		switch {
		case b.last && open >= 0:
			return b, false, misfitf("the quote that opens on line %d is never closed; the file may be cut short, or need %s",
				s.line+countLines(data[:open]), s.spell.Of("Quote", "none"))
		case b.last:
			b.data = data
			return b, true, nil
		case end > 0:
			b.data, s.rest = data[:end], append(s.rest[:0], data[end:]...)
			s.line += countLines(b.data)
			s.found = append(s.found, cut{end, s.line})
			return b, false, nil
		case len(data) >= grid.MaxRowBytes && open >= 0:
			return b, false, misfitf("the quote that opens on line %d is not closed within the limit of %d MiB for a row", s.line+countLines(data[:open]), grid.MaxRowBytes>>20)
		case len(data) >= grid.MaxRowBytes:
			return b, false, errLongLine(s.line)
		}
		data = grow(data)
	}
}

// A misfit is the error for text that does not fit its dialect, and may fit another.
type misfit struct{ error }

func misfitf(format string, arguments ...any) error { return misfit{fmt.Errorf(format, arguments...)} }

func errLongLine(line int64) error {
	return fmt.Errorf("line %d is longer than the limit of %d MiB", line, grid.MaxRowBytes>>20)
}

func grow(data []byte) []byte {
	return append(make([]byte, 0, min(4*len(data), grid.MaxRowBytes)), data...)
}

// fill reads until data is at its capacity or the stream ends. Unlike io.ReadFull, it does not take a
// decompressor's io.ErrUnexpectedEOF for the end.
func fill(r io.Reader, data []byte) (_ []byte, ended bool, err error) {
	for len(data) < cap(data) {
		n, err := r.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		if errors.Is(err, io.EOF) {
			return data, true, nil
		}
		if err != nil {
			return data, false, err
		}
	}
	return data, false, nil
}
