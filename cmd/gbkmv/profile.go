package main

import (
	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/sketchcore"
)

var profileHeadings = []heading{
	{"table_name", report.Text}, {"column_name", report.Text}, {"column_type", report.Text},
	{"row_count", report.Int}, {"null_count", report.Int}, {"distinct_count", report.Int}, {"is_exact", report.Bool},
	{"min_value", report.Text}, {"max_value", report.Text}, {"sketch", report.Blob},
}

func profileCommand() *cobra.Command {
	var in input
	var out output
	opts := discover.Options{SketchesOnly: true}
	cmd := &cobra.Command{
		Use:     "profile SOURCE...",
		Short:   "Count, bound and sketch every column",
		Long:    "Count, bound and sketch every column, in one scan. Parquet and Arrow output include the sketches.",
		Example: "  gbkmv profile exports/\n  gbkmv profile 'logs/*.csv' -o profiles.parquet",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, names []string) error {
			if _, err := sketchcore.NewBuilder(opts.K); err != nil {
				return usageError{err}
			}
			if err := out.chooseFormat(); err != nil {
				return usageError{err}
			}
			headings := profileHeadings
			if !report.IsBinary(out.format) {
				headings = headings[:len(headings)-1]
			}
			return out.writeRows(headings, func(write func([]any) error) error {
				return in.withCatalog(cmd.Context(), names, opts, func(catalog *discover.Catalog) error {
					return catalog.ProfileRows(report.IsBinary(out.format), write)
				})
			})
		},
	}
	cmd.Flags().IntVarP(&opts.K, "k", "k", sketchcore.DefaultK, "hashes kept for each column; counts up to this are exact")
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}
