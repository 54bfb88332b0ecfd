package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report"
)

func indsCommand() *cobra.Command {
	var in input
	var out output
	var opts discover.InclusionOptions
	cmd := &cobra.Command{
		Use:   "inds SOURCE...",
		Short: "List the columns that are contained in other columns",
		Long: "List the inclusion dependencies: the pairs in which from_columns' distinct values are in to_columns.\n" +
			"Each containment is counted, not estimated, unless --estimate is given.",
		Example: "  gbkmv inds exports/\n  gbkmv inds exports/ --threshold 0.95 --min-distinct 10",
		Args:    in.needSources,
		RunE: func(cmd *cobra.Command, names []string) error {
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			return writeInclusions(cmd.Context(), &in, &out, names, opts)
		},
	}
	addOptions(cmd, &opts)
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}

func writeInclusions(ctx context.Context, in *input, out *output, names []string, opts discover.InclusionOptions) error {
	result := frontend.NewResult[discover.Inclusion]()
	if opts.Estimate {
		result = frontend.NewResult[discover.Inclusion]("estimate")
	}
	return out.writeRows(headingsOf(result.Columns), func(write func([]any) error) error {
		return in.withCatalog(ctx, names, func(catalog *discover.Catalog) error {
			return result.Stream(catalog.Inclusions(ctx, opts), write)
		})
	})
}
