package grid

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

const nanosPerDay = 86400e9

// The layouts are DuckDB's, so that a consumer cannot tell who read the file.
var types = func() (all [TimestampTZ + 1]struct{ scalar, list *column.Type }) {
	for kind, t := range [...]column.Type{
		Varchar:     {Kind: column.Text},
		Blob:        {Kind: column.Blob},
		Boolean:     {Kind: column.Bool, Width: 1},
		Bigint:      {Kind: column.Integer, Width: 8},
		Hugeint:     {Kind: column.Integer, Width: 16},
		Double:      {Kind: column.Float, Width: 8},
		Date:        {Kind: column.Instant, Width: 4, Unit: nanosPerDay},
		Time:        {Kind: column.Time, Width: 8, Unit: 1000},
		Timestamp:   {Kind: column.Instant, Width: 8, Unit: 1000},
		TimestampNS: {Kind: column.Instant, Width: 8, Unit: 1},
		TimestampTZ: {Kind: column.Instant, Width: 8, Unit: 1000, Zoned: true},
	} {
		t.Name = Kind(kind).String()
		all[kind].scalar = &t
		all[kind].list = &column.Type{Kind: column.List, Name: t.Name + "[]", Fields: []column.Field{{Type: &t}}}
	}
	return all
}()

// Type is DuckDB's name for the type of the column.
func (r *Rule) Type() string {
	if r.List {
		return types[r.Kind].list.Name
	}
	return types[r.Kind].scalar.Name
}

// ErrChanged is the error for a cell that an earlier pass did not see.
var ErrChanged = errors.New("changed while it was being read")

// A Converter makes vectors of one column. It reuses its memory, so a vector lasts until the next call.
type Converter struct {
	validity, values []byte
	untrimmed        []Cell
	data             []byte // kept alive for the views that point into it

	// For a Trial: whether every cell of the latest call was plain or missing, and the scales of the plain numbers.
	allPlain bool
	scales   scales
}

// zeros serves every vector of NULLs, as its validity and as its values.
var zeros [MaxBatchRows * 16]byte

// Nulls returns a vector of at most MaxBatchRows NULLs, at no cost for each, for a column that is not a list.
func (r *Rule) Nulls(rows int) column.Vector {
	v := column.Vector{Type: types[r.Kind].scalar, Len: rows, Validity: zeros[:rows/64*8+8]}
	v.Data = zeros[:rows*cmp.Or(v.Type.Width, viewBytes)]
	return v
}

// Convert reads a strip of cells that lie in data.
func (c *Converter) Convert(rule *Rule, data []byte, strip Strip) (column.Vector, error) {
	cells := strip.Cells
	if rule.untrimmed {
		c.untrimmed = untrim(c.untrimmed, cells)
		cells = c.untrimmed
	}
	v := column.Vector{Type: types[rule.Kind].scalar, Len: len(cells)}
	isText, width := v.Type.Width == 0, cmp.Or(v.Type.Width, viewBytes)
	c.validity = slices.Grow(c.validity[:0], len(cells)/8+8)[:len(cells)/64*8+8]
	c.values = slices.Grow(c.values[:0], len(cells)*width)[:len(cells)*width]
	for i := range c.validity {
		c.validity[i] = 0xFF
	}
	c.data, c.allPlain, c.scales = data, true, scales{}
	if isText {
		putViews(c.values, data, cells)
	}
	// Most columns hold no word for NULL, and need not look for one.
	bare, quoted := rule.bare&rule.seen, rule.quoted&rule.seen
	for i := c.putPlain(rule, cells, 0); i < len(cells); i = c.putPlain(rule, cells, i+1) {
		cell := cells[i]
		b, to := data[cell.Start:cell.End], c.values[i*width:][:width]
		c.allPlain = c.allPlain && cell.Mark == Missing
		if cell.Mark == Missing || rule.seen != 0 && (cell.Mark == Bare && rule.words.find(b)&bare != 0 || cell.Mark == Quoted && rule.words.find(b)&quoted != 0) {
			c.validity[i/8] &^= 1 << (i % 8)
			v.Validity = c.validity
			clear(to)
		} else if !isText && !rule.put(to, b, cell.Mark) {
			return v, ErrChanged
		}
	}
	v.Data = c.values
	if !rule.List {
		return v, nil
	}
	list := column.Vector{Type: types[rule.Kind].list, Len: len(cells), Children: []column.Vector{v}}
	list.Span = func(at int) (int, int) { // in this part of the table the column holds scalars
		if cells[at].Mark == Missing {
			return at, at
		}
		return at, at + 1
	}
	if ends := strip.Ends; len(ends) > 0 {
		list.Len = len(ends)
		list.Span = func(at int) (int, int) {
			if at == 0 {
				return 0, int(ends[0])
			}
			return int(ends[at-1]), int(ends[at])
		}
	}
	return list, nil
}

