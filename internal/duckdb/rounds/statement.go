// Package rounds lets Go code scan the tables of the caller's own connection, which an extension cannot query.
//
// The caller runs one recursive statement, which [Job.Statement] writes. The job's work runs on a goroutine and asks
// for scans as it needs them. Each iteration of the statement is a round, which reads the tables that have a scan
// waiting, and passes over the others. So the host does the reading, on its own threads and under its own transaction,
// settings and secrets, and nothing is copied.
package rounds

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// waitRows is the number of rows, in chunks of 2,048, on which a round waits for the work. DuckDB looks for an
// interrupt after each chunk, which it could not do within a single long wait. The rows take milliseconds to make,
// so there is only one if the work is ready after a first wait.
const waitRows = 32 * 2048

// In the statement, a row stands for a round that has begun. The outermost query fetches the result rows of each.
//
// Round 1 stands before the recursion, since DuckDB's progress bar does not see what is read inside one. It has only
// the readings of whole tables, which is what a job asks for first. For the same reason they have no gates.
const statement = `WITH RECURSIVE __gbkmv_first AS MATERIALIZED (
SELECT __gbkmv_next(__gbkmv_start('{job}', {arguments}, list((t, n, column_name, column_type)))) AS round, 0 AS repeat FROM (
{descriptions})),
__gbkmv_rounds(round, repeat) AS (
{firstStep}
UNION
{laterStep})
SELECT {columns} FROM (SELECT unnest({rowsFunction}(round.run, round.number)) AS r FROM __gbkmv_rounds WHERE repeat = 0)`

// A step does a round's readings, waits until the work has more to ask, and begins the next round.
//
// DuckDB 2.0 gives an iteration threads by the number of rows in its working table, and so would read the largest
// table on one. Each round's row is therefore repeated, and all but repeat 0 are ignored. UNION ALL would need far more
// of them than UNION does.
const step = `SELECT round, %s FROM (SELECT __gbkmv_next(run) AS round FROM (
SELECT max(run) AS run FROM (SELECT run, unnest(range(if(NOT __gbkmv_wait(run, 0), %d, 1))) AS tick FROM (SELECT max(run) AS run FROM (
%s
))) WHERE __gbkmv_wait(run, tick) IS NOT NULL) WHERE run IS NOT NULL)`

// repeats gives a chunk of rows for each thread. DuckDB counts the working table once for each gate.
const repeats = `unnest(range(1 + 2048 * current_setting('threads') // %d))`

// A description has a row for each column, numbered from 1, and one numbered 0 if the table has any rows.
const description = `SELECT %[1]d AS t, row_number() OVER () AS n, column_name, column_type FROM (DESCRIBE SELECT * FROM %[2]s) ` +
	`UNION ALL (SELECT %[1]d, 0, '', '' FROM %[2]s LIMIT 1)`

// A reading is a semi join whose condition hands the rows to the scans, and is never true. Its right side has a row
// only if the reading is wanted, and DuckDB stops after one chunk of the left side of a join whose right side is empty.
// Unlike other joins, this kind is never turned round by the optimizer, which would copy the table into memory.
const readingJoin = `SELECT NULL FROM (%[1]s) SEMI JOIN ` +
	`(SELECT round.run FROM %[3]s WHERE repeat = 0 AND __gbkmv_wants(round.run, [%[2]d])) ON __gbkmv_feed(run, %[2]d, r)`

// An empty right side does not stop what DuckDB must finish before the left side's first chunk: a view's GROUP BY, its
// windows, its sorts and the hash tables of its joins. Only the second part of a recursive query is put off until its
// rows are asked for. So a gate holds readings in such a part, on the left of a semi join like theirs.
//
// The first part always has a row. That is the one chunk which DuckDB takes if none of the readings is wanted. If one
// is, the row is repeated to get threads, as in a step, and the join goes on to ask for the second part. That gives no
// rows, so it runs once. The join's condition is never true, since no reading has a negative number.
const gate = `SELECT NULL FROM (WITH RECURSIVE __gbkmv_gate(round, repeat) AS (
SELECT round, unnest(range(1 + 2048 * current_setting('threads') * __gbkmv_wants(round.run, %[2]s)::BIGINT)) FROM __gbkmv_rounds WHERE repeat = 0
UNION SELECT NULL, NULL FROM (%[1]s)
) SELECT repeat FROM __gbkmv_gate) SEMI JOIN
(SELECT round.run FROM __gbkmv_rounds WHERE repeat = 0 AND __gbkmv_wants(round.run, %[2]s)) ON __gbkmv_wants(run, [-1 - repeat])`

// Statement returns the query that does the job on some tables, each given as a FROM clause. arguments is a constant
// in SQL, which the job's Bind receives. columns names those of the job's columns that the query returns.
func (j *Job) Statement(tables []string, arguments string, columns []string) string {
	var descriptions, selected []string
	for i, from := range tables {
		descriptions = append(descriptions, fmt.Sprintf(description, i, from))
	}
	isLean := j.isLean(len(tables))
	firstWays, laterWays := waysToRead(isLean)
	var first, later []string
	for _, way := range firstWays {
		for i, from := range tables {
			first = append(first, reading{i, way}.join(from, "__gbkmv_first"))
		}
	}
	for _, way := range laterWays {
		later = append(later, gates(tables, way, tablesPerGate(isLean))...)
	}
	stepFrom := func(rounds string, readings []string) string {
		goesOn := "SELECT round.run FROM " + rounds + " WHERE repeat = 0 AND NOT round.is_last"
		return fmt.Sprintf(step, fmt.Sprintf(repeats, len(later)), waitRows, unionAll(append([]string{goesOn}, readings...)))
	}
	for _, name := range columns {
		selected = append(selected, `r."`+name+`"`)
	}
	// A Replacer does not look again at what it has put in, so a name cannot pass for a placeholder.
	return strings.NewReplacer(
		"{job}", j.Name, "{arguments}", arguments, "{descriptions}", unionAll(descriptions),
		"{firstStep}", stepFrom("__gbkmv_first", first), "{laterStep}", stepFrom("__gbkmv_rounds", later),
		"{columns}", strings.Join(selected, ", "), "{rowsFunction}", j.rowsFunction(),
	).Replace(statement)
}

// join takes the table's FROM clause, and the name of the table that holds the current round.
func (r reading) join(from, rounds string) string {
	return fmt.Sprintf(readingJoin, r.way.query(from), r.number(), rounds)
}

// gates returns the queries that read all the tables in one way.
func gates(tables []string, w way, size int) (queries []string) {
	for start := 0; start < len(tables); start += size {
		var joins, numbers []string
		for i := start; i < min(start+size, len(tables)); i++ {
			r := reading{i, w}
			joins = append(joins, r.join(tables[i], "__gbkmv_gate"))
			numbers = append(numbers, strconv.Itoa(r.number()))
		}
		queries = append(queries, fmt.Sprintf(gate, unionAll(joins), "["+strings.Join(numbers, ", ")+"]"))
	}
	return queries
}

// unionAll nests a long union in groups, since DuckDB's time to plan one grows faster than its length.
func unionAll(queries []string) string {
	const groupSize = 16
	if len(queries) <= groupSize {
		return strings.Join(queries, "\nUNION ALL ")
	}
	var groups []string
	for group := range slices.Chunk(queries, groupSize) {
		groups = append(groups, "FROM ("+unionAll(group)+")")
	}
	return unionAll(groups)
}
