package rounds

import (
	"fmt"
	"slices"
	"strings"
)

// MostFirstRows bounds a scan of a table's first rows.
const MostFirstRows = 1 << 17

// A reading is one way to read one table. The statement is written before the tables' columns are known, so it cannot
// have a reading for each set of columns that a scan may ask for.
type reading struct {
	table int
	way   way
}

type way int

const (
	allColumns way = iota
	firstRows
	// narrowColumns has NULL for the columns that are not of a narrow type. Scans after the first mostly want keys, and
	// most of the time to read a table goes to its text.
	narrowColumns
	wayCount
)

var narrowTypes = []string{
	"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT", "DATE", "TIMESTAMP", "UUID",
}

// manyTables is the number above which a statement is made smaller.
const manyTables = 100

func (j *Job) isLean(tables int) bool { return j.ReadsOnce || tables > manyTables }

// waysToRead gives the readings of round 1 and of the others. A lean statement does with fewer, since every reading
// adds to the time to plan the statement, and to the cost of every round.
func waysToRead(isLean bool) (first, later []way) {
	if isLean {
		return nil, []way{allColumns, firstRows}
	}
	return []way{allColumns}, []way{allColumns, firstRows, narrowColumns}
}

// tablesPerGate is above 1 only in a lean statement, since DuckDB's time for a statement grows faster than the number of
// recursive queries in it. A view is then computed also in the rounds that read another table of its gate.
func tablesPerGate(isLean bool) int {
	if isLean {
		return 16
	}
	return 1
}

func (r reading) number() int { return r.table*int(wayCount) + int(r.way) }

// query selects each row as one struct, r.
func (w way) query(from string) string {
	switch w {
	case firstRows:
		// The window keeps the rows in order on one thread, whatever the host's settings. It also stops the optimizer
		// from making a join of the LIMIT, which would run in every round.
		return fmt.Sprintf("SELECT row(*COLUMNS(*), lag(true) OVER ()) AS r FROM %s LIMIT %d", from, MostFirstRows)
	case narrowColumns:
		// typeof is a constant, so the optimizer drops the other columns from the scan.
		types := "'" + strings.Join(narrowTypes, "', '") + "'"
		from = fmt.Sprintf("(SELECT CASE WHEN typeof(COLUMNS(*)) IN (%s) THEN COLUMNS(*) END FROM %s)", types, from)
	}
	return "SELECT row(*COLUMNS(*)) AS r FROM " + from
}

// cheapestWay returns the way to read all rows of some columns.
func (t *Table) cheapestWay(columns []int) way {
	isWide := func(c int) bool { return !slices.Contains(narrowTypes, t.Columns[c].Type) }
	if slices.ContainsFunc(columns, isWide) || !slices.Contains(t.run.laterWays, narrowColumns) {
		return allColumns
	}
	return narrowColumns
}

// byReading gives each scan to a reading, by its number. A table that is read whole is not read again for its narrow
// columns.
func byReading(scans []*scan) map[int][]*scan {
	isReadWhole := map[int]bool{}
	for _, s := range scans {
		if s.reading.way == allColumns {
			isReadWhole[s.reading.table] = true
		}
	}
	readings := map[int][]*scan{}
	for _, s := range scans {
		r := s.reading
		if r.way == narrowColumns && isReadWhole[r.table] {
			r.way = allColumns
		}
		readings[r.number()] = append(readings[r.number()], s)
	}
	return readings
}
