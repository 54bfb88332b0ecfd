package json

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// These layouts are one array that holds several tables. Each of its elements is an envelope: a few members, of which
// one names a table and another holds a row or the rows.

const (
	maxEnvelopeMembers = 6
	maxTables          = 1000
)

// addDump reports whether the elements of an array are such envelopes, and adds their tables if so.
func (s *survey) addDump(envelopes []value, pointer string) bool {
	tables := listed(envelopes, pointer)
	if tables == nil && pointer == "" {
		tables = byTag(envelopes)
	}
	s.tables = append(s.tables, tables...)
	return tables != nil
}

// byTag reads a dump in which each row's envelope names its table. A log of events has such envelopes too, but there
// the kinds take turns, and in a dump each table's rows come together.
func byTag(envelopes []value) (tables []layout) {
	if !every(envelopes, value.isObject) {
		return nil
	}
	first := envelopes[0].items()
	tag := slices.IndexFunc(first, value.isString)
	body := slices.IndexFunc(first, value.isObject)
	if tag < 0 || body < 0 || len(first) > maxEnvelopeMembers {
		return nil
	}
	var fields []map[string]bool // of each table
	seen := map[string]bool{}
	for _, envelope := range envelopes {
		members := envelope.items()
		if !slices.EqualFunc(members, first, func(a, b value) bool { return a.name == b.name }) || !members[tag].isString() {
			return nil
		}
		name := unquote(members[tag].text)
		if len(tables) == 0 || name != tables[len(tables)-1].Name {
			if seen[name] || name == "" || len(tables) == maxTables {
				return nil
			}
			seen[name] = true
			fields = append(fields, fieldsOf(members[body:body+1]))
			tables = append(tables, layout{
				Entry:   driver.Entry{Name: name},
				rowsSQL: fmt.Sprintf("FROM (%s) WHERE json_extract_string(r, %s) = %s", recordsSQL(""), quote.String(below("", first[tag].name)), quote.String(name)),
			})
		}
		table := &tables[len(tables)-1]
		separator := byte('{')
		for _, member := range slices.Delete(members, tag, tag+1) {
			table.lines = fmt.Appendf(table.lines, "%c%s:%s", separator, member.spelled, member.text)
			separator = ','
		}
		table.lines = append(table.lines, '}', '\n')
	}
	if len(envelopes) < 2*len(tables) || !differ(fields) {
		return nil
	}
	return tables
}

// differ reports whether sets of fields are those of several tables, and not of one table's groups of rows.
func differ(fields []map[string]bool) bool {
	unlike := 0
	for i := 1; i < len(fields); i++ {
		if !areAlike(fields[i-1], fields[i]) && !maps.Equal(fields[i-1], fields[i]) {
			unlike++
		}
	}
	return unlike > 0 && 2*unlike >= len(fields)-1
}

// listed reads a dump that has an envelope for each table. Orders with their lines look the same, but for the fields of
// the lines, which are alike in all of them.
func listed(envelopes []value, pointer string) (tables []layout) {
	if len(envelopes) > maxTables || !every(envelopes, value.isObject) {
		return nil
	}
	var fields []map[string]bool
	var texts []map[string]string // of each table's envelope
	var labels []value            // the members that may name the tables
	for i, envelope := range envelopes {
		members := envelope.items()
		body := slices.IndexFunc(members, value.hasRecords)
		if len(members) > maxEnvelopeMembers {
			return nil
		}
		at := fmt.Sprint(pointer, "/", i)
		var own survey
		switch {
		case own.addGrid(driver.Entry{}, members, at):
			tables = append(tables, own.tables[0])
			fields = append(fields, own.tables[0].fields)
		case body < 0:
			continue
		case slices.ContainsFunc(members[body+1:], value.hasRecords):
			return nil
		default:
			rows := members[body].items()
			tables = append(tables, layout{lines: linesOf(rows), rowsSQL: recordsSQL(below(at, members[body].name))})
			fields = append(fields, fieldsOf(rows))
		}
		labels = slices.DeleteFunc(members, func(v value) bool { return !v.isString() })
		texts = append(texts, map[string]string{})
		for _, label := range labels {
			texts[len(texts)-1][label.name] = unquote(label.text)
		}
	}
	for _, label := range labels {
		names := map[string]bool{"": true}
		for i := range tables {
			tables[i].Name = texts[i][label.name]
			names[tables[i].Name] = true
		}
		if len(names) == len(tables)+1 && differ(fields) {
			return tables
		}
	}
	return nil
}
