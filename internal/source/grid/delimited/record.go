package delimited

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A tokenizer cuts whole records into cells. It removes escapes by rewriting its data.
type tokenizer struct {
	dialect
	data []byte
	at   int
	ends []uint64 // from markEnds

	oddQuotes int  // fields that open with a quote and are not quoted
	unclosed  bool // one of them is open to the end of the data
	// enclosed counts the line ends and delimiters inside the latest record's quotes, where they span lines.
	enclosedLines, enclosedDelimiters int
}

func newTokenizer(d dialect, data []byte) *tokenizer {
	t := new(tokenizer)
	t.reset(d, data)
	return t
}

func (t *tokenizer) reset(d dialect, data []byte) {
	*t = tokenizer{dialect: d, data: data, ends: markEnds(t.ends, data, d.delimiter)}
}

// record reads the next record into cells, up to one more than grid.MaxColumns, and counts those that hold
// something. Further fields count only if they do.
func (t *tokenizer) record(cells []grid.Cell) (_ []grid.Cell, filled int) {
	cells, t.enclosedLines, t.enclosedDelimiters = cells[:0], 0, 0
	for {
		n, empty, end := t.tidyFields(cells[len(cells):max(len(cells), min(cap(cells), grid.MaxColumns))])
		cells, filled = cells[:len(cells)+n], filled+n-empty
		if t.at <= end { // it stopped before a field
			var cell grid.Cell
			cell, end = t.untidyField(t.at, end)
			if cell.Mark != grid.Missing {
				filled++
			}
			t.at = end + 1
			if len(cells) <= grid.MaxColumns {
				cells = append(cells, cell)
			} else if cell.Mark != grid.Missing {
				cells[grid.MaxColumns] = cell
			}
		}
		switch data := t.data; {
		case end == len(data):
			t.at = end
		case data[end] == '\r' && t.at < len(data) && data[t.at] == '\n':
			t.at++
		case data[end] != '\r' && data[end] != '\n':
			continue
		}
		return cells, filled
	}
}

// tidyFields reads fields into cells until the record ends, there is no room, or one needs a closer look. end is that
// of the last field that it saw, read or not. It makes no call, so that all of its state stays in registers.
func (t *tokenizer) tidyFields(cells []grid.Cell) (n, empty, end int) {
	data, start, untidy := t.data, t.at, int8(max(t.quote, '"'))
	word := start / 64
	ends := t.ends[word] >> (start & 63) << (start & 63)
	for {
		for ends == 0 {
			word++
			ends = t.ends[word]
		}
		end, ends = word*64+bits.TrailingZeros64(ends), ends&(ends-1)
		mark := grid.Bare
		// One comparison at each end finds quotes, padding and the bytes of a no-break space.
		if uint(n) >= uint(len(cells)) || end > start && (int8(data[start]) <= untidy || int8(data[end-1]) <= '"') {
			break
		} else if end == start {
			mark = grid.Missing
			empty++
		}
		cells[n] = grid.Cell{Span: grid.Span{Start: uint32(start), End: uint32(end)}, Mark: mark}
		n, start = n+1, end+1
		if end >= len(data) || data[end] == '\n' || data[end] == '\r' {
			break
		}
	}
	t.at = start
	return n, empty, end
}

// untidyField reads the field at start, which would end at end were it bare, and returns where it does end.
func (t *tokenizer) untidyField(start, end int) (grid.Cell, int) {
	data, mark, fieldStart, fieldEnd := t.data, grid.Bare, start, end
	for start < end && t.isPadding(data[start]) {
		start++
	}
	if start < end && data[start] == t.quote {
		if closing, after := t.closeQuote(data, start); closing < 0 {
			t.oddQuotes, t.unclosed = t.oddQuotes+1, t.unclosed || closing == unclosed
		} else {
			start, mark, fieldEnd = start+1, grid.Quoted, after
			fieldStart, end = start, start+t.unescape(data[start:closing])
		}
	}
	untrimmedEnd := end
	start, end = trim(data, start, end)
	// Exports write ="00501" to keep a spreadsheet from dropping the zeros.
	if end-start > 2 && data[start] == '=' && data[start+1] == '"' && bytes.IndexByte(data[start+2:end], '"') == end-start-3 {
		start, end = trim(data, start+2, end-1)
	}
	if start == end {
		mark, start, end = grid.Missing, fieldStart, fieldStart
	}
	return grid.Cell{
		Span: grid.Span{Start: uint32(start), End: uint32(end)}, Mark: mark,
		Before: uint8(min(start-fieldStart, math.MaxUint8)), After: uint16(min(untrimmedEnd-end, math.MaxUint16)),
	}, fieldEnd
}

// trim narrows a span by the spaces, tabs, NULs and no-break spaces at its ends.
func trim(data []byte, start, end int) (int, int) {
	for start < end {
		switch first, last := data[start], data[end-1]; {
		case first == ' ' || first == '\t' || first == 0:
			start++
		case last == ' ' || last == '\t' || last == 0:
			end--
		case first == 0xC2 && end-start > 1 && data[start+1] == 0xA0:
			start += 2
		case last == 0xA0 && end-start > 1 && data[end-2] == 0xC2:
			end -= 2
		default:
			return start, end
		}
	}
	return start, end
}

// mayBeEscape reports whether any of eight bytes is the quote, a backslash, or a control character up to CR.
func mayBeEscape(word uint64, quote byte) bool {
	const ones = 0x0101010101010101
	below := func(x, limit uint64) uint64 { return (x - limit*ones) &^ x }
	return (below(word, '\r'+1)|below(word^uint64(quote)*ones, 1)|below(word^'\\'*ones, 1))&(0x80*ones) != 0
}

// unescape rewrites the inside of a quoted field as its value, with LF for every line end, and returns its length.
func (t *tokenizer) unescape(b []byte) int {
	first := 0
	for first+8 <= len(b) && !mayBeEscape(binary.LittleEndian.Uint64(b[first:]), t.quote) {
		first += 8
	}
	for first < len(b) && b[first] != t.quote && b[first] != '\\' && b[first] > '\r' {
		first++
	}
	if first == len(b) {
		return first
	}
	n, lines := first, 0
	for i := first; i < len(b); i++ {
		c, next := b[i], byte(0)
		if i+1 < len(b) {
			next = b[i+1]
		}
		switch {
		case c == t.quote && next == t.quote, c == '\r' && next == '\n', t.backslash && c == '\\' && (next == t.quote || next == '\\'):
			c = next
			i++
		case c == '\r':
			c = '\n'
		}
		if c == '\n' {
			lines++
		}
		b[n] = c
		n++
	}
	// Blanking what is left over keeps the count of lines right for messages.
	for i := n; i < len(b); i++ {
		b[i] = ' '
	}
	if lines > 0 {
		t.enclosedLines += lines
		t.enclosedDelimiters += bytes.Count(b[:n], []byte{t.delimiter})
	}
	return n
}
