package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

func sqlCommand() *cobra.Command {
	var duck engine
	var out output
	var script string
	cmd := &cobra.Command{
		Use:   "sql [-c SQL | FILE]",
		Short: "Run SQL in DuckDB, with gbkmv's functions",
		Long: "Run statements in an in-memory DuckDB that has gbkmv's functions, and print the rows of each query.\n" +
			"Without -c or a file, the statements come from standard input.",
		Example: `  gbkmv sql -c "FROM gbkmv_help()"` + "\n  gbkmv sql sqlexamples/inclusions.sql",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if !cmd.Flags().Changed("command") {
				script, err = readScript(args)
			} else if len(args) > 0 {
				err = usageError{errors.New("give -c or a file, not both")}
			}
			if err != nil {
				return err
			}
			db, err := duck.open()
			if err != nil {
				return err
			}
			defer db.Close()
			defer status.show("running")()
			return out.write(func(w io.Writer) error {
				p := &printer{w: w, format: out.format}
				// An error in a later statement must not swallow the rows of an earlier one.
				return errors.Join(db.Run(cmd.Context(), script, p.begin), p.finish())
			})
		},
	}
	cmd.Flags().StringVarP(&script, "command", "c", "", "the `SQL` to run")
	out.addFlags(cmd, report.RowFormats())
	duck.addFlags(cmd)
	return cmd
}

func readScript(args []string) (string, error) {
	read := func() ([]byte, error) { return io.ReadAll(os.Stdin) }
	if len(args) > 0 && args[0] != "-" {
		read = func() ([]byte, error) { return os.ReadFile(args[0]) }
	}
	text, err := read()
	return strings.TrimPrefix(string(text), "\uFEFF"), err
}

// A printer writes the result of each query in turn.
type printer struct {
	w       io.Writer
	format  string
	results int
	rows    report.Writer // of the current query
}

func (p *printer) begin(s capi.Statement) (capi.Result, error) {
	if err := p.finish(); err != nil || !s.IsQuery {
		return nil, err
	}
	if p.results++; p.results > 1 && report.IsBinary(p.format) {
		return nil, fmt.Errorf("%s holds one result, but the script has more than one query", p.format)
	}
	names, types := make([]string, len(s.Columns)), make([]report.Type, len(s.Columns))
	for i, c := range s.Columns {
		names[i], types[i] = c.Name, report.TypeOf(c.Type)
	}
	var err error
	p.rows, err = report.NewWriter(p.w, p.format, names, types...)
	row := make([]any, len(names))
	return func(columns []column.Vector) error {
		for i := range columns[0].Len {
			for c := range row {
				row[c] = report.Cell(&columns[c], i)
			}
			if err := p.rows.Write(row); err != nil {
				return err
			}
		}
		return nil
	}, err
}

func (p *printer) finish() error {
	rows := p.rows
	if p.rows = nil; rows == nil {
		return nil
	}
	return rows.Close()
}
