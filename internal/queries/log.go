// Package queries finds the joins in SQL that people have written. DuckDB parses the statements, and nothing runs them.
// All that comes out is names of the sources' own tables and columns, so no literal of a query can reach a result.
package queries

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/setup"
)

// A Log is some statements. The zero value is empty.
type Log struct {
	// Statements counts those that the user gave, and Unparsed those of them that could not be parsed. FirstUnparsed
	// says where one of these is. Joins completes the last two.
	Statements, Unparsed int
	FirstUnparsed        string

	queries []*query
	byShape map[string]*query
}

// A query is a SELECT, and all the others that differ from it only in their literals.
type query struct {
	sql   string
	count int
	// place says where the first is, for a message. It is empty for a database's own view, which nobody asked for.
	place string
	// defines is the name, in parts, by which other queries may refer to this one.
	defines []string
	// within is the database and schema in which its tables are looked for first.
	within []string
}

// AddScript adds statements with semicolons between them. If there is only one, other queries may refer to it by the
// given name, as dbt's models do by the names of their files.
func (l *Log) AddScript(script, place, name string) {
	script = inDuckDBsDialect(script)
	statements := split(setup.Tokens(script))
	line := 1
	counted := 0 // the bytes whose lines have been counted
	for _, tokens := range statements {
		line += strings.Count(script[counted:tokens[0].Start], "\n")
		counted = tokens[0].Start
		l.Statements++
		q := query{count: 1, place: place}
		if len(statements) > 1 {
			q.place = fmt.Sprintf("%s, line %d", place, line)
		}
		q.sql, q.defines = statement{script, tokens}.asSelect()
		if q.defines == nil && name != "" && len(statements) == 1 {
			q.defines = []string{name}
		}
		l.add(q, tokens)
	}
}

// AddView adds a view of a database, as CREATE VIEW or as its SELECT. within names its database and its schema.
func (l *Log) AddView(within []string, name, sql string) {
	sql = inDuckDBsDialect(sql)
	for _, tokens := range split(setup.Tokens(sql)) {
		q := query{count: 1, within: within, defines: append(append([]string{}, within...), name)}
		q.sql, _ = statement{sql, tokens}.asSelect()
		l.add(q, tokens)
	}
}

func (l *Log) add(q query, tokens []setup.Token) {
	if q.sql == "" {
		return
	}
	shape := strings.Join(q.defines, ".") + "\x00" + shapeOf(tokens)
	if same := l.byShape[shape]; same != nil {
		same.count++
		return
	}
	if l.byShape == nil {
		l.byShape = map[string]*query{}
	}
	l.byShape[shape] = &q
	l.queries = append(l.queries, &q)
}

var fileName = regexp.MustCompile(`(?i)\.(csv|tsv|parquet|json|jsonl|ndjson|xlsx|arrow)(\.(gz|zst))?$`)

// shapeOf is equal for statements that differ only in their literals, most of a log, so that they are parsed once.
func shapeOf(tokens []setup.Token) string {
	var shape strings.Builder
	for _, t := range tokens {
		isNumber := t.Quote == 0 && t.Text[0] >= '0' && t.Text[0] <= '9'
		shape.WriteByte(t.Quote)
		if !isNumber && (t.Quote != '\'' || fileName.MatchString(t.Text)) {
			shape.WriteString(t.Text)
		}
		shape.WriteByte(1)
	}
	return shape.String()
}
