package queries

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/source/setup"
)

// DuckDB gives the syntax tree only of a SELECT. This file makes one of each statement that can hold a join.

var (
	dbtRef    = regexp.MustCompile(`\{\{-?\s*ref\(\s*['"](\w+)['"]\s*\)\s*-?\}\}`)
	dbtSource = regexp.MustCompile(`\{\{-?\s*source\(\s*['"](\w+)['"]\s*,\s*['"](\w+)['"]\s*\)\s*-?\}\}`)
	dbtConfig = regexp.MustCompile(`(?s)\{\{-?\s*config\(.*?\)\s*-?\}\}|\{#.*?#\}`)
	// To DuckDB brackets make a list, but none stands after FROM. Where one does, they are the quotes of SQL Server.
	bracketedTable = regexp.MustCompile(`(?i)\b(from|join)\s+(\w+\.)*\[`)
	// foreignMark matches a name in another system's quotes, or a driver's placeholder. It also matches strings, quoted
	// names, comments and casts, so that nothing within those is taken for one.
	foreignMark = regexp.MustCompile(`(?s)'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|::|` + "`[^`]+`" + `|\[[^\[\]']+\]|%(\(\w+\))?s\b|[=<>(,]\s*[:@][A-Za-z_]\w*`)
)

// inDuckDBsDialect respells the few things that keep many queries of other systems from being parsed. The lines keep
// their numbers.
func inDuckDBsDialect(script string) string {
	script = strings.ToValidUTF8(script, "\uFFFD")
	if strings.Contains(script, "{") {
		script = dbtRef.ReplaceAllString(script, `"$1"`)
		script = dbtSource.ReplaceAllString(script, `"$1"."$2"`)
		script = dbtConfig.ReplaceAllStringFunc(script, func(block string) string { return strings.Repeat("\n", strings.Count(block, "\n")) })
	}
	if !strings.ContainsAny(script, "`[%:@") {
		return script
	}
	bracketsQuote := bracketedTable.MatchString(script)
	return foreignMark.ReplaceAllStringFunc(script, func(mark string) string {
		switch mark[0] {
		case '`':
			return strings.ReplaceAll(quote.Name(strings.Trim(mark, "`")), ".", `"."`)
		case '[':
			if bracketsQuote {
				return quote.Name(mark[1 : len(mark)-1])
			}
		case '%':
			return "NULL"
		case '=', '<', '>', '(', ',':
			return mark[:strings.IndexAny(mark, ":@")] + "NULL"
		}
		return mark
	})
}

func split(tokens []setup.Token) (statements [][]setup.Token) {
	for len(tokens) > 0 {
		end := slices.IndexFunc(tokens, func(t setup.Token) bool { return t.Is(";") })
		if end < 0 {
			end = len(tokens)
		}
		if end > 0 {
			statements = append(statements, tokens[:end])
		}
		tokens = tokens[min(end+1, len(tokens)):]
	}
	return statements
}

// A statement is some tokens of a script.
type statement struct {
	script string
	tokens []setup.Token
}

// text returns the tokens from one up to another.
func (s statement) text(from, end int) string {
	if from >= end {
		return ""
	}
	return s.script[s.tokens[from].Start:s.tokens[end-1].End]
}

// find returns the place of the first of some words outside parentheses, or else the number of tokens.
func (s statement) find(from int, words ...string) int {
	depth := 0
	for i := from; i < len(s.tokens); i++ {
		switch t := s.tokens[i]; {
		case depth == 0 && t.Is(words...):
			return i
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		}
	}
	return len(s.tokens)
}

// withoutJoins are the first words of the statements that are passed over, and not counted as unparsed.
var withoutJoins = strings.Fields(`set reset use begin start commit rollback end abort drop alter grant revoke show describe desc pragma
	install load attach detach analyze vacuum checkpoint truncate call comment deallocate discard savepoint release execute refresh`)

// asSelect returns a SELECT with the statement's joins, or "" if it can have none, and the name of what it creates.
// What it does not know comes back as it is, for the parser to refuse.
func (s statement) asSelect() (sql string, defines []string) {
	end := len(s.tokens)
	verb := 0
	if s.tokens[0].Is("with") {
		verb = s.find(0, "select", "from", "insert", "update", "delete", "merge")
	}
	if verb == end {
		return s.text(0, end), nil
	}
	with := s.text(0, verb)
	switch first := s.tokens[verb]; {
	case first.Is(withoutJoins...):
		return "", nil
	case first.Is("create", "prepare"):
		as := s.find(verb, "as")
		if as+1 >= end || !s.tokens[as+1].Is("select", "with", "from", "(") {
			return "", nil
		}
		return s.text(as+1, end), s.created(as)
	case first.Is("insert", "explain", "copy"):
		if inner := s.innerSelect(verb); inner != "" {
			return with + " FROM (" + inner + "\n)", nil
		}
		return "", nil
	case first.Is("update"):
		set := s.find(verb, "set")
		return with + " FROM " + s.text(verb+1, set) + s.tablesAndCondition(set, "from"), nil
	case first.Is("delete"):
		table := s.find(verb, "from") + 1
		after := s.find(table, "using", "where", "returning")
		return with + " FROM " + s.text(table, after) + s.tablesAndCondition(after, "using"), nil
	case first.Is("merge"):
		using := s.find(verb, "using")
		return with + " FROM " + s.text(verb+2, using) + " JOIN " + s.text(using+1, s.find(using, "when")), nil
	}
	return s.text(0, end), nil
}

// tablesAndCondition gives the further tables of an UPDATE or a DELETE, which follow a word, and its WHERE clause.
func (s statement) tablesAndCondition(from int, word string) string {
	end := s.find(from, "returning")
	where := min(s.find(from, "where"), end)
	if tables := s.text(s.find(from, word)+1, where); tables != "" {
		return ", " + tables + " " + s.text(where, end)
	}
	return " " + s.text(where, end)
}

// innerSelect finds the query within another statement, up to the parenthesis or the clause that ends it.
func (s statement) innerSelect(from int) string {
	start := slices.IndexFunc(s.tokens[from:], func(t setup.Token) bool { return t.Is("select", "with") })
	if start < 0 || s.find(from, "values") < from+start || s.tokens[from].Is("copy") && !s.tokens[from+start-1].Is("(") {
		return ""
	}
	start += from
	end := s.find(start, ")", "returning")
	if conflict := s.find(start, "conflict", "duplicate"); conflict < end && s.tokens[conflict-1].Is("on") {
		end = conflict - 1
	}
	return s.text(start, end)
}

// created gives the name of the view or table that stands before the word AS.
func (s statement) created(as int) (parts []string) {
	at := s.find(0, "view", "table") + 1
	if at < as && s.tokens[at].Is("if") {
		at += len([]string{"if", "not", "exists"})
	}
	for ; at < as; at += 2 {
		parts = append(parts, s.tokens[at].Text)
		if !s.tokens[at+1].Is(".") {
			break
		}
	}
	return parts
}