// put writes the value of a cell of fixed width.
func (r *Rule) put(to, b []byte, mark Mark) bool {
	var n number
	point := r.point
	if mark == Stored {
		point = '.'
	}
	switch r.Kind {
	case Bigint:
		value, places, ok := small(b)
		if ok && places > 0 && point == '.' && isZeros(b[len(b)-places:]) {
			for ; places > 0; places-- {
				value /= 10
			}
		}
		if !ok || places > 0 {
			ok = n.parse(b, point) && n.traits&(fractional|wide) == 0
			value = n.int()
		}
		binary.LittleEndian.PutUint64(to, uint64(value))
		return ok
	case Double:
		var value float64
		digits, places, ok := small(b)
		if ok && point == '.' {
			value = float64(digits) / math.Pow10(places)
		} else if n.parse(b, point) {
			value, ok = n.float(), true
		} else {
			value, ok = nonFinite(b)
		}
		binary.LittleEndian.PutUint64(to, math.Float64bits(value))
		return ok
	case Hugeint:
		ok := n.parse(b, point) && n.traits&(fractional|vast) == 0
		hi, lo := n.int128()
		binary.LittleEndian.PutUint64(to, lo)
		binary.LittleEndian.PutUint64(to[8:], hi)
		return ok
	case Boolean:
		value, ok := parseBool(b)
		to[0] = 0
		if value {
			to[0] = 1
		}
		return ok
	case Time:
		micros, ok := parseClock(b)
		binary.LittleEndian.PutUint64(to, uint64(micros))
		return ok
	}
	var m moment
	if !m.parse(b) {
		sign := endOfTime(b)
		if r.Kind == Date {
			binary.LittleEndian.PutUint32(to, uint32(sign*math.MaxInt32))
		} else {
			binary.LittleEndian.PutUint64(to, uint64(sign*math.MaxInt64))
		}
		return sign != 0
	}
	days, ok := m.days(r.dayFirst)
	switch r.Kind {
	case Date:
		binary.LittleEndian.PutUint32(to, uint32(days))
	case TimestampNS:
		binary.LittleEndian.PutUint64(to, uint64(days*nanosPerDay+m.nanos))
	default:
		binary.LittleEndian.PutUint64(to, uint64(days*(nanosPerDay/1000)+m.nanos/1000))
	}
	return ok
}

// int128 is the value, in two's complement, of a number that is neither fractional nor vast.
func (n *number) int128() (hi, lo uint64) {
	if n.exponent != nil {
		return uint64(n.int() >> 63), uint64(n.int())
	}
	for _, c := range n.whole {
		if isDigit(c) {
			over, low := bits.Mul64(lo, 10)
			var carry uint64
			lo, carry = bits.Add64(low, uint64(c-'0'), 0)
			hi = hi*10 + over + carry
		}
	}
	if n.negative {
		var borrow uint64
		lo, borrow = bits.Sub64(0, lo, 0)
		hi = -hi - borrow
	}
	return hi, lo
}
