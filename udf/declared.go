package udf

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// This file turns package discover's declarations into named parameters and result columns.

var sqlTypes = map[string]*capi.Type{
	"VARCHAR": capi.Varchar, "VARCHAR[]": capi.ListOf(capi.Varchar), "BLOB": capi.Blob,
	"BIGINT": capi.BigInt, "DOUBLE": capi.Double, "BOOLEAN": capi.Boolean,
}

// resultFields gives declared columns as DuckDB takes them.
func resultFields(columns []frontend.Column) []capi.Field {
	fields := make([]capi.Field, len(columns))
	for i, c := range columns {
		t, ok := sqlTypes[c.Type]
		if !ok {
			t = capi.IntegerType(c.Type) // an index's keys
		}
		fields[i] = field(c.Name, t)
	}
	return fields
}

// sqlSpelling names options as SQL does: those of every source, and those of the given structs.
func sqlSpelling(options ...any) message.Spelling {
	return frontend.SQL.Spelling(append(options, new(discover.Options))...)
}

// parameters lists the named parameters for the options of some structs.
func parameters(structs ...any) (fields []capi.Field) {
	types := map[reflect.Kind]*capi.Type{
		reflect.String: capi.Varchar, reflect.Bool: capi.Boolean, reflect.Int: capi.BigInt, reflect.Int64: capi.BigInt,
		reflect.Float64: capi.Double, reflect.Slice: capi.Any, // a list, or one text
	}
	for _, o := range frontend.Options(structs...) {
		t := o.Value.Type()
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if name, _ := o.Name(frontend.SQL); name != "" {
			fields = append(fields, field(name, types[t.Kind()]))
		}
	}
	return fields
}

// usage spells a function's own parameters with their defaults, after its arguments.
func usage(name, arguments string, options any) string {
	parts := []string{arguments}
	for _, o := range frontend.Options(options) {
		if parameter, _ := o.Name(frontend.SQL); parameter != "" {
			fallback := "NULL"
			if o.Value.Kind() == reflect.Bool {
				fallback = "false"
			}
			parts = append(parts, parameter+" := "+cmp.Or(o.Default(), fallback))
		}
	}
	return name + "(" + strings.Join(parts, ", ") + ")"
}

// readOptions fills a struct from a call's named arguments, and checks it.
func readOptions(named map[string]column.Vector, options any) error {
	frontend.FillDefaults(options)
	for _, o := range frontend.Options(options) {
		name, negated := o.Name(frontend.SQL)
		if v, given := named[name]; given {
			if err := setOption(o, v); err != nil {
				return fmt.Errorf("%s %w", name, err)
			}
		}
		if negated {
			o.Value.SetBool(!o.Value.Bool())
		}
	}
	return frontend.Check(options, sqlSpelling(options))
}

func setOption(o frontend.Option, v column.Vector) error {
	if o.Value.Kind() != reflect.Slice {
		return o.Parse(fmt.Sprint(v.Value(0)))
	}
	if v.Type.Kind == column.List {
		v = v.Items(0)
	}
	all, err := texts(v)
	if err != nil {
		return errors.New("must be text or a list of text")
	}
	o.Value.Set(reflect.ValueOf(all))
	return nil
}
