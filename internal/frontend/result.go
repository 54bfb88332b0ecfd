package frontend

import (
	"iter"
	"math"
	"reflect"
	"slices"
	"strings"
)

// A Column is the name and SQL type of a result's column.
type Column struct{ Name, Type string }

// A Result turns values of the struct T into rows. T's tags declare the columns, in the order of its fields:
//
//	column:"lower"           the column's name
//	column:"lower,estimate"  a column that only some calls have, with the word that asks for it
//	when:"IsExact"           the cell is NULL unless this field is other than its zero value
//
// A nil pointer and NaN are NULL too. A Result is not safe for concurrent use.
type Result[T any] struct {
	Columns []Column

	fields []resultField
	row    []any
}

type resultField struct {
	index int
	when  int // the field that must not be zero, or -1
}

var sqlTypes = map[reflect.Type]string{
	reflect.TypeFor[string](): "VARCHAR", reflect.TypeFor[*string](): "VARCHAR", reflect.TypeFor[[]string](): "VARCHAR[]",
	reflect.TypeFor[int64](): "BIGINT", reflect.TypeFor[float64](): "DOUBLE", reflect.TypeFor[bool](): "BOOLEAN",
	reflect.TypeFor[[]byte](): "BLOB",
}

// NewResult declares the columns that every call has, and those that the words in extras ask for.
func NewResult[T any](extras ...string) *Result[T] {
	r, t := &Result[T]{}, reflect.TypeFor[T]()
	for field := range t.Fields() {
		name, extra, _ := strings.Cut(field.Tag.Get("column"), ",")
		if name == "" || extra != "" && !slices.Contains(extras, extra) {
			continue
		}
		sqlType, ok := sqlTypes[field.Type]
		if !ok {
			panic("a column cannot be of type " + field.Type.String())
		}
		when := -1
		if condition, ok := t.FieldByName(field.Tag.Get("when")); ok {
			when = condition.Index[0]
		}
		r.Columns, r.fields = append(r.Columns, Column{name, sqlType}), append(r.fields, resultField{field.Index[0], when})
	}
	r.row = make([]any, len(r.fields))
	return r
}

// Names lists the columns.
func (r *Result[T]) Names() []string {
	names := make([]string, len(r.Columns))
	for i, c := range r.Columns {
		names[i] = c.Name
	}
	return names
}

// Row returns the cells of a value. The slice is used again by the next call.
func (r *Result[T]) Row(value *T) []any {
	fields := reflect.ValueOf(value).Elem()
	for i, f := range r.fields {
		if f.when >= 0 && fields.Field(f.when).IsZero() {
			r.row[i] = nil
			continue
		}
		r.row[i] = cell(fields.Field(f.index).Addr().Interface(), r.row[i])
	}
	return r.row
}

// cell reads a field. There may be millions of rows, and most cells equal the one above, so that one is used again
// where it can be, which saves an allocation.
func cell(field, above any) any {
	switch field := field.(type) {
	case *string:
		return reuse(*field, above)
	case *int64:
		return reuse(*field, above)
	case *bool:
		return *field
	case *float64:
		if !math.IsNaN(*field) {
			return reuse(*field, above)
		}
	case **string:
		if *field != nil {
			return **field
		}
	case *[]string:
		if texts, ok := above.([]string); ok && slices.Equal(texts, *field) {
			return above
		}
		return *field
	case *[]byte:
		return *field
	}
	return nil
}

func reuse[V comparable](value V, above any) any {
	if same, ok := above.(V); ok && same == value {
		return above
	}
	return value
}

// Each hands the row of each value to write.
func (r *Result[T]) Each(values []T, write func(row []any) error) error {
	for i := range values {
		if err := write(r.Row(&values[i])); err != nil {
			return err
		}
	}
	return nil
}

// Stream is Each for values that come one at a time, up to the first error.
func (r *Result[T]) Stream(values iter.Seq2[T, error], write func(row []any) error) (err error) {
	var value T // one for all rows, since Row makes it escape
	for value, err = range values {
		if err == nil {
			err = write(r.Row(&value))
		}
		if err != nil {
			break
		}
	}
	return err
}
