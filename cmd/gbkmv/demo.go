package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
	"github.com/gbkmv/gbkmv/internal/source"
)

func demoCommand() *cobra.Command {
	var in input
	var out output
	var scale float64
	var keep string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Generate a small TPC-H database and find its foreign keys",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if !(scale >= 0.001 && scale <= 100) {
				return usageError{fmt.Errorf("--scale must be from 0.001 to 100, not %v", scale)}
			}
			if err := out.chooseFormat(); err != nil {
				return usageError{err}
			}
			folder := keep
			if keep == "" {
				folder, err = os.MkdirTemp("", "gbkmv-demo")
				defer os.RemoveAll(folder)
			} else {
				err = os.Mkdir(keep, 0o777) // a new folder, so that nothing is overwritten
			}
			if err != nil {
				return err
			}
			narrate("Writing TPC-H at scale %v as Parquet files, with no keys declared, to %s", scale, folder)
			if err := generate(cmd.Context(), &in.limits, scale, folder); err != nil {
				return err
			}
			// A terminal has room for the keys alone, and only a plain table can follow another.
			if out.isPlainTable() && out.path == "" {
				narrate("\n$ gbkmv inds %s --min-distinct 100", folder)
				opts := discover.InclusionOptions{Threshold: 1, MinDistinct: 100}
				if err := writeInclusions(cmd.Context(), &in, &out, []string{folder}, opts); err != nil {
					return err
				}
			}
			narrate("\n$ gbkmv fks %s", folder)
			err = writeKeys(cmd.Context(), &in, &out, []string{folder}, discover.KeyOptions{})
			if err == nil && out.screen != nil {
				narrate("\nAs a diagram:    gbkmv demo -o report.html\nOn your tables:  gbkmv fks FOLDER")
			}
			return err
		},
	}
	cmd.Flags().Float64Var(&scale, "scale", 0.05, "TPC-H's scale factor; 1 is 8.7 million rows")
	cmd.Flags().StringVar(&keep, "keep", "", "write the files to this new `folder`, and leave them there")
	out.addFlags(cmd, report.AllFormats())
	in.limits.addFlags(cmd)
	return cmd
}

func narrate(format string, args ...any) {
	say(fmt.Sprintf(format, args...), terminal.Screen.Paragraph)
}

func generate(ctx context.Context, duck *limits, scale float64, folder string) error {
	db, err := duck.open()
	if err != nil {
		return err
	}
	defer db.Close()
	tables, err := db.Query(ctx, fmt.Sprintf("CALL dbgen(sf = %v); SHOW TABLES", scale))
	for i := 0; err == nil && i < len(tables); i++ {
		name := tables[i][0].(string)
		file := source.QuoteString(filepath.Join(folder, name+".parquet"))
		_, err = db.Query(ctx, "COPY "+source.QuoteName(name)+" TO "+file)
	}
	return err
}
