package frontend

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
)

// An Option is a field of an options struct in package discover. Its tags declare it for every caller:
//
//	option:"date_order"  its name in SQL and Python, and with dashes as a flag; ",positional" follows if Python
//	                     takes it by position
//	flag:"all"           another name for one caller (also sql and python), or "-" for none; "!ignore_errors" is
//	                     the opposite of a boolean
//	short:"k"            a flag of one letter
//	default:"0.5"        what the field's zero value stands for
//	least, above, most   the bounds of a number: least alone, least and most, or above and most
//	help                 one line, in which a word in single quotes names the flag's argument
//
// The field is a string, []string, bool, int, int64, float64, *bool or *int.
type Option struct {
	// Field is the option's name in Go.
	Field string
	// Value is the field itself.
	Value reflect.Value
	Tag   reflect.StructTag
}

// Options lists the options of the structs that the arguments point to.
func Options(structs ...any) (options []Option) {
	for _, s := range structs {
		for field, value := range reflect.ValueOf(s).Elem().Fields() {
			if field.Tag.Get("option") != "" {
				options = append(options, Option{field.Name, value, field.Tag})
			}
		}
	}
	return options
}

// Name returns what a caller calls the option, or "" if that caller lacks it. If the option is negated, the caller's
// true is the field's false.
func (o Option) Name(caller Caller) (name string, negated bool) {
	name, _, _ = strings.Cut(o.Tag.Get("option"), ",")
	if caller == Command {
		name = strings.ReplaceAll(name, "_", "-")
	}
	name = cmp.Or(o.Tag.Get(string(caller)), name)
	if name == "-" {
		return "", false
	}
	return strings.CutPrefix(name, "!")
}

// IsPositional reports whether Python takes the option by position.
func (o Option) IsPositional() bool { return strings.HasSuffix(o.Tag.Get("option"), ",positional") }

// Default is the value that the option has when it is not given, or "" if that is the field's zero value.
func (o Option) Default() string { return o.Tag.Get("default") }

// Parse sets the option from text, or adds the text to a list.
func (o Option) Parse(text string) (err error) {
	expected := "a whole number"
	switch field := o.Value.Addr().Interface().(type) {
	case *string:
		*field = text
	case *[]string:
		*field = append(*field, text)
	case *int:
		*field, err = strconv.Atoi(text)
	case **int:
		*field = new(int)
		**field, err = strconv.Atoi(text)
	case *int64:
		*field, err = strconv.ParseInt(text, 10, 64)
	case *float64:
		expected = "a number"
		*field, err = strconv.ParseFloat(text, 64)
	case *bool:
		expected = "true or false"
		*field, err = strconv.ParseBool(text)
	case **bool:
		answer, known := answers[strings.ToLower(text)]
		if !known {
			return errors.New("must be yes, no or auto")
		}
		*field = answer
	default:
		panic("an option cannot be of type " + o.Value.Type().String())
	}
	if err != nil {
		return fmt.Errorf("must be %s", expected)
	}
	return nil
}

var answers = map[string]*bool{"yes": new(true), "true": new(true), "no": new(false), "false": new(false), "auto": nil, "": nil}

// FillDefaults gives each option that has its zero value its default.
func FillDefaults(structs ...any) {
	for _, o := range Options(structs...) {
		if o.Value.IsZero() && o.Default() != "" {
			if err := o.Parse(o.Default()); err != nil {
				panic(fmt.Sprintf("the default of %s: %v", o.Field, err))
			}
		}
	}
}

// Check returns an error for the first number that is out of its bounds. A front end fills in the defaults, sets what
// its user gave, and then checks: so a threshold of 0 is a mistake there, though in Go it stands for the default.
func Check(options any, spell message.Spelling) error {
	for _, o := range Options(options) {
		if o.Value.IsZero() && o.Default() == "" {
			continue
		}
		if wanted := o.unmetBounds(); wanted != "" {
			return spell.Invalid(o.Field, "%s, not %v", wanted, reflect.Indirect(o.Value))
		}
	}
	return nil
}

// unmetBounds says what a number must be, or returns "" if it is.
func (o Option) unmetBounds() string {
	least, above, most := o.Tag.Get("least"), o.Tag.Get("above"), o.Tag.Get("most")
	if least+above+most == "" {
		return ""
	}
	value := reflect.Indirect(o.Value).Convert(reflect.TypeFor[float64]()).Float()
	limit := func(bound string) float64 {
		n, _ := strconv.ParseFloat(bound, 64)
		return n
	}
	switch {
	case (least == "" || value >= limit(least)) && (above == "" || value > limit(above)) && (most == "" || value <= limit(most)):
		return ""
	case above != "":
		return "must be above " + above + " and at most " + most
	case most != "":
		return "must be from " + least + " to " + most
	case least == "0":
		return "cannot be negative"
	}
	return "must be at least " + least
}

// FillAndCheck fills in the defaults of options that were given in Go, and checks them.
func FillAndCheck(options any, spell message.Spelling) error {
	FillDefaults(options)
	return Check(options, spell)
}
