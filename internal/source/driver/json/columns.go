package json

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// These layouts have a column's name once, and not in every row.

// byColumn reads an object that has a member for each column: an array, or an object keyed by row.
func byColumn(columns []value, pointer string) *layout {
	areArrays := every(columns, value.isArray)
	if !areArrays && !every(columns, value.isObject) || most(columns, value.hasID) && !areArrays {
		return nil
	}
	first := columns[0].items()
	// Without ids for keys, it takes far more rows than columns to tell this from records under names.
	if !areArrays && !most(first, value.hasID) && len(first) < 20*len(columns) || areArrays && (len(columns) < 2 || len(first) < 2) {
		return nil
	}
	rows := make([][]byte, len(first))
	for _, column := range columns {
		cells := column.items()
		sameKeys := slices.EqualFunc(cells, first, func(a, b value) bool { return a.name == b.name })
		if !sameKeys || !most(cells, value.isScalar) {
			return nil
		}
		for i, cell := range cells {
			rows[i] = fmt.Appendf(rows[i], ",%s:%s", column.spelled, cell.text)
		}
	}
	// Keys that only count the rows are no data.
	hasKeys := false
	for i, cell := range first {
		hasKeys = hasKeys || !areArrays && cell.name != strconv.Itoa(i)
	}
	key := "key"
	for slices.ContainsFunc(columns, func(v value) bool { return v.name == key }) {
		key = "_" + key
	}
	table := &layout{}
	for i, row := range rows {
		if hasKeys {
			row = fmt.Appendf(nil, ",%q:%s%s", key, first[i].spelled, row)
		}
		table.lines = fmt.Appendf(table.lines, "{%s}\n", row[1:])
	}
	var fields []string
	if hasKeys {
		fields = append(fields, quote.String(key), "unnest(json_keys("+partSQL(below(pointer, columns[0].name))+"))")
	}
	each := "'$.*'"
	if areArrays {
		each = "'$[*]'"
	}
	for _, column := range columns {
		fields = append(fields, quote.String(column.name), "unnest(json_extract("+partSQL(below(pointer, column.name))+", "+each+"))")
	}
	table.rowsSQL = "SELECT json_object(" + strings.Join(fields, ", ") + ") AS r FROM doc"
	return table
}

// addGrid reads an object with its rows as arrays in one member, and the names of their columns in another.
func (s *survey) addGrid(entry driver.Entry, members []value, pointer string) bool {
	at := slices.IndexFunc(members, func(v value) bool { return v.isArray() && every(v.items(), value.isArray) })
	if at < 0 {
		return false
	}
	rows := members[at].items()
	width := len(rows[0].items())
	if slices.ContainsFunc(rows, func(row value) bool { return len(row.items()) != width }) {
		return false
	}
	var names, passed []string
	for _, member := range slices.Delete(slices.Clone(members), at, at+1) {
		if found := namesIn(member, width, 0); names == nil && found != nil {
			names = found
			continue
		}
		if member.hasRecords() {
			return false // there are other tables, and these arrays may be anything
		}
		passed = append(passed, member.name)
	}
	if names == nil {
		return false
	}
	s.passed = append(s.passed, passed...)
	return s.add(entry, positional(names, rows, below(pointer, members[at].name), 0))
}

// namesIn finds a list of so many names, or of objects that have names, in a value or not far below it.
func namesIn(v value, width, depth int) (names []string) {
	items := v.items()
	if v.isObject() && depth < maxWrappers {
		for i := 0; names == nil && i < len(items); i++ {
			names = namesIn(items[i], width, depth+1)
		}
		return names
	}
	if !v.isArray() || len(items) != width {
		return nil
	}
	for _, item := range items {
		if item.isObject() {
			item = nameOf(item.items())
		}
		if item.text == nil || !item.isString() {
			return nil
		}
		names = append(names, unquote(item.text))
	}
	return names
}

// nameOf picks the member that names an object: the one called so, or else its first string.
func nameOf(members []value) value {
	members = slices.DeleteFunc(members, func(v value) bool { return !v.isString() })
	if len(members) == 0 {
		return value{}
	}
	return members[max(0, slices.IndexFunc(members, func(v value) bool { return strings.EqualFold(v.name, "name") }))]
}

// withOwnHeader reads rows that are arrays, under the first of them if that is a header. Rows without one are a table
// only if they are all of the document, and of one length.
func withOwnHeader(rows []value, pointer string, isDocument bool) *layout {
	top := rows[0].items()
	isHeader := every(top, value.isString) && len(rows) > 1
	isRagged := false
	isProved := false
	for _, row := range rows[1:] {
		cells := row.items()
		if len(cells) > len(top) || !most(cells, value.isScalar) && len(cells) > 0 {
			return nil
		}
		isRagged = isRagged || len(cells) < len(top)
		for i := 0; isHeader && i < len(cells); i++ {
			isHeader = string(cells[i].text) != string(top[i].text) && looksLikeText(top[i])
			isProved = isProved || cells[i].text[0] != 'n' && !looksLikeText(cells[i])
		}
	}
	names := make([]string, len(top))
	switch {
	case len(top) < 2 || len(rows) < 2:
		return nil
	case isHeader && (isProved || !isRagged):
		for i, name := range top {
			names[i] = unquote(name.text)
		}
		table := positional(names, rows[1:], pointer, 1)
		if !isProved {
			table.note = "its rows are arrays, and the first was taken for their header"
		}
		return table
	case isRagged || !isDocument:
		return nil
	}
	table := positional(names, rows, pointer, 0)
	table.note = "its rows are arrays with no header, so the columns are named column1, column2, …"
	return table
}

func looksLikeText(v value) bool {
	return v.isString() && grid.LookOf(v.text[1:len(v.text)-1]) <= grid.LooksText
}

// positional gives names to the cells of rows, which are those of an array but for its first few.
func positional(names []string, rows []value, pointer string, skipped int) *layout {
	names = driver.DistinctNames(names)
	spelled := make([][]byte, len(names))
	fields := make([]string, len(names))
	for i, name := range names {
		spelled[i], _ = jsontext.AppendQuote(nil, name) // it is UTF-8
		fields[i] = fmt.Sprintf("%s, json_extract(a, %d)", quote.String(name), i)
	}
	table := &layout{rowsSQL: fmt.Sprintf("SELECT json_object(%s) AS r FROM (SELECT unnest(json_extract(%s, '$[*]')[%d:]) AS a FROM doc)",
		strings.Join(fields, ", "), partSQL(pointer), skipped+1)}
	table.fields = map[string]bool{}
	for _, name := range names {
		table.fields[name] = true
	}
	for _, row := range rows {
		table.lines = append(table.lines, '{')
		for i, cell := range row.items() {
			if i > 0 {
				table.lines = append(table.lines, ',')
			}
			table.lines = fmt.Appendf(table.lines, "%s:%s", spelled[i], cell.text)
		}
		table.lines = append(table.lines, '}', '\n')
	}
	return table
}
