package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report"
)

// pairHeadings begin the results of inds and fks.
var pairHeadings = []heading{
	{"from_table", report.Text}, {"from_columns", report.TextList}, {"to_table", report.Text}, {"to_columns", report.TextList},
	{"containment", report.Float}, {"is_exact", report.Bool}, {"from_distinct", report.Int}, {"to_distinct", report.Int},
}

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
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, names []string) error {
			if err := opts.Check(); err != nil {
				return usageError{err}
			}
			return writeInclusions(cmd.Context(), &in, &out, names, opts)
		},
	}
	cmd.Flags().Float64Var(&opts.Threshold, "threshold", 1, "the least share of a column's distinct values that the other must have")
	cmd.Flags().Int64Var(&opts.MinDistinct, "min-distinct", 1, "leave out contained columns with fewer distinct values")
	cmd.Flags().BoolVar(&opts.Estimate, "estimate", false, "read the data only once, and give estimates with 95% bounds")
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}

func writeInclusions(ctx context.Context, in *input, out *output, names []string, opts discover.InclusionOptions) error {
	headings := pairHeadings
	if opts.Estimate {
		headings = append(headings, heading{"lower", report.Float}, heading{"upper", report.Float})
	}
	return out.writeRows(headings, func(write func([]any) error) error {
		return in.withCatalog(ctx, names, discover.Options{}, func(catalog *discover.Catalog) error {
			return catalog.InclusionRows(ctx, opts, write)
		})
	})
}
