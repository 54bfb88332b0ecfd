package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/source"
)

func joinsCommand() *cobra.Command {
	var in input
	var out output
	var later []string
	var opts discover.JoinOptions
	cmd := &cobra.Command{
		Use:   "joins INDEX FILE[:COLUMN]",
		Short: "Rank the columns of an indexed lake that a file's columns can be joined to",
		Long: "Find the columns of an index that contain yours, and those that refer to yours, and rank them by how likely\n" +
			"each is to be a real join. The index is one that 'gbkmv index' built from tables.",
		Example: "  gbkmv joins lake.gbkmv mine.csv\n  gbkmv joins lake.gbkmv mine.csv:zip --verify",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			opened, err := openIndexes(append([]string{args[0]}, later...), false)
			if err != nil {
				return err
			}
			defer closeIndexes(opened)
			name := args[1]
			if opts.Column == "" {
				name, opts.Column = source.CutColumn(name, os.Stat)
			}
			result := frontend.NewResult[discover.Join]()
			return out.writeRows(headingsOf(result.Columns), func(write func([]any) error) error {
				return in.withCatalog(cmd.Context(), []string{name}, func(catalog *discover.Catalog) error {
					found, err := catalog.JoinsAmong(cmd.Context(), opened, opts)
					if err != nil {
						return err
					}
					return result.Each(found, write)
				})
			})
		},
	}
	addOptions(cmd, &opts)
	addSegmentFlag(cmd, &later)
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}
