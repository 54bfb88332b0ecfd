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
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

func sqlCommand() *cobra.Command {
	var duck limits
	out := output{verbatim: true} // a query's rows are the user's own, to be written as they are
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
			if duck.options.Offline {
				if _, err := db.Query(cmd.Context(), "SET GLOBAL autoinstall_known_extensions = false"); err != nil {
					return err
				}
			}
			refuseIfRead, err := watchOutput(cmd.Context(), db, script, out.path)
			if err != nil {
				return err
			}
			defer status.show("running")()
			return out.write(func(w io.Writer) error {
				p := &printer{w: w, out: &out}
				// An error in a later statement must not swallow the rows of an earlier one.
				err := errors.Join(db.Run(cmd.Context(), script, p.begin), p.finish())
				if err == nil {
					err = refuseIfRead()
				}
				// An empty script is what a pipe holds when the command before it has failed.
				if err == nil && p.results == 0 && out.path != "" && (out.chosen.Binary || strings.TrimSpace(script) == "") {
					return fmt.Errorf("the script has no query, so %s was not written", out.path)
				}
				return err
			})
		},
	}
	cmd.Flags().StringVarP(&script, "command", "c", "", "the `SQL` to run")
	out.addFlags(cmd, report.RowFormats())
	duck.addFlags(cmd)
	cmd.Flags().BoolVar(&duck.options.Offline, "offline", false, "install no DuckDB extension unless a statement says INSTALL")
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
	out     *output
	results int
	rows    rows.Writer // of the current query
}

func (p *printer) begin(s capi.Statement) (capi.Result, error) {
	if err := p.finish(); err != nil || !s.IsQuery {
		return nil, err
	}
	p.results++
	if p.results > 1 && p.out.chosen.Binary {
		return nil, fmt.Errorf("%s holds one result, but the script has more than one query", p.out.chosen.Name)
	}
	headings := make([]rows.Column, len(s.Columns))
	for i, c := range s.Columns {
		headings[i] = rows.Column{Name: c.Name, Type: rows.TypeOf(c.Type)}
	}
	var err error
	p.rows, err = p.out.startRows(p.w, headings, terminal.Everything(headings))
	row := make([]any, len(headings))
	return func(columns []column.Vector) error {
		for i := range columns[0].Len {
			for c := range row {
				row[c] = rows.Cell(&columns[c], i)
			}
			if err := p.rows.Write(row); err != nil {
				return err
			}
		}
		return nil
	}, err
}

func (p *printer) finish() error {
	if p.rows == nil {
		return nil
	}
	err := p.rows.Close()
	p.rows = nil
	return err
}
