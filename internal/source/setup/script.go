package setup

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A statement is its tokens, without the semicolon. A transaction counts as one statement.
type statement []Token

func split(tokens []Token) (statements []statement) {
	start, first, inTransaction := 0, 0, false // where the statement begins, and the latest one within it
	for i := range len(tokens) + 1 {
		if i < len(tokens) && !tokens[i].Is(";") {
			continue
		}
		if first < i {
			inTransaction = tokens[first].Is("begin", "start") || inTransaction && !tokens[first].Is("commit", "end", "rollback", "abort")
		}
		first = i + 1
		if inTransaction && i < len(tokens) {
			continue
		}
		if start < i {
			statements = append(statements, tokens[start:i])
		}
		start = i + 1
	}
	return statements
}

// isCreate reports whether the tokens begin with CREATE and then, after any modifiers, one of the words.
func isCreate(tokens []Token, words ...string) bool {
	for i, token := range tokens {
		if i > 0 && token.Is(words...) {
			return true
		}
		if !token.Is("create", "or", "replace", "persistent", "temporary", "temp", "local") {
			break
		}
	}
	return false
}

// RunFile runs the statements of a file, and returns its text. It is called before any other query, and not at the same
// time as one.
func (d *Database) RunFile(ctx context.Context, path string) (script string, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", d.Spelling.Of("Init"), locate.Redact(path), locate.WithoutPath(err))
	}
	text, err := charset.Decode(bytes.NewReader(content), nil, d.Spelling)
	if err == nil {
		content, err = io.ReadAll(text)
	}
	if err != nil {
		return "", fmt.Errorf("%s: is not a file of SQL statements", path)
	}
	r := runner{Database: d, script: string(content)}
	statements := split(Tokens(r.script))
	var secrets []string
	for _, s := range statements {
		for inner := range s.each {
			secrets = append(secrets, secretsIn(inner)...)
		}
	}
	d.secrets = anyOf(secrets)
	for _, s := range statements {
		if err := r.run(ctx, s); err != nil {
			return "", cmp.Or(ctx.Err(), fmt.Errorf("%s, line %d: %w", path, 1+strings.Count(r.script[:s[0].Start], "\n"), err))
		}
	}
	return r.script, nil
}

// each yields the statements of a transaction, or the statement itself.
func (s statement) each(yield func(statement) bool) {
	for len(s) > 0 {
		end := slices.IndexFunc(s, func(t Token) bool { return t.Is(";") })
		if end < 0 {
			end = len(s)
		}
		if end > 0 && !yield(s[:end]) {
			return
		}
		s = s[min(end+1, len(s)):]
	}
}

// A runner runs each statement in a connection of its own, so that one which lacks an extension can be run again.
type runner struct {
	*Database
	script string
	// session holds the earlier statements whose effect lasts only for a connection, such as USE.
	session string
}

func (r *runner) text(s statement) string { return r.script[s[0].Start:s[len(s)-1].End] }

// nearToken is the part of a syntax error that quotes the statement. In one that cannot be parsed, anything may be secret.
var nearToken = regexp.MustCompile(`(?s) at or near ".*"`)

func (r *runner) run(ctx context.Context, s statement) error {
	for inner := range s.each {
		if isCreate(inner, "temp", "temporary") && !isCreate(inner, "secret") {
			return errors.New("what is TEMP lasts for one connection, and the tables are read in several; leave that word out")
		}
		if err := r.installFor(ctx, inner); err != nil || installs(inner) && len(inner) == len(s) {
			return err
		}
	}
	sql := r.text(s)
	// The tables are read in other connections, which should have the same settings.
	if len(s) > 1 && s[0].Is("set") && !s[1].Is("global", "variable") {
		value := s[1:]
		if len(value) > 1 && value[0].Is("session", "local") {
			value = value[1:]
		}
		if _, err := r.Query(ctx, r.session+"SET GLOBAL "+r.text(value)+";\n"+stopInstalling); err == nil {
			return nil
		}
	}
	_, err := r.Query(ctx, r.session+sql+";\n"+stopInstalling)
	if err != nil && strings.HasPrefix(err.Error(), "Parser Error") && (isCreate(s, "secret") || s[0].Is("attach", "set")) {
		return errors.New(nearToken.ReplaceAllString(err.Error(), ""))
	}
	if s[0].Is("use", "set", "reset", "prepare") {
		r.session += sql + ";\n"
	}
	return err
}

func installs(s statement) bool {
	return len(s) > 1 && (s[0].Is("install") || s[0].Is("force") && s[1].Is("install") || s[0].Is("update") && s[1].Is("extensions") && (len(s) == 2 || s[2].Is("(")))
}

// installFor carries out a statement that downloads an extension, and does nothing for any other.
func (r *runner) installFor(ctx context.Context, s statement) error {
	if !installs(s) {
		return nil
	}
	name := s[1].Text
	switch {
	case s[0].Is("update"):
		name = "updated"
	case s[0].Is("force"):
		name = s[min(2, len(s)-1)].Text
	default:
		rows, err := r.Query(ctx, "SELECT 1 FROM duckdb_extensions() WHERE installed AND list_contains(aliases || [extension_name], lower("+quote.String(name)+"))")
		if err != nil || len(rows) > 0 {
			return err
		}
	}
	return r.install(ctx, locate.WithoutSecrets(name), r.session+r.text(s))
}
