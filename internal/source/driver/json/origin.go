package json

import (
	"fmt"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// selection spells, for each column, its text in a row r.
func (f *flattener) selection() string {
	names := make([]string, len(f.spool.Headers))
	for i, header := range f.spool.Headers {
		names[i] = header.Name
	}
	items := make([]string, len(names))
	names = driver.DistinctNames(names)
	for _, p := range f.paths {
		if p.column < 0 {
			continue
		}
		item := "error('the keys and values of a JSON map have no SQL')"
		if steps, ok := p.steps(); ok {
			item = "json_extract_string(r, " + quote.String(steps) + ")"
		}
		items[p.column] = item + " AS " + quote.Name(names[p.column])
	}
	return strings.Join(items, ", ")
}

var stepEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// steps spells the way to a place as DuckDB's JSONPath. There is none into a map.
func (p *path) steps() (steps string, ok bool) {
	steps = "$"
	if of := p.parent; of != nil {
		steps, ok = of.steps()
		if !ok || p == of.keys || p == of.values {
			return "", false
		}
		steps += `."` + stepEscaper.Replace(p.key) + `"`
	}
	return steps + strings.Repeat("[*]", p.arrays), true
}

// call has DuckDB read a table that lies inside a document of some size.
func call(selection, rowsSQL string, size int64, isSequence bool) driver.Call {
	const usualLimit = 16 << 20
	c := driver.Call{
		Function: "read_json_objects", Options: "format = 'unstructured'",
		Before: "(WITH doc AS (SELECT json FROM ", After: ") SELECT " + selection + " FROM (" + rowsSQL + "))",
	}
	if isSequence {
		c.Before = "(WITH doc AS (SELECT json_group_array(json) AS json FROM "
	}
	if size > usualLimit/2 {
		c.Options += fmt.Sprint(", maximum_object_size = ", min(2*size, 1<<32-1))
	}
	return c
}
