package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
)

func pathCommand() *cobra.Command {
	var in input
	var out output
	var opts discover.PathOptions
	var tables []string
	cmd := &cobra.Command{
		Use:   "path SOURCE TABLE TABLE...",
		Short: "Write the SELECT that joins some tables",
		Long: "Write a SELECT that joins the tables by the best keys, through the tables between them. It warns where a join\n" +
			"multiplies rows, and where there is more than one way. SOURCE may be a result of fks, saved as CSV or JSON.",
		Example: "  gbkmv path exports/ orders region\n  gbkmv path exports/ orders region | gbkmv sql\n" +
			"  gbkmv path keys.json orders addresses --via orders.billing_address_id",
		RunE: func(cmd *cobra.Command, sources []string) error {
			switch {
			case tables != nil:
			case cmd.Flags().Changed("catalog"):
				sources, tables = nil, sources
			case len(sources) > 0:
				sources, tables = sources[:1], sources[1:]
			}
			if len(tables) == 0 || len(tables) == 1 && opts.Via == nil {
				return usageError{errors.New("name a source, and at least two tables to join")}
			}
			if err := in.needSources(cmd, sources); err != nil {
				return usageError{err}
			}
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			return writePath(cmd.Context(), &in, &out, sources, tables, opts)
		},
	}
	addOptions(cmd, &opts)
	cmd.Flags().StringArrayVar(&tables, "table", nil, "a `table` to join (repeatable); every argument is then a source")
	formats := slices.DeleteFunc(report.RowFormats(), func(name string) bool { return name == "table" })
	out.addFlags(cmd, append([]string{"sql"}, formats...))
	cmd.Flag("format").Usage = "sql (the default), or for one row with the keys and warnings too: " + strings.Join(formats, ", ")
	in.addFlags(cmd)
	return cmd
}

func writePath(ctx context.Context, in *input, out *output, sources, tables []string, opts discover.PathOptions) error {
	if out.path == "" {
		out.format = cmp.Or(out.format, "sql")
	}
	if err := out.chooseFormat(); err != nil {
		return usageError{err}
	}
	for _, name := range append([]string{opts.Keys}, sources...) {
		if isSameFile(name, out.path) {
			return usageError{fmt.Errorf("the output %s would replace one of the inputs; write it to another file", name)}
		}
	}
	withPath := func(use func(*discover.Path) error) error {
		show := func(path *discover.Path, err error) error {
			if err != nil {
				return err
			}
			for _, w := range path.Warnings {
				tell(levelWarning, w)
			}
			return use(path)
		}
		if len(sources) == 1 && discover.IsSavedResult(sources[0]) {
			return show(configured.SavedPath(ctx, sources[0], tables, opts, spelling(&opts)))
		}
		return in.withCatalog(ctx, sources, func(catalog *discover.Catalog) error { return show(catalog.Path(ctx, tables, opts)) })
	}
	if out.chosen.Rows != nil {
		result := frontend.NewResult[discover.Path]()
		return out.writeRows(headingsOf(result.Columns), func(write func([]any) error) error {
			return withPath(func(path *discover.Path) error { return write(result.Row(path)) })
		})
	}
	return out.write(func(w io.Writer) error {
		return withPath(func(path *discover.Path) error {
			statement := path.SQL + ";"
			if screen, ok := terminal.Of(os.Stdout); ok && out.path == "" {
				statement = screen.SQL(printableLines(statement))
			}
			_, err := fmt.Fprintln(w, statement)
			return err
		})
	})
}

// printableLines keeps the control characters in a table's name from moving a terminal's cursor.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = rows.Printable(line)
	}
	return strings.Join(lines, "\n")
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
