package json

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A layout is one table of a document, rewritten as JSON Lines, which the flattener takes.
type layout struct {
	driver.Entry
	lines []byte
	// rowsSQL is a query that gives the same rows in a column r, from the document in the column json of the table doc.
	rowsSQL string
	// note says what was taken for the rows, where that was a guess.
	note string
	// fields are the names of its columns, where they are given apart from the rows.
	fields map[string]bool
}

// A survey is the search of one document for its tables.
type survey struct {
	tables []layout
	passed []string // members that are in no table
}

// maxWrappers bounds the objects around a table.
const maxWrappers = 4

// findTables finds no table in a document that is just records, or one record.
func findTables(document value, isSequence bool) *survey {
	s := &survey{}
	items := document.items()
	switch {
	case every(items, value.isArray) && document.isArray():
		s.add(driver.Entry{}, withOwnHeader(items, "", true))
	case isSequence:
	case document.isArray() && len(items) == 2 && items[0].isObject() && every(items[1].items(), value.isObject) && items[1].isArray():
		s.add(driver.Entry{}, &layout{lines: linesOf(items[1].items()), rowsSQL: recordsSQL("/1")})
		s.passed = append(s.passed, "the object before them")
	case document.isArray():
		s.addDump(items, "")
	case document.isObject():
		s.search(driver.Entry{}, items, "", 0)
	}
	return s
}

func (s *survey) add(entry driver.Entry, table *layout) bool {
	if table != nil {
		table.Entry = entry
		s.tables = append(s.tables, *table)
	}
	return table != nil
}

// search takes an object for a table, or else looks for tables among its members.
func (s *survey) search(entry driver.Entry, members []value, pointer string, depth int) {
	if s.addGrid(entry, members, pointer) || s.add(entry, byColumn(members, pointer)) || s.add(entry, keyed(members, pointer, depth == 0)) {
		return
	}
	// Beside arrays of records, an object is more likely about them than a table of its own.
	hasRecords := slices.ContainsFunc(members, value.hasRecords)
	for _, member := range members {
		inner := driver.Entry{Schema: strings.TrimPrefix(entry.Schema+"."+entry.Name, "."), Name: member.name}
		at := below(pointer, member.name)
		tables := len(s.tables)
		passed := len(s.passed)
		switch items := member.items(); {
		case member.hasRecords():
			if !s.addDump(items, at) {
				s.add(inner, &layout{lines: linesOf(items), rowsSQL: recordsSQL(at)})
			}
		case member.isArray() && every(items, value.isArray) && !hasRecords:
			s.add(inner, withOwnHeader(items, at, false))
		case member.isObject() && depth < maxWrappers && (!hasRecords || most(items, value.hasID) && every(items, value.isObject)):
			s.search(inner, items, at, depth+1)
		}
		if len(s.tables) == tables {
			s.passed = append(s.passed[:passed], member.name)
		}
	}
}

func linesOf(records []value) (lines []byte) {
	for _, record := range records {
		lines = append(append(lines, record.text...), '\n')
	}
	return lines
}

func partSQL(pointer string) string {
	if pointer == "" {
		return "json"
	}
	return "json_extract(json, " + quote.String(pointer) + ")"
}

func recordsSQL(pointer string) string {
	return "SELECT unnest(json_extract(" + partSQL(pointer) + ", '$[*]')) AS r FROM doc"
}

func membersSQL(object, from string) string {
	return fmt.Sprintf("unnest(json_keys(%[1]s)) AS k, unnest(json_extract(%[1]s, '$.*')) AS v FROM %[2]s", object, from)
}

// keyed reads an object whose members are rows under their ids. The id becomes the first column.
func keyed(members []value, pointer string, isDocument bool) *layout {
	const manyRows = 3
	hasIDs := most(members, value.hasID)
	records := slices.DeleteFunc(slices.Clone(members), func(v value) bool { return v.text[0] == 'n' })
	switch {
	case every(records, value.isObject):
		first := fieldsOf(records[:1])
		isLikeFirst := func(v value) bool {
			return areAlike(first, fieldsOf([]value{v})) && slices.ContainsFunc(v.items(), value.isScalar)
		}
		if !hasIDs && (len(records) < manyRows || !most(records[:min(len(records), 100)], isLikeFirst)) {
			return nil
		}
	case !every(records, value.isScalar) || !hasIDs || len(records) < manyRows || !isDocument && len(records) < 20:
		return nil
	}
	key := keyName(records)
	isNumbered := every(records, func(v value) bool { return isInteger(v.name) })
	table := &layout{}
	for _, record := range records {
		id := record.spelled
		if isNumbered {
			id = []byte(record.name)
		}
		table.lines = fmt.Appendf(table.lines, `{%q:%s`, key, id)
		rest := bytes.TrimSpace(record.text[1:])
		switch {
		case record.isScalar():
			table.lines = fmt.Appendf(table.lines, `,"value":%s}`, record.text)
		case rest[0] == '}':
			table.lines = append(table.lines, '}')
		default:
			table.lines = append(append(table.lines, ','), rest...)
		}
	}
	row := "json_merge_patch(json_object(" + quote.String(key) + ", k), v)"
	if records[0].isScalar() {
		row = "json_object('key', k, 'value', v)"
	}
	table.rowsSQL = "SELECT " + row + " AS r FROM (SELECT " + membersSQL(partSQL(pointer), "doc") + ") WHERE json_type(v) <> 'NULL'"
	return table
}

// keyName names the column of ids, apart from the records' own fields.
func keyName(records []value) string {
	name := "key"
	for slices.ContainsFunc(records, func(v value) bool { return v.isObject() && bytes.Contains(v.text, []byte(`"`+name+`"`)) }) {
		name = "_" + name
	}
	return name
}

func isInteger(text string) bool {
	n, err := strconv.ParseInt(text, 10, 64)
	return err == nil && strconv.FormatInt(n, 10) == text
}
