package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
)

// An output is where a command's result goes, and in what format.
type output struct {
	format, path string
	verbatim     bool     // formulas are not escaped
	values       bool     // a format that is made to be shared may hold values of cells
	formats      []string // those that the command has

	// chooseFormat sets these.
	chosen *report.Format
	screen *terminal.Screen // nil unless the result is a table on a terminal
}

func (o *output) addFlags(cmd *cobra.Command, formats []string) {
	o.formats = formats
	cmd.Flags().StringVar(&o.format, "format", "", strings.Join(formats, ", ")+" (default: table on a terminal, else csv)")
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "write to this `file`, in the format of its extension")
	if !o.verbatim {
		cmd.Flags().BoolVar(&o.verbatim, "verbatim", false, "in a CSV or TSV file, put no apostrophe before text that a spreadsheet would run as a formula")
	}
	if slices.ContainsFunc(formats, func(name string) bool { return report.Named(name).Shared }) {
		cmd.Flags().BoolVar(&o.values, "values", false, "put each column's least and greatest value, and examples of orphans, in the HTML report")
	}
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
}

func (o *output) chooseFormat() (err error) {
	screen, isTerminal := terminal.Of(os.Stdout)
	isTerminal = isTerminal && o.path == ""
	name := o.format
	switch {
	case name != "":
	case o.path != "":
		name, err = report.FormatOf(o.path)
	case isTerminal:
		name = "table"
	default:
		name = "csv"
	}
	o.chosen = report.Named(name)
	switch {
	case err != nil:
		return err
	case !slices.Contains(o.formats, name):
		return fmt.Errorf("the format must be one of %s, not %q%s", strings.Join(o.formats, ", "), name, message.Hint(name, o.formats))
	case isTerminal && o.chosen.Binary:
		return fmt.Errorf("%s is not for a terminal; name a file with -o", name)
	case isTerminal && name == "table":
		o.screen = &screen
	case o.verbatim:
		o.chosen = o.chosen.Verbatim()
	case o.path != "":
		o.chosen = o.chosen.EscapingFormulas()
	}
	return nil
}

// isPlainTable reports whether the result is aligned text for a pipe or a file, which has no width to fit.
func (o *output) isPlainTable() bool { return o.chosen.Name == "table" && o.screen == nil }

// write settles the format and calls produce. A file appears only if the result is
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

var cellTypes = map[string]rows.Type{
	"VARCHAR": rows.Text, "VARCHAR[]": rows.TextList, "BLOB": rows.Blob,
	"BIGINT": rows.Int, "DOUBLE": rows.Float, "BOOLEAN": rows.Bool,
}

// headingsOf gives the columns that package discover declares as the writers take them.
func headingsOf(columns []frontend.Column) []rows.Column {
	headings := make([]rows.Column, len(columns))
	for i, c := range columns {
		headings[i] = rows.Column{Name: c.Name, Type: cellTypes[c.Type]}
	}
	return headings
}

// startRows starts a table in the chosen format, or in a view on a terminal.
func (o *output) startRows(w io.Writer, columns []rows.Column, view terminal.View) (rows.Writer, error) {
	if o.screen != nil {
		return o.screen.NewWriter(w, view, columns), nil
	}
	return o.chosen.NewWriter(w, columns)
}

// writeRows is write for a result that is one table.
func (o *output) writeRows(columns []rows.Column, produce func(write func(row []any) error) error) error {
	return o.write(func(w io.Writer) error {
		writer, err := o.startRows(w, columns, terminal.ViewOf(columns))
		if err != nil {
			return err
		}
		return thenIfComplete(produce(writer.Write), writer.Close)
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
