package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/report"
)

// An output is where a command's result goes, and in what format.
type output struct {
	format, path string
	formats      []string // those that the command has
}

func (o *output) addFlags(cmd *cobra.Command, formats []string) {
	o.formats = formats
	cmd.Flags().StringVar(&o.format, "format", "", strings.Join(formats, ", ")+" (default: table on a terminal, else csv)")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write to this `file`, in the format of its extension")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
}

func (o *output) chooseFormat() (err error) {
	terminal := o.path == "" && term.IsTerminal(int(os.Stdout.Fd()))
	switch {
	case o.format != "":
	case o.path != "":
		o.format, err = report.FormatOf(o.path)
	case terminal:
		o.format = "table"
	default:
		o.format = "csv"
	}
	switch {
	case err != nil:
		return err
	case !slices.Contains(o.formats, o.format):
		return fmt.Errorf("the format must be one of %s, not %q%s", strings.Join(o.formats, ", "), o.format, message.Hint(o.format, o.formats))
	case terminal && report.IsBinary(o.format):
		return fmt.Errorf("%s is not for a terminal; name a file with -o", o.format)
	}
	return nil
}

// write settles o.format and calls produce. A file appears only if the result is
// complete, which it also is when produce returns errPartial.
func (o *output) write(produce func(w io.Writer) error) error {
	if err := o.chooseFormat(); err != nil {
		return usageError{err}
	}
	if o.path == "" {
		return produce(stdout{})
	}
	file, err := report.Create(o.path)
	if err != nil {
		return err
	}
	defer file.Discard()
	removeOnAbort(file.Partial())
	return thenIfComplete(produce(file), file.Commit)
}

// A heading is the name and type of a result's column.
type heading struct {
	name string
	kind report.Type
}

var reportTypes = map[string]report.Type{
	"VARCHAR": report.Text, "VARCHAR[]": report.TextList, "BLOB": report.Blob,
	"BIGINT": report.Int, "DOUBLE": report.Float, "BOOLEAN": report.Bool,
}

// headingsOf gives the columns that package discover declares as the writers take them.
func headingsOf(columns []frontend.Column) []heading {
	headings := make([]heading, len(columns))
	for i, c := range columns {
		headings[i] = heading{c.Name, reportTypes[c.Type]}
	}
	return headings
}

// writeRows is write for a result that is one table.
func (o *output) writeRows(headings []heading, produce func(write func(row []any) error) error) error {
	return o.write(func(w io.Writer) error {
		names, types := make([]string, len(headings)), make([]report.Type, len(headings))
		for i, h := range headings {
			names[i], types[i] = h.name, h.kind
		}
		rows, err := report.NewWriter(w, o.format, names, types...)
		if err != nil {
			return err
		}
		return thenIfComplete(produce(rows.Write), rows.Close)
	})
}

func thenIfComplete(outcome error, finish func() error) error {
	if outcome == nil || errors.Is(outcome, errPartial) {
		if err := finish(); err != nil {
			return err
		}
	}
	return outcome
}
