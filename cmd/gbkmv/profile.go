package main

import (
	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report"
)

func profileCommand() *cobra.Command {
	var in input
	var out output
	var opts discover.ProfileOptions
	cmd := &cobra.Command{
		Use:     "profile SOURCE...",
		Short:   "Count, bound and sketch every column",
		Long:    "Count, bound and sketch every column, in one scan. Parquet and Arrow output include the sketches.",
		Example: "  gbkmv profile exports/\n  gbkmv profile 'logs/*.csv' -o profiles.parquet",
		Args:    in.needSources,
		RunE: func(cmd *cobra.Command, names []string) error {
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			if err := out.chooseFormat(); err != nil {
				return usageError{err}
			}
			result := frontend.NewResult[discover.Profile]()
			if out.chosen.Binary {
				result = frontend.NewResult[discover.Profile]("sketch")
			}
			return out.writeRows(headingsOf(result.Columns), func(write func([]any) error) error {
				return in.withCatalog(cmd.Context(), names, func(catalog *discover.Catalog) error {
					profiles, err := catalog.Profile(cmd.Context(), opts)
					if err != nil {
						return err
					}
					for i := 0; in.options.NoValues && i < len(profiles); i++ {
						profiles[i].Min, profiles[i].Max = nil, nil
					}
					return result.Each(profiles, write)
				})
			})
		},
	}
	addOptions(cmd, &opts)
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}
