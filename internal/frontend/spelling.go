package frontend

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// A Caller is a front end. Its value is the tag that gives an option another name there.
type Caller string

// The callers, besides Go.
const (
	Command Caller = "flag"
	SQL     Caller = "sql"
	Python  Caller = "python"
)

// Spelling writes the options of the given structs as the caller's users do.
func (c Caller) Spelling(structs ...any) message.Spelling {
	options := Options(structs...)
	return func(field string, values ...any) string {
		at := slices.IndexFunc(options, func(o Option) bool { return o.Field == field })
		if at < 0 {
			return field
		}
		return c.spell(options[at], values)
	}
}

func (c Caller) spell(o Option, values []any) string {
	name, negated := o.Name(c)
	if name == "" { // the caller lacks it, so the way round is the command line
		c = Command
		name, negated = o.Name(c)
	}
	if c == Command {
		name = "--" + name
	}
	if len(values) == 0 || c == Command && o.Value.Kind() == reflect.Bool {
		return name
	}
	literals := make([]string, len(values))
	for i, value := range values {
		if truth, ok := value.(bool); ok {
			value = truth != negated
		}
		literals[i] = c.literal(value)
	}
	return name + map[Caller]string{Command: " ", SQL: " := ", Python: "="}[c] + strings.Join(literals, " or ")
}

var needsNoQuotes = regexp.MustCompile(`^[\w.,/:+-]+$`)

func (c Caller) literal(value any) string {
	switch value := value.(type) {
	case bool:
		words := map[Caller][2]string{Command: {"no", "yes"}, SQL: {"false", "true"}, Python: {"False", "True"}}[c]
		if value {
			return words[1]
		}
		return words[0]
	case string:
		switch {
		case c == Python:
			return fmt.Sprintf("%q", value)
		case c == SQL:
			return "'" + strings.ReplaceAll(value, "'", "''") + "'"
		case !needsNoQuotes.MatchString(value):
			return "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
	}
	return fmt.Sprint(value)
}
