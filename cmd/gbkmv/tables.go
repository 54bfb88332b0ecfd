package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
)

func tablesCommand() *cobra.Command {
	var in input
	var out output
	var opts discover.TableOptions
	cmd := &cobra.Command{
		Use:   "tables SOURCE...",
		Short: "Say what each table is: its grain, kind, layer and origin",
		Long: "Say what each table is in its warehouse: the columns that identify a row, its kind, its layer, and the tables\n" +
			"that it was made from. The rows decide, and names only hint.",
		Example: "  gbkmv tables warehouse.duckdb\n  gbkmv tables exports/ -o tables.csv",
		Args:    in.needSources,
		RunE: func(cmd *cobra.Command, names []string) error {
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			return writeTables(cmd.Context(), &in, &out, names, opts)
		},
	}
	addOptions(cmd, &opts)
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}

func writeTables(ctx context.Context, in *input, out *output, names []string, opts discover.TableOptions) error {
	result := frontend.NewResult[discover.TableRole]()
	return out.writeRows(headingsOf(result.Columns), func(write func([]any) error) error {
		return in.withCatalog(ctx, names, func(catalog *discover.Catalog) error {
			roles, err := catalog.Tables(ctx, opts)
			if err != nil {
				return err
			}
			if out.screen != nil {
				terminal.ArrangeTables(roles)
			}
			return result.Each(roles, write)
		})
	})
}
