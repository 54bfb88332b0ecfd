package tests

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/arrowio"
)

// A twin is one column in SQL and in Arrow. value spells it for a number i in SQL, and json, if
// it differs, spells it as Arrow's JSON reader wants it.
type twin struct {
	arrow       arrow.DataType
	value, json string
}

func twins() []twin {
	const text = `repeat('é', i % 11) || (i % 700)`
	const moment = `TIMESTAMP '1969-06-01' + to_hours(i * 7)`
	plain, fixed, strs := arrow.PrimitiveTypes, arrow.FixedWidthTypes, arrow.BinaryTypes
	pair := arrow.StructOf(arrow.Field{Name: "a", Type: plain.Int64, Nullable: true}, arrow.Field{Name: "b", Type: strs.String, Nullable: true})
	const list = `[i % 5, nullif(i % 300, 7)][:i % 3]`
	return []twin{
		{arrow: arrow.Null, value: `NULL`},
		{arrow: fixed.Boolean, value: `i % 3 = 0`},
		{arrow: plain.Int8, value: `(i % 256 - 128)::TINYINT`},
		{arrow: plain.Uint8, value: `(i % 256)::UTINYINT`},
		{arrow: plain.Int16, value: `(i - 2000)::SMALLINT`},
		{arrow: plain.Uint16, value: `(65535 - i)::USMALLINT`},
		{arrow: plain.Int32, value: `(i * -70001)::INTEGER`},
		{arrow: plain.Uint32, value: `(4294967295 - i)::UINTEGER`},
		{arrow: plain.Int64, value: `i * i * i - 99`},
		{arrow: plain.Uint64, value: `(9223372036854773000 + i::HUGEINT)::UBIGINT`, json: `v::VARCHAR`},
		{arrow: fixed.Float16, value: `((i % 2000 - 900) / 8)::FLOAT`},
		{arrow: plain.Float32, value: `(i / 4 - 77)::FLOAT`},
		{arrow: plain.Float64, value: `i / 7 - 100`},
		{arrow: &arrow.Decimal32Type{Precision: 9, Scale: 2}, value: `(i * 0.25 - 9)::DECIMAL(9, 2)`, json: `v::VARCHAR`},
		{arrow: &arrow.Decimal64Type{Precision: 18, Scale: 3}, value: `(i * 1.001)::DECIMAL(18, 3)`, json: `v::VARCHAR`},
		{arrow: &arrow.Decimal128Type{Precision: 38, Scale: 20}, value: `(i * -0.37)::DECIMAL(38, 20)`, json: `v::VARCHAR`},
		{arrow: &arrow.Decimal256Type{Precision: 38, Scale: 2}, value: `(i * 0.5 - 60)::DECIMAL(38, 2)`, json: `v::VARCHAR`},
		{arrow: strs.String, value: text},
		{arrow: strs.LargeString, value: text},
		{arrow: strs.StringView, value: text},
		{arrow: &arrow.DictionaryType{IndexType: plain.Int16, ValueType: strs.String}, value: text},
		{arrow: &arrow.DictionaryType{IndexType: plain.Uint8, ValueType: plain.Int64}, value: `i % 200`},
		{arrow: arrow.RunEndEncodedOf(plain.Int32, plain.Int64), value: `i // 9`},
		{arrow: strs.Binary, value: `encode(` + text + `)`, json: `base64(v)`},
		{arrow: strs.LargeBinary, value: `encode(` + text + `)`, json: `base64(v)`},
		{arrow: strs.BinaryView, value: `encode(` + text + `)`, json: `base64(v)`},
		{arrow: &arrow.FixedSizeBinaryType{ByteWidth: 16}, value: `unhex(md5(i::VARCHAR))`, json: `base64(v)`},
		{arrow: extensions.NewUUIDType(), value: `md5(i::VARCHAR)::UUID`},
		{arrow: fixed.Date32, value: `(` + moment + `)::DATE`},
		{arrow: fixed.Date64, value: `(` + moment + `)::DATE`},
		{arrow: &arrow.TimestampType{Unit: arrow.Second}, value: `(` + moment + `)::TIMESTAMP_S`},
		{arrow: &arrow.TimestampType{Unit: arrow.Millisecond}, value: `(` + moment + `)::TIMESTAMP_MS`},
		{arrow: &arrow.TimestampType{Unit: arrow.Microsecond}, value: moment + ` + to_microseconds(i)`},
		{arrow: &arrow.TimestampType{Unit: arrow.Nanosecond}, value: `make_timestamp_ns(i * 999999937 - 5000)`},
		{arrow: fixed.Time32s, value: `TIME '00:00:00' + to_seconds(i)`},
		{arrow: fixed.Time64us, value: `TIME '00:00:00' + to_microseconds(i * 1234567)`},
		{arrow: fixed.Duration_s, value: `to_seconds(i)`, json: `epoch(v)::BIGINT`},
		{arrow: fixed.MonthDayNanoInterval, value: `to_days(i::INT)`, json: `{months: 0, days: day(v), nanoseconds: 0}`},
		{arrow: pair, value: `{a: nullif(i % 90, 3), b: ` + text + `}`},
		{arrow: arrow.ListOf(plain.Int64), value: list},
		{arrow: arrow.LargeListOf(plain.Int64), value: list},
		{arrow: arrow.ListViewOf(plain.Int64), value: list},
		{arrow: arrow.FixedSizeListOf(2, plain.Int64), value: `array_value(i % 40, i % 7)`},
		{arrow: arrow.MapOf(strs.String, plain.Int64), value: `MAP {'k' || (i % 60): i % 7}`, json: `map_entries(v)`},
	}
}

