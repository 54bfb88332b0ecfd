package delimited

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A dialect is how fields and records are told apart. A record ends at LF, CR or both.
type dialect struct {
	// delimiter is noDelimiter in a file of one column, where a comma is just text.
	delimiter byte
	// quote encloses a field that may hold anything, unless it is NoQuote.
	quote byte
	// backslash says that \" stands for a quote inside quotes, as MySQL and Spark write it.
	backslash bool
}

const noDelimiter = '\n'

// NoQuote stands in for the quote of a file in which quotes are text like any other.
const NoQuote = '\n'

// What closeQuote returns in place of a position.
const (
	notQuoted = -1 // text follows the closing quote, so the quotes belong to the value, as in "Ike" Turner
	unclosed  = -2
)

func (d dialect) isPadding(c byte) bool {
	return (c == ' ' || c == '\t' || c == 0) && c != d.delimiter
}

func (d dialect) endsField(c byte) bool { return c == d.delimiter || c == '\n' || c == '\r' }

// closeQuote finds the quote that closes the one at data[open], and the end of its field.
func (d dialect) closeQuote(data []byte, open int) (closing, end int) {
	for i := open + 1; ; i++ {
		n := bytes.IndexByte(data[i:], d.quote)
		if n < 0 {
			return unclosed, 0
		}
		if i += n; d.backslash && isEscaped(data, i) {
			continue
		}
		if end = i + 1; end < len(data) && data[end] == d.quote {
			i++
			continue
		}
		for end < len(data) && d.isPadding(data[end]) {
			end++
		}
		if end < len(data) && !d.endsField(data[end]) {
			return notQuoted, 0
		}
		return i, end
	}
}

// isEscaped reports whether an odd number of backslashes comes before data[i], which lies after an opening quote.
func isEscaped(data []byte, i int) bool {
	n := 0
	for data[i-1-n] == '\\' {
		n++
	}
	return n%2 == 1
}

// lastRecordEnd finds where the whole records at the start of data end. It looks only at quotes, and so is several
// times faster than a tokenizer, with which it must agree. open is the position of a quote that is not closed, or -1.
func (d dialect) lastRecordEnd(data []byte) (end, open int) {
	for at := 0; ; {
		gap, quote := data[at:], -1
		if d.quote != NoQuote {
			quote = bytes.IndexByte(gap, d.quote)
		}
		if quote >= 0 {
			gap = gap[:quote]
		}
		for i := len(gap) - 1; i >= 0; i-- {
			// A CR at the very end may be half of a CRLF.
			if gap[i] == '\n' || gap[i] == '\r' && at+i+1 < len(data) {
				end = at + i + 1
				break
			}
		}
		if quote < 0 {
			return end, -1
		}
		quote += at
		at = quote + 1
		before := quote - 1
		for before >= 0 && d.isPadding(data[before]) {
			before--
		}
		if before >= 0 && !d.endsField(data[before]) {
			continue
		}
		switch closing, fieldEnd := d.closeQuote(data, quote); closing {
		case unclosed:
			return end, quote
		case notQuoted:
		default:
			at = fieldEnd
		}
	}
}

// A tokenizer cuts whole records into cells. It removes escapes by rewriting its data.
type tokenizer struct {
	dialect
	data []byte
	at   int

	oddQuotes int  // fields that open with a quote and are not quoted
	unclosed  bool // one of them is open to the end of the data
	// enclosed counts the line ends and delimiters inside the latest record's quotes, where they span lines.
	enclosedLines, enclosedDelimiters int
}

func newTokenizer(d dialect, data []byte) *tokenizer {
	return &tokenizer{dialect: d, data: data}
}

// bareEnd finds the next delimiter or line end, eight bytes at a time: most fields are no longer, and a loop over
// their bytes would mispredict a branch for each.
func (d dialect) bareEnd(data []byte, i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(data); i += 8 {
		word := binary.LittleEndian.Uint64(data[i:])
		a, b, c := word^ones*uint64(d.delimiter), word^ones*'\n', word^ones*'\r'
		// A high bit marks each zero byte. It may mark others too, but only above one.
		if found := ((a-ones)&^a | (b-ones)&^b | (c-ones)&^c) & highs; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(data) && !d.endsField(data[i]) {
		i++
	}
	return i
}

// record reads the next record into cells, up to one more than grid.MaxColumns, and counts those that hold
// something. Further fields count only if they do.
func (t *tokenizer) record(cells []grid.Cell) (_ []grid.Cell, filled int) {
	data, i, untidy := t.data, t.at, int8(max(t.quote, '"'))
	cells, t.enclosedLines, t.enclosedDelimiters = cells[:0], 0, 0
	for {
		start := i
		i = t.bareEnd(data, i)
		cell := grid.Cell{Start: uint32(start), End: uint32(i), Mark: grid.Bare}
		// One comparison at each end sends quotes, padding and the bytes of a no-break space to the slow path.
		if i == start {
			cell.Mark = grid.Missing
		} else if int8(data[start]) <= untidy || int8(data[i-1]) <= '"' {
			cell, i = t.untidyField(start, i)
		}
		if cell.Mark != grid.Missing {
			filled++
		}
		if len(cells) <= grid.MaxColumns {
			cells = append(cells, cell)
		} else if cell.Mark != grid.Missing {
			cells[grid.MaxColumns] = cell
		}
		if i == len(data) {
			break
		}
		if i++; data[i-1] == '\n' {
			break
		}
		if data[i-1] == '\r' {
			if i < len(data) && data[i] == '\n' {
				i++
			}
			break
		}
	}
	t.at = i
	return cells, filled
}

// untidyField reads the field at start, which would end at end were it bare, and returns where it does end.
func (t *tokenizer) untidyField(start, end int) (grid.Cell, int) {
	data, mark, fieldEnd := t.data, grid.Bare, end
	for start < end && t.isPadding(data[start]) {
		start++
	}
	if start < end && data[start] == t.quote {
		if closing, after := t.closeQuote(data, start); closing < 0 {
			t.oddQuotes, t.unclosed = t.oddQuotes+1, t.unclosed || closing == unclosed
		} else {
			start, mark, fieldEnd = start+1, grid.Quoted, after
			end = start + t.unescape(data[start:closing])
		}
	}
	start, end = trim(data, start, end)
	// Exports write ="00501" to keep a spreadsheet from dropping the zeros.
	if end-start > 2 && data[start] == '=' && data[start+1] == '"' && bytes.IndexByte(data[start+2:end], '"') == end-start-3 {
		start, end = trim(data, start+2, end-1)
	}
	if start == end {
		mark = grid.Missing
	}
	return grid.Cell{Start: uint32(start), End: uint32(end), Mark: mark}, fieldEnd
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

// unescape rewrites the inside of a quoted field as its value, with LF for every line end, and returns its length.
func (t *tokenizer) unescape(b []byte) int {
	first := 0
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

// countLines counts line ends of all three kinds.
func countLines(data []byte) int64 {
	n := bytes.Count(data, []byte{'\n'})
	if bytes.IndexByte(data, '\r') >= 0 {
		n += bytes.Count(data, []byte{'\r'}) - bytes.Count(data, []byte("\r\n"))
	}
	return int64(n)
}
