package snapshot

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var le = binary.LittleEndian

var numberTypes = map[string]arrow.DataType{
	"TINYINT": arrow.PrimitiveTypes.Int8, "UTINYINT": arrow.PrimitiveTypes.Uint8,
	"SMALLINT": arrow.PrimitiveTypes.Int16, "USMALLINT": arrow.PrimitiveTypes.Uint16,
	"INTEGER": arrow.PrimitiveTypes.Int32, "UINTEGER": arrow.PrimitiveTypes.Uint32,
	"BIGINT": arrow.PrimitiveTypes.Int64, "UBIGINT": arrow.PrimitiveTypes.Uint64,
	"FLOAT": arrow.PrimitiveTypes.Float32, "DOUBLE": arrow.PrimitiveTypes.Float64,
}

var timeUnits = map[int64]arrow.TimeUnit{1: arrow.Nanosecond, 1e3: arrow.Microsecond, 1e6: arrow.Millisecond, 1e9: arrow.Second}

// decimalDigits is the precision that each of DuckDB's widths can hold.
var decimalDigits = map[int]int32{2: 4, 4: 9, 8: 18, 16: 38}

func arrowFields(fields []column.Field) []arrow.Field {
	all := make([]arrow.Field, len(fields))
	for i, f := range fields {
		all[i] = arrow.Field{Name: cmp.Or(f.Name, fmt.Sprint(i+1)), Type: arrowType(f.Type), Nullable: true}
	}
	return all
}

// arrowType is text for the types that Arrow lacks. An ENUM, a UUID and a huge integer equal their text anyway.
func arrowType(t *column.Type) arrow.DataType {
	switch t.Kind {
	case column.Bool:
		return arrow.FixedWidthTypes.Boolean
	case column.Decimal:
		return &arrow.Decimal128Type{Precision: decimalDigits[t.Width], Scale: int32(t.Scale)}
	case column.Instant:
		switch {
		case t.Unit == canon.Day:
			return arrow.FixedWidthTypes.Date32
		case t.Zoned:
			return &arrow.TimestampType{Unit: timeUnits[t.Unit], TimeZone: "UTC"}
		}
		return &arrow.TimestampType{Unit: timeUnits[t.Unit]}
	case column.Time:
		return &arrow.Time64Type{Unit: timeUnits[t.Unit]}
	case column.Interval:
		return arrow.FixedWidthTypes.MonthDayNanoInterval
	case column.Blob:
		return arrow.BinaryTypes.Binary
	case column.Struct:
		return arrow.StructOf(arrowFields(t.Fields)...)
	case column.List, column.Map:
		return arrow.ListOf(arrowType(t.Fields[0].Type))
	}
	return cmp.Or(numberTypes[t.Name], arrow.DataType(arrow.BinaryTypes.String))
}

// absent stands in a list of rows for a NULL.
const absent = -1

// gather copies some rows of a vector to an array of the type that arrowType gave.
func gather(t arrow.DataType, v *column.Vector, rows []int) (data arrow.ArrayData, err error) {
	rows = slices.Clone(rows)
	validity, nulls := make([]byte, (len(rows)+7)/8), 0
	for i, row := range rows {
		if row == absent || v.IsNull(row) {
			rows[i] = absent
			nulls++
		} else {
			bitutil.SetBit(validity, i)
		}
	}
	var values [][]byte
	var children []arrow.ArrayData
	switch t := t.(type) {
	case *arrow.StructType:
		children = make([]arrow.ArrayData, t.NumFields())
		for i := 0; err == nil && i < len(children); i++ {
			field := v.Field(i)
			children[i], err = gather(t.Field(i).Type, &field, rows)
			if err != nil {
				err = fmt.Errorf("%q: %w", t.Field(i).Name, err)
			}
		}
	case *arrow.ListType:
		offsets, items := listItems(v, rows)
		values, children = [][]byte{offsets}, make([]arrow.ArrayData, 1)
		children[0], err = gather(t.Elem(), &v.Children[0], items)
	case arrow.FixedWidthDataType:
		values = make([][]byte, 1)
		values[0], err = fixedValues(t, v, rows)
	default:
		values, err = textValues(v, rows)
	}
	if err != nil {
		return nil, err
	}
	buffers := []*memory.Buffer{memory.NewBufferBytes(validity)}
	for _, b := range values {
		buffers = append(buffers, memory.NewBufferBytes(b))
	}
	return array.NewData(t, len(rows), buffers, children, nulls, 0), nil
}

func listItems(v *column.Vector, rows []int) (offsets []byte, items []int) {
	offsets = make([]byte, 4, 4*len(rows)+4)
	for _, row := range rows {
		if row != absent {
			for at, end := v.List(row); at < end; at++ {
				items = append(items, at)
			}
		}
		offsets = le.AppendUint32(offsets, uint32(len(items)))
	}
	return offsets, items
}

func textValues(v *column.Vector, rows []int) ([][]byte, error) {
	offsets := make([]byte, 4, 4*len(rows)+4)
	var text []byte
	for _, row := range rows {
		switch {
		case row == absent:
		case v.Type.Kind == column.Text || v.Type.Kind == column.Blob:
			text = append(text, v.Raw(row)...)
		default:
			text = append(text, v.Text(row)...)
		}
		if int64(len(text)) >= maxBytes {
			return nil, errTooLarge
		}
		offsets = le.AppendUint32(offsets, uint32(len(text)))
	}
	return [][]byte{offsets, text}, nil
}

func fixedValues(t arrow.FixedWidthDataType, v *column.Vector, rows []int) ([]byte, error) {
	width := t.BitWidth() / 8
	values := make([]byte, (len(rows)*t.BitWidth()+7)/8)
	for i, row := range rows {
		if row == absent {
			continue
		}
		raw, value := v.Raw(row), values[i*width:][:width]
		copy(value, raw)
		switch v.Type.Kind {
		case column.Bool:
			bitutil.SetBitTo(values, i, raw[0] != 0)
		case column.Decimal:
			for at := len(raw); at < width; at++ {
				value[at] = byte(int8(raw[len(raw)-1]) >> 7)
			}
		case column.Interval:
			ticks := int64(le.Uint64(raw[8:]))
			if ticks*v.Type.Unit/v.Type.Unit != ticks {
				return nil, errors.New("the hours of an interval come to more than 292 years, which Arrow cannot hold")
			}
			le.PutUint64(value[8:], uint64(ticks*v.Type.Unit))
		}
	}
	return values, nil
}
