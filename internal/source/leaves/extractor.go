package leaves

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

var fieldTypes = map[string]*column.Type{
	"VARCHAR": varchar,
	"BIGINT":  {Kind: column.Integer, Name: "BIGINT", Width: 8},
	"DOUBLE":  {Kind: column.Float, Name: "DOUBLE", Width: 8},
}

// An Extractor takes some fields from batches of cells, all in one pass. It is not safe for concurrent use.
type Extractor struct {
	root    wanted
	outputs []*output
	cursor  cursor
}

// wanted is a place that leads to some of the fields. The items of an array are its member "".
type wanted struct {
	members map[string]*wanted
	output  *output
}

type output struct {
	gatherer
	field  Field
	starts []int // of each row's values
}

// NewExtractor takes the fields of one outline, in any order.
func NewExtractor(fields []Field) *Extractor {
	x := new(Extractor)
	for _, f := range fields {
		at := &x.root
		for _, step := range f.steps {
			if at.members == nil {
				at.members = map[string]*wanted{}
			}
			if at.members[step] == nil {
				at.members[step] = new(wanted)
			}
			at = at.members[step]
		}
		if at.output == nil {
			at.output = &output{field: f}
		}
		x.outputs = append(x.outputs, at.output)
	}
	return x
}

// From gives a vector for each field, row for row.
func (x *Extractor) From(cells *column.Vector) []column.Vector {
	for _, o := range x.outputs {
		name, isList := strings.CutSuffix(o.field.Type, "[]")
		o.gatherer = gatherer{isList: isList, values: column.Vector{Type: fieldTypes[name]}}
		o.starts = make([]int, cells.Len+1)
	}
	for row := range cells.Len {
		if x.cursor.open(Cell(cells, row)) {
			x.root.read(&x.cursor, row)
		}
		for _, o := range x.outputs {
			if !o.isList && o.values.Len == row {
				o.put(nil, false)
			}
			o.starts[row+1] = o.values.Len
		}
	}
	vectors := make([]column.Vector, len(x.outputs))
	for i, o := range x.outputs {
		texts, starts := o.texts, o.starts
		vectors[i] = o.values
		if o.values.Type == varchar {
			vectors[i].Bytes = func(at int) []byte { return texts[at] }
		}
		if o.isList {
			vectors[i] = column.Vector{
				Type: column.ListOf(o.values.Type, 0), Len: cells.Len, Children: []column.Vector{vectors[i]},
				Span: func(at int) (from, to int) { return starts[at], starts[at+1] },
			}
		}
	}
	return vectors
}

// Cell is the text of one row, or nil.
func Cell(cells *column.Vector, row int) []byte {
	switch {
	case !cells.Valid(row):
		return nil
	case cells.Type.Kind == column.Text:
		return cells.Raw(row)
	}
	return []byte(cells.Text(row))
}

func (w *wanted) read(c *cursor, row int) {
	switch kind := c.PeekKind(); {
	case w == nil || kind == 'n':
		_ = c.SkipValue()
	case kind == '{':
		c.each(func() {
			if name := c.scalar(); len(name) > 0 {
				w.members[string(name)].read(c, row)
			} else {
				_ = c.SkipValue()
			}
		})
	case kind == '[':
		c.each(func() { w.members[""].read(c, row) })
	default:
		// Of a name that an object has twice, DuckDB takes the first.
		if text := c.scalar(); w.output != nil && (w.output.isList || w.output.values.Len == row) {
			w.output.addScalar(text, kind == '0')
		}
	}
}

func (o *output) addScalar(text []byte, isNumber bool) {
	var raw [8]byte
	switch o.values.Type.Kind {
	case column.Integer:
		n, err := strconv.ParseInt(string(text), 10, 64)
		o.put(binary.LittleEndian.AppendUint64(raw[:0], uint64(n)), err == nil)
	case column.Float:
		n, err := strconv.ParseFloat(string(text), 64)
		o.put(binary.LittleEndian.AppendUint64(raw[:0], math.Float64bits(n)), err == nil)
	default:
		if isNumber && bytes.ContainsAny(text, ".eE") {
			text = spellFraction(text)
		}
		// SQL cannot tell such a string from the objects and arrays that other cells have here.
		isLikeContainer := o.field.place.isContainer && len(text) > 0 && (text[0] == '{' || text[0] == '[')
		o.put(bytes.Clone(text), !isLikeContainer)
	}
}

// spellFraction writes a number of everyday size as DuckDB's json_extract_string does.
func spellFraction(text []byte) []byte {
	n, _ := strconv.ParseFloat(string(text), 64)
	text = strconv.AppendFloat(nil, n, 'f', -1, 64)
	if n == math.Trunc(n) {
		text = append(text, ".0"...)
	}
	return text
}
