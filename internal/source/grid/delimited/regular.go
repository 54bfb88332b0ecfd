package delimited

import (
	"bytes"
	"math/bits"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// Nearly every row of a large file is regular: it lies on one line, has a field for each column, and is no header or
// footer. The code here takes such rows a column at a time, from a list of where the fields end. That has no branch
// that depends on the data, and spends nothing on a column that is not wanted. It is a shortcut to what nextRow gives.

// A fieldList is where the fields of a block end.
type fieldList struct {
	// ends has the position of each delimiter and line end outside quotes, after a -1 for the start of the block.
	ends []int32
	// next is the place in ends of the first one that has not been passed.
	next int
	// lineEnds has a bit for each line end, in quotes or not.
	lineEnds []uint64
}

// reset lists the fields of the tokenizer's data, before any of them is read.
func (l *fieldList) reset(t *tokenizer) {
	l.lineEnds = markEnds(l.lineEnds, t.data, '\n')
	t.unmarkQuoted()
	count := 1
	for _, word := range t.ends {
		count += bits.OnesCount64(word)
	}
	// Eight positions are written at a time, whether or not the word has so many, which spares the loop a guess.
	const group = 8
	ends, n := slices.Grow(l.ends[:0], count+group)[:count+group], 1
	ends[0] = -1
	for w, word := range t.ends {
		base, at := int32(w*64), n
		n += bits.OnesCount64(word)
		for ; at < n; at += group {
			to := (*[group]int32)(ends[at:])
			to[0], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[1], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[2], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[3], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[4], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[5], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[6], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[7], word = base+int32(bits.TrailingZeros64(word)), word&(word-1)
		}
	}
	l.ends, l.next = ends[:count], 1
}

// unmarkQuoted clears the marks of the delimiters and line ends inside quoted fields.
func (t *tokenizer) unmarkQuoted() {
	for at := 0; t.quote != NoQuote; {
		open := bytes.IndexByte(t.data[at:], t.quote)
		if open < 0 {
			return
		}
		open += at
		at = open + 1
		if !t.beginsField(t.data, open) {
			continue
		}
		closing, end := t.closeQuote(t.data, open)
		if closing < 0 {
			continue
		}
		first, last := open/64, closing/64
		before, after := t.ends[first]&(1<<(open&63)-1), t.ends[last]>>(closing&63)<<(closing&63)
		for w := first; w <= last; w++ {
			t.ends[w] = 0
		}
		t.ends[first] |= before
		t.ends[last] |= after
		at = end
	}
}

// lineEnd returns the first line end at or after a position.
func (l *fieldList) lineEnd(at int) int {
	w := at / 64
	word := l.lineEnds[w] >> (at & 63) << (at & 63)
	for word == 0 {
		w++
		word = l.lineEnds[w]
	}
	return w*64 + bits.TrailingZeros64(word)
}

// hasShortcut reports whether the block's rows may be taken as regular ones. A spreadsheet's cells need more marks, a
// lone field could be a footer, and a block beyond the usual size is a few huge rows.
func (p *parser) hasShortcut() bool {
	return p.opts.Width == 0 && len(p.Sheet.Headers) > 1 && len(p.tokenizer.data) <= blockBytes && !p.opts.noShortcut
}

// runRows is few enough that the rows stay in the processor's first cache while their columns are taken.
const runRows = 64

// addRegularRows adds to the batch the regular rows that come next, as far as there is room.
func (p *parser) addRegularRows() {
	var firsts [runRows]int32
	for {
		rows := p.findRegularRows(firsts[:min(runRows, p.room-p.batch.Rows)])
		if rows == 0 {
			return
		}
		for _, column := range p.wanted {
			cells := p.table[column*p.stride+p.batch.Rows:][:rows]
			for r := p.tidyCells(cells, firsts[:rows], column, 0); r < rows; r = p.tidyCells(cells, firsts[:rows], column, r+1) {
				ends := p.fields.ends[int(firsts[r])+column-1:]
				cells[r], _ = p.tokenizer.untidyField(int(ends[0])+1, int(ends[1]))
			}
		}
		p.batch.Rows += rows
		p.counts[emptyRow], p.empties = p.counts[emptyRow]+p.empties, 0
	}
}

// findRegularRows passes over regular rows, and notes for each the place in the list of its first field's end.
func (p *parser) findRegularRows(firsts []int32) (rows int) {
	l, data, width := &p.fields, p.tokenizer.data, len(p.Sheet.Headers)
	start, next := p.tokenizer.at, l.next
	for next < len(l.ends) && int(l.ends[next]) < start { // rows that nextRow has read
		next++
	}
	for ; rows < len(firsts) && start < len(data) && next+width <= len(l.ends); rows++ {
		end := l.lineEnd(start)
		if int(l.ends[next+width-1]) != end || !p.beginsRegularRow(data[start:l.ends[next]]) {
			break
		}
		firsts[rows] = int32(next)
		start, next = min(end+1, len(data)), next+width
		if start < len(data) && data[end] == '\r' && data[start] == '\n' {
			start, next = start+1, next+1
		}
	}
	p.tokenizer.at, l.next = start, next
	return rows
}

// beginsRegularRow reports whether a first field shows that its row is not empty, nor the header again, nor a total.
func (p *parser) beginsRegularRow(field []byte) bool {
	if len(field) > 0 && field[0] == p.quote {
		field = field[1:]
	}
	if len(field) == 0 {
		return false
	}
	c := field[0]
	if c-'0' >= 10 {
		// These begin padding, ="", a no-break space and a byte-order mark.
		mayBeHidden := c <= '"' || c == p.quote || c == '=' || c == 0xC2 || c == 0xEF
		if mayBeHidden || p.last && p.keyed {
			return false
		}
	}
	start := p.headerStart
	return len(field) < len(start) || string(field[:len(start)]) != start || p.Sheet.Headers[0].Name == ""
}

// plainStart returns the part of a name that is spelled in only one way, whatever the quoting.
func plainStart(name string) string {
	end := strings.IndexAny(name, "\"'\\\n")
	if end < 0 {
		return name
	}
	return name[:end]
}

// tidyCells fills in a column's cells from the r'th on, and returns where it stopped at one that needs a closer look.
func (p *parser) tidyCells(cells []grid.Cell, firsts []int32, column, r int) int {
	data, ends, untidy := p.tokenizer.data, p.fields.ends, int8(max(p.quote, '"'))
	firsts = firsts[:len(cells)]
	for ; r < len(cells); r++ {
		at := int(firsts[r]) + column
		start, end, mark := ends[at-1]+1, ends[at], grid.Bare
		if start == end {
			mark = grid.Missing
		} else if int8(data[start]) <= untidy || int8(data[end-1]) <= '"' {
			break
		}
		cells[r] = grid.Cell{Span: grid.Span{Start: uint32(start), End: uint32(end)}, Mark: mark}
	}
	return r
}
