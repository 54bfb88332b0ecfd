package main

import (
	"reflect"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/frontend"
)

// argumentName finds the word in an option's help that names its argument. pflag wants it in backquotes, which a
// struct's tag cannot hold.
var argumentName = regexp.MustCompile(`(^| )'([^' ]+)'`)

// addOptions gives a command a flag for each option of a struct, or for the named fields only.
func addOptions(cmd *cobra.Command, options any, fields ...string) {
	frontend.FillDefaults(options)
	for _, o := range frontend.Options(options) {
		name, _ := o.Name(frontend.Command)
		if name == "" || len(fields) > 0 && !slices.Contains(fields, o.Field) {
			continue
		}
		help := argumentName.ReplaceAllString(o.Tag.Get("help"), "$1`$2`")
		flag := cmd.Flags().VarPF(optionFlag{o}, name, o.Tag.Get("short"), help)
		if o.Value.Kind() == reflect.Bool {
			flag.NoOptDefVal = "true"
		}
	}
}

// An optionFlag is an option as a pflag.Value.
type optionFlag struct{ frontend.Option }

func (f optionFlag) Set(text string) error { return f.Parse(text) }
func (f optionFlag) String() string        { return f.Default() }

func (f optionFlag) Type() string {
	switch f.Value.Kind() {
	case reflect.Int64:
		return "int"
	case reflect.Slice:
		return "stringArray" // which tells the completion scripts that it may be repeated
	}
	return f.Value.Type().String()
}