// TestArrowEqualsSQL profiles rows 3 to 4999 of each twin: in Arrow as three slices at odd offsets.
func TestArrowEqualsSQL(t *testing.T) {
	t.Parallel()
	const k = 256
	run := embeddedHost(t)
	for _, c := range twins() {
		t.Run(c.arrow.String(), func(t *testing.T) {
			run.must(t, "CREATE OR REPLACE TABLE t AS SELECT i, CASE WHEN i % 13 > 0 OR i > 4000 THEN "+c.value+" END AS v FROM range(5000) r(i)")
			if c.json == "" {
				c.json = "v"
			}
			values := run.must(t, "SELECT to_json(list(CASE WHEN v IS NOT NULL THEN "+c.json+" END ORDER BY i))::VARCHAR FROM t")[0][0]
			whole, _, err := array.FromJSON(memory.DefaultAllocator, c.arrow, strings.NewReader(values))
			if err != nil {
				t.Fatal(err)
			}
			var chunks []arrow.Array
			var batches []arrow.RecordBatch
			schema := arrow.NewSchema([]arrow.Field{{Name: "v", Type: c.arrow, Nullable: true}}, nil)
			for _, span := range [][2]int64{{3, 10}, {10, 10}, {10, 2811}, {2811, 5000}} {
				chunks = append(chunks, array.NewSlice(whole, span[0], span[1]))
				batches = append(batches, array.NewRecordBatch(schema, chunks[len(chunks)-1:], span[1]-span[0]))
			}
			records, _ := array.NewRecordReader(schema, batches)
			profiles, err := arrowio.Profile(records, k)
			if err != nil {
				t.Fatal(err)
			}
			batch, got := arrowio.ProfileBatch(memory.DefaultAllocator, profiles), []string{}
			for _, cells := range batch.Columns()[2:8] {
				got = append(got, strings.Replace(cells.ValueStr(0), array.NullValueStr, "NULL", 1))
			}
			want := run.must(t, fmt.Sprintf(`SELECT row_count, null_count, distinct_count, is_exact, min_value, max_value, lower(hex(sketch))
				FROM (SELECT unnest(gbkmv_profile({v: v}, %d), max_depth := 2) FROM t WHERE i >= 3)`, k))[0]
			if fmt.Sprint(got) != fmt.Sprint(want[:6]) {
				t.Errorf("the profile is %q from Arrow, and %q from SQL", got, want[:6])
			}
			sketch, err := arrowio.Sketch(k, chunks...)
			if err != nil || hex.EncodeToString(sketch.Bytes()) != want[6] || hex.EncodeToString(profiles[0].Sketch.Bytes()) != want[6] {
				t.Errorf("the sketches differ (%v)", err)
			}
		})
	}
}
