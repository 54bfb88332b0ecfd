package reading

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var (
	textType      = &column.Type{Kind: column.Text, Name: "VARCHAR"}
	timestampType = &column.Type{Kind: column.Instant, Name: "TIMESTAMP", Width: 8, Unit: canon.Microsecond}
	mixedType     = column.UnionOf([]column.Field{{Name: "date", Type: timestampType}, {Name: "other", Type: textType}})
)

// Type is DuckDB's name for what the reading makes of a column, which may be a list.
func (r Reading) Type(isList bool) string {
	name := textType.Name
	if r.Form.IsDate() {
		name = timestampType.Name
	}
	if isList || r.Separator != "" {
		return name + "[]"
	}
	return name
}

// A Reader applies a reading to batches. It reuses its memory, so a result lasts until its next call. It is not safe
// for concurrent use.
type Reader struct {
	Reading Reading

	program *program
	// The values of the result: value i is data[ends[i]:ends[i+1]].
	data     []byte
	ends     []int
	validity []byte
	rowEnds  []int // of a list: row i has the values from rowEnds[i] up to rowEnds[i+1]
	cell     []byte
	micros   []byte
	isDate   []bool
}

// Read returns the batch as read, row for row. If the reading is Written, v must hold the written cells.
func (r *Reader) Read(v *column.Vector) column.Vector {
	if r.Reading == (Reading{Written: r.Reading.Written}) {
		return *v
	}
	if r.Reading == (Reading{Form: Day}) && v.Type.Kind == column.Instant {
		return r.days(v)
	}
	if r.program == nil {
		r.program = r.Reading.compile()
	}
	r.data = r.data[:0]
	r.ends = append(r.ends[:0], 0)
	r.validity = r.validity[:0]
	if v.Type.Kind != column.List && r.Reading.Separator == "" {
		r.addAll(v)
		return r.values()
	}
	r.rowEnds = append(r.rowEnds[:0], 0)
	for i := range v.Len {
		row := v.Slice(i, i+1)
		row.Flatten(r.addAll)
		r.rowEnds = append(r.rowEnds, len(r.ends)-1)
	}
	items := r.values()
	rowEnds := r.rowEnds
	return column.Vector{
		Type: column.ListOf(items.Type, 0), Len: v.Len, Children: []column.Vector{items},
		Span: func(at int) (from, to int) { return rowEnds[at], rowEnds[at+1] },
	}
}

func (r *Reader) addAll(v *column.Vector) {
	for i := range v.Len {
		switch {
		case r.Reading.Separator != "":
			if v.Valid(i) {
				r.addItems(r.text(v, i))
			}
		case v.Valid(i) && (!r.Reading.NoBlank || len(r.text(v, i)) > 0):
			r.data = r.program.appendValue(r.data, r.text(v, i))
			r.endValue(1)
		default:
			r.endValue(0)
		}
	}
}

func (r *Reader) addItems(cell []byte) {
	for item := range bytes.SplitSeq(cell, []byte(r.Reading.Separator)) {
		start := len(r.data)
		r.data = r.program.appendValue(r.data, item)
		if len(r.data) > start {
			r.endValue(1)
		}
	}
}

// endValue ends the value at the end of data. valid is 1, or 0 for NULL.
func (r *Reader) endValue(valid byte) {
	at := len(r.ends) - 1
	if at%8 == 0 {
		r.validity = append(r.validity, 0)
	}
	r.validity[at/8] |= valid << (at % 8)
	r.ends = append(r.ends, len(r.data))
}

// text spells a value as its cast to VARCHAR does, and bytes as hex() does.
func (r *Reader) text(v *column.Vector, i int) []byte {
	const digits = "0123456789ABCDEF"
	r.cell = r.cell[:0]
	switch t := v.Type; {
	case t.Kind == column.Text:
		return v.Raw(i)
	case t.Kind == column.Blob:
		for _, c := range v.Raw(i) {
			r.cell = append(r.cell, digits[c>>4], digits[c&15])
		}
	case t.Kind == column.Dictionary || t.Kind == column.Mixed:
		row := v.Resolve(i)
		return r.text(&row, 0)
	case t.Kind == column.Integer && t.Width <= 8 && !t.Unsigned:
		r.cell = strconv.AppendInt(r.cell, v.Int(i), 10)
	default:
		r.cell = append(r.cell, v.Text(i)...)
	}
	return r.cell
}

func (r *Reader) values() column.Vector {
	data := r.data
	ends := r.ends
	texts := column.Vector{
		Type: textType, Len: len(ends) - 1, Validity: r.validity,
		Bytes: func(at int) []byte { return data[ends[at]:ends[at+1]] },
	}
	if r.Reading.Form.IsDate() {
		return r.dates(texts)
	}
	return texts
}

// dates turns the texts that are dates into timestamps. The others stay, since they are orphans or mean "no parent".
func (r *Reader) dates(texts column.Vector) column.Vector {
	r.micros = r.micros[:0]
	r.isDate = r.isDate[:0]
	allDates := true
	for i := range texts.Len {
		micros, ok := parseDate(texts.Bytes(i), r.Reading.Form)
		r.micros = binary.LittleEndian.AppendUint64(r.micros, uint64(micros))
		r.isDate = append(r.isDate, ok)
		allDates = allDates && (ok || !texts.Valid(i))
	}
	dates := column.Vector{Type: timestampType, Len: texts.Len, Validity: texts.Validity, Data: r.micros}
	isDate := r.isDate
	if allDates {
		return dates
	}
	return column.Vector{Type: mixedType, Len: texts.Len, Validity: texts.Validity, Member: func(at int) column.Vector {
		if isDate[at] {
			return dates.Slice(at, at+1)
		}
		return texts.Slice(at, at+1)
	}}
}

// Vector makes a batch of some texts.
func Vector(texts [][]byte) column.Vector {
	return column.Vector{Type: textType, Len: len(texts), Bytes: func(at int) []byte { return texts[at] }}
}

// days cuts each timestamp down to its midnight. Infinity stays as it is.
func (r *Reader) days(v *column.Vector) column.Vector {
	const secondsInDay = 24 * 60 * 60
	r.micros = r.micros[:0]
	r.validity = append(r.validity[:0], make([]byte, (v.Len+7)/8)...)
	for i := range v.Len {
		var micros int64
		if v.Valid(i) {
			r.validity[i/8] |= 1 << (i % 8)
			ticks := v.Int(i)
			seconds, _ := canon.Split(ticks, v.Type.Unit)
			micros = (seconds - (seconds%secondsInDay+secondsInDay)%secondsInDay) * 1e6
			if canon.Infinite(ticks, v.Type.Unit) {
				micros = max(-1, min(ticks, 1)) * math.MaxInt64
			}
		}
		r.micros = binary.LittleEndian.AppendUint64(r.micros, uint64(micros))
	}
	return column.Vector{Type: timestampType, Len: v.Len, Validity: r.validity, Data: r.micros}
}
