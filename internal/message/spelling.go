// Package message words what gbkmv tells its users: the names of options as each caller writes them, and the name
// that a mistyped one was probably meant to be.
package message

import (
	"fmt"
	"strings"
)

// A Spelling writes an option as its caller would: --header yes, header := true, header=True. The option is given by
// the name of its field in package discover, such as Header. Values, if any, are alternatives to give it: strings,
// integers or booleans. A nil Spelling writes Go.
type Spelling func(option string, values ...any) string

// Of spells an option, alone or with the values to choose from.
func (s Spelling) Of(option string, values ...any) string {
	if s != nil {
		return s(option, values...)
	}
	if len(values) == 0 {
		return option
	}
	literals := make([]string, len(values))
	for i, value := range values {
		literals[i] = fmt.Sprintf("%#v", value)
	}
	return option + ": " + strings.Join(literals, " or ")
}

// An OptionError is a value that an option cannot take.
type OptionError struct {
	// Option is the name of the option's field in package discover.
	Option string
	text   string
}

func (e *OptionError) Error() string { return e.text }

// Invalid returns an OptionError that begins with the option's name, as in Invalid("Skip", "cannot be negative").
func (s Spelling) Invalid(option, format string, args ...any) error {
	return &OptionError{option, s.Of(option) + " " + fmt.Sprintf(format, args...)}
}
