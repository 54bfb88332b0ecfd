package json

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// selection spells, for each column, its text in a row r. Where columns are nested it has the member of the row that
// they lie in, and their headers say how they are taken from that.
func (f *flattener) selection() string {
	headers := f.spool.Headers
	names := make([]string, len(headers))
	for i, header := range headers {
		names[i] = header.Name
	}
	names = driver.DistinctNames(names)
	namesakes := map[string]int{}
	for key := range f.paths[0].members {
		namesakes[strings.ToLower(key)]++
	}
	var items []string
	for _, p := range f.paths {
		root := p
		for root.parent != nil && root.parent.nested {
			root = root.parent
		}
		isNested := root.nested && root.isContainer() && root.parent.members[root.key] == root && root.parent.arrays == 0 &&
			root.key != "" && namesakes[strings.ToLower(root.key)] == 1
		if isNested && p == root {
			items = append(items, "json_extract(r, "+quote.String("$"+step(p.key))+") AS "+quote.Name(p.key))
		}
		switch {
		case p.column < 0:
		case isNested:
			headers[p.column].Nest = grid.Nest{Root: root.key, SQL: p.text(root, "to_json("+grid.TheRoot+")")}
		default:
			headers[p.column].AsText = p.spellings.asText()
			items = append(items, p.text(f.paths[0], "r")+" AS "+quote.Name(names[p.column]))
		}
	}
	return strings.Join(items, ", ")
}

func (p *path) isContainer() bool { return p.arrays > 0 || p.members != nil || p.keys != nil }

var stepEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func step(key string) string { return `."` + stepEscaper.Replace(key) + `"` }

// text spells the text of a place, or the list of its texts, given the JSON of a place that it lies in.
func (p *path) text(within *path, sql string) string {
	if of := p.parent; p != within && p == of.keys {
		sql, steps, isList := of.entries(within, sql)
		sql = "json_keys(" + sql + ", " + quote.String(steps) + ")"
		if isList {
			return "flatten(" + sql + ")"
		}
		return sql
	}
	sql, steps, isList := p.steps(within, sql)
	text := "json_extract_string(" + sql + ", " + quote.String(steps) + ")"
	if !isList && p.isContainer() { // some rows have an object here
		return "CASE WHEN json_type(" + sql + ", " + quote.String(steps) + ") <> 'OBJECT' THEN " + text + " END"
	}
	return text
}

// steps spells the way to a place as some JSON and a path of DuckDB's into it, which may lead to several values.
func (p *path) steps(within *path, sql string) (_, steps string, isList bool) {
	switch of := p.parent; {
	case p == within:
		steps = "$"
	case p == of.values:
		sql, steps, _ = of.entries(within, sql)
		steps, isList = steps+".*", true
	case p.key == "": // which only a pointer can spell
		sql, steps, isList = of.steps(within, sql)
		sql, steps = "json_extract(json_extract("+sql+", "+quote.String(steps)+"), '/')", "$"
	default:
		sql, steps, isList = of.steps(within, sql)
		steps += step(p.key)
	}
	return sql, steps + strings.Repeat("[*]", p.arrays), isList || p.arrays > 0
}

// entries is steps for a map without its common keys, which are columns of their own.
func (p *path) entries(within *path, sql string) (_, steps string, isList bool) {
	sql, steps, isList = p.steps(within, sql)
	if len(p.common) == 0 {
		return sql, steps, isList
	}
	var removals []string
	for _, key := range slices.Sorted(maps.Keys(p.common)) {
		removals = append(removals, quote.String(key)+", NULL")
	}
	without := func(object string) string {
		return "json_merge_patch(coalesce(" + object + ", '{}'), json_object(" + strings.Join(removals, ", ") + "))"
	}
	objects := "json_extract(" + sql + ", " + quote.String(steps) + ")"
	if isList {
		return "to_json(list_transform(" + objects + ", lambda entry: " + without("entry") + "))", "$[*]", true
	}
	return without(objects), "$", false
}

// spellings are the kinds of value that a place has had, as far as they change the type that DuckDB's read_json picks.
type spellings uint8

const (
	notString spellings = 1 << iota
	otherString
	likeMoment
	dashedUUID
	bareUUID
	smallHex
	capitalHex
)

func spellingOf(text []byte, isString bool) (s spellings) {
	const hex = "0123456789abcdefABCDEF"
	switch {
	case !isString:
		return notString
	case len(text) == 36 && text[8] == '-' && len(bytes.Trim(text, hex+"-")) == 0:
		s = dashedUUID
	case len(text) == 32 && len(bytes.Trim(text, hex)) == 0:
		s = bareUUID
	case len(text) >= 5 && text[0]-'0' < 10 && text[len(text)-1]-'0' < 10 && bytes.ContainsAny(text[1:5], "-:"):
		return likeMoment
	default:
		return otherString
	}
	if bytes.ContainsAny(text, "abcdef") {
		s |= smallHex
	}
	if bytes.ContainsAny(text, "ABCDEF") {
		s |= capitalHex
	}
	return s
}

// asText spells a column as its file does, whatever type DuckDB has made of it. It is "" if that can only be text.
func (s spellings) asText() string {
	switch {
	case s&^otherString == 0:
		return ""
	case s&notString != 0:
		return "json_extract_string(to_json(" + grid.TheRoot + "), '$')"
	}
	text := "CAST(" + grid.TheRoot + " AS VARCHAR)"
	if s&(otherString|likeMoment|dashedUUID) == 0 {
		text = "replace(" + text + ", '-', '')"
	}
	if s&(otherString|likeMoment|smallHex|capitalHex) == capitalHex {
		text = "upper(" + text + ")"
	}
	return text
}

// callForRecords has DuckDB read a file whose top-level values are the rows. Its read_json would pick types of its own.
func callForRecords(selection string) driver.Call {
	return driver.Call{Function: "read_json_objects", Before: "(SELECT " + selection + " FROM ", After: " AS records(r))"}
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
