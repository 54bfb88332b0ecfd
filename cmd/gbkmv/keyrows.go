package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
)

// plainTableColumns are those that a table keeps in a pipe or a file. The reason repeats the rest, and being long it comes last.
var plainTableColumns = strings.Fields("from_table from_columns to_table to_columns containment orphan_rows score holds reason problem")

// An orphanQuery lists the rows of a key's child that have no parent.
type orphanQuery struct{ child, sql string }

// writeKeyRows is writeRows for keys. A table has no room for the queries that list their orphans, so those follow it
// on standard error, unless the table has runners-up too.
func writeKeyRows(out *output, columns []rows.Column, runnersUp bool, produce func(write func([]any) error) error) error {
	if out.chosen.Name != "table" {
		return out.writeRows(columns, produce)
	}
	placeOf := func(name string) int {
		return slices.IndexFunc(columns, func(c rows.Column) bool { return c.Name == name })
	}
	kept := columns
	if out.isPlainTable() {
		kept = nil
		for _, name := range plainTableColumns {
			if at := placeOf(name); at >= 0 {
				kept = append(kept, columns[at])
			}
		}
	}
	var queries []orphanQuery
	err := out.writeRows(kept, func(write func([]any) error) error {
		return produce(func(row []any) error {
			if sql, ok := row[placeOf("orphan_sql")].(string); ok && !runnersUp {
				queries = append(queries, orphanQuery{fmt.Sprintf("%s.%s", row[0], strings.Join(row[1].([]string), "+")), sql})
			}
			cells := make([]any, len(kept))
			for i, c := range kept {
				cells[i] = row[placeOf(c.Name)]
			}
			return write(cells)
		})
	})
	showOrphanQueries(queries, out.screen != nil)
	return err
}

// showOrphanQueries prints the queries, or on a terminal as many as leave the keys in view.
func showOrphanQueries(queries []orphanQuery, onTerminal bool) {
	const roomBytes = 700
	used, left := 0, 0
	for _, q := range queries {
		if onTerminal && used+len(q.sql) > roomBytes {
			left++
			continue
		}
		used += len(q.sql)
		say(fmt.Sprintf("gbkmv: the orphans of %s:\n  %s;", q.child, q.sql), terminal.Screen.SQL)
	}
	if left > 0 {
		warn(fmt.Sprintf("with -o keys.csv, the column orphan_sql has a query for the orphans of each key (%d not shown here)", left))
	}
}
