// Package arrowcolumn presents Arrow arrays as column vectors. Most are read in
// place; the few layouts that DuckDB lacks are converted to ones that it has.
package arrowcolumn

import (
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/extensions"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var (
	text   = &column.Type{Kind: column.Text, Name: "VARCHAR"}
	blob   = &column.Type{Kind: column.Blob, Name: "BLOB"}
	date   = &column.Type{Kind: column.Instant, Name: "DATE", Width: 4, Unit: canon.Day}
	single = &column.Type{Kind: column.Float, Name: "FLOAT", Width: 4}
)

func integer(name string, width int) *column.Type {
	return &column.Type{Kind: column.Integer, Name: name, Width: width, Unsigned: name[0] == 'U'}
}

func interval(unit int64) *column.Type {
	return &column.Type{Kind: column.Interval, Name: "INTERVAL", Width: 16, Unit: unit}
}

var simpleTypes = map[arrow.Type]*column.Type{
	arrow.NULL: {Kind: column.Null, Name: "NULL"},
	arrow.BOOL: {Kind: column.Bool, Name: "BOOLEAN", Width: 1},
	arrow.INT8: integer("TINYINT", 1), arrow.UINT8: integer("UTINYINT", 1),
	arrow.INT16: integer("SMALLINT", 2), arrow.UINT16: integer("USMALLINT", 2),
	arrow.INT32: integer("INTEGER", 4), arrow.UINT32: integer("UINTEGER", 4),
	arrow.INT64: integer("BIGINT", 8), arrow.UINT64: integer("UBIGINT", 8),
	arrow.FLOAT16: single, arrow.FLOAT32: single, arrow.FLOAT64: {Kind: column.Float, Name: "DOUBLE", Width: 8},
	arrow.STRING: text, arrow.LARGE_STRING: text, arrow.STRING_VIEW: text,
	arrow.BINARY: blob, arrow.LARGE_BINARY: blob, arrow.BINARY_VIEW: blob, arrow.FIXED_SIZE_BINARY: blob,
	arrow.DATE32: date, arrow.DATE64: date,
	arrow.INTERVAL_MONTHS: interval(1), arrow.INTERVAL_DAY_TIME: interval(canon.Millisecond),
	arrow.INTERVAL_MONTH_DAY_NANO: interval(1),
}

var timestampNames = map[arrow.TimeUnit]string{
	arrow.Second: "TIMESTAMP_S", arrow.Millisecond: "TIMESTAMP_MS", arrow.Microsecond: "TIMESTAMP", arrow.Nanosecond: "TIMESTAMP_NS",
}

// TypeOf returns the type under which Of presents arrays of t. Its name is that
// of the nearest SQL type.
func TypeOf(t arrow.DataType) (*column.Type, error) {
	switch t := t.(type) {
	case arrow.ExtensionType:
		return extensionType(t)
	case arrow.DecimalType:
		name := fmt.Sprintf("DECIMAL(%d,%d)", t.GetPrecision(), t.GetScale())
		if t.GetScale() < -76 || t.GetScale() > 76 {
			return nil, fmt.Errorf("the scale of %s is out of range", name)
		}
		return &column.Type{Kind: column.Decimal, Name: name, Width: t.BitWidth() / 8, Scale: int(t.GetScale())}, nil
	case *arrow.TimestampType:
		name := timestampNames[t.Unit]
		if t.TimeZone != "" {
			name = "TIMESTAMP WITH TIME ZONE"
		}
		return &column.Type{Kind: column.Instant, Name: name, Width: 8, Unit: int64(t.Unit.Multiplier()), Zoned: t.TimeZone != ""}, nil
	case *arrow.DurationType:
		return interval(int64(t.Unit.Multiplier())), nil
	case arrow.TemporalWithUnit:
		name := "TIME"
		if t.TimeUnit() == arrow.Nanosecond {
			name = "TIME_NS"
		}
		return &column.Type{Kind: column.Time, Name: name, Width: t.BitWidth() / 8, Unit: int64(t.TimeUnit().Multiplier())}, nil
	case *arrow.DictionaryType:
		return dictionaryType(t.ValueType, t.IndexType.(arrow.FixedWidthDataType).Bytes())
	case *arrow.RunEndEncodedType:
		return dictionaryType(t.Encoded(), 8)
	case arrow.NestedType:
		return nestedType(t)
	}
	if simple := simpleTypes[t.ID()]; simple != nil {
		return simple, nil
	}
	return nil, fmt.Errorf("the Arrow type %s is not supported", t)
}

// extensionType reads an unknown extension as its storage, as DuckDB does.
func extensionType(t arrow.ExtensionType) (*column.Type, error) {
	switch t := t.(type) {
	case *extensions.UUIDType:
		return &column.Type{Kind: column.UUID, Name: "UUID", Width: 16}, nil
	case *extensions.Bool8Type:
		return simpleTypes[arrow.BOOL], nil
	case *extensions.VariantType:
		return nil, fmt.Errorf("the Arrow type %s is not supported; cast it to text", t.ExtensionName())
	case *extensions.OpaqueType:
		if known := duckDBTypes[t.TypeName]; known != nil && t.VendorName == "DuckDB" {
			return known, nil
		}
	}
	return TypeOf(t.StorageType())
}

// duckDBTypes are those that DuckDB's lossless export wraps, in their own layout.
var duckDBTypes = map[string]*column.Type{
	"hugeint": integer("HUGEINT", 16), "uhugeint": integer("UHUGEINT", 16),
	"time_tz": {Kind: column.ZonedTime, Name: "TIME WITH TIME ZONE", Width: 8},
	"bit":     {Kind: column.Bits, Name: "BIT"},
	"bignum":  {Kind: column.BigInteger, Name: "BIGNUM"},
}

func dictionaryType(values arrow.DataType, width int) (*column.Type, error) {
	t, err := TypeOf(values)
	if err != nil {
		return nil, err
	}
	return &column.Type{Kind: column.Dictionary, Name: t.Name, Width: width, Fields: []column.Field{{Type: t}}}, nil
}

func nestedType(t arrow.NestedType) (*column.Type, error) {
	fields := make([]column.Field, t.NumFields())
	for i, f := range t.Fields() {
		child, err := TypeOf(f.Type)
		if err != nil {
			return nil, fmt.Errorf("field %q: %w", f.Name, err)
		}
		fields[i] = column.Field{Name: f.Name, Type: child}
	}
	switch t := t.(type) {
	case *arrow.StructType:
		return column.StructOf(fields), nil
	case arrow.UnionType:
		return column.UnionOf(fields), nil
	case *arrow.MapType:
		return column.MapOf(fields[0].Type), nil
	case *arrow.FixedSizeListType:
		return column.ListOf(fields[0].Type, int(t.Len())), nil
	}
	return column.ListOf(fields[0].Type, 0), nil
}
