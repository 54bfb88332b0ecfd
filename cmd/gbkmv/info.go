package main

import (
	"errors"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func infoCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use:     "info INDEX",
		Short:   "Check an index, and show its size, parameters and measured accuracy",
		Example: "  gbkmv info lake.gbkmv",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := out.chooseFormat(); err != nil {
				return usageError{err}
			}
			opened, err := openIndexes(args[0])
			if err != nil {
				return err
			}
			defer closeIndexes(opened)
			if err := opened[0].Verify(); err != nil {
				return err
			}
			return writeInfo(&out, opened[0].Info())
		},
	}
	out.addFlags(cmd, report.RowFormats())
	return cmd
}

// writeInfo writes one row, which is too wide for a terminal and is turned on
// its side there.
func writeInfo(out *output, info index.Info) error {
	if info.Warning != "" {
		defer warn("warning: " + info.Warning)
	}
	columns, row := indexing.Describe(info)
	if out.format != "table" {
		return out.writeRows(indexHeadings(columns), func(write func([]any) error) error { return write(row) })
	}
	return out.writeRows([]heading{{"name", report.Text}, {"value", report.Inferred}}, func(write func([]any) error) error {
		for i, c := range columns {
			if c.Name != "warning" {
				if err := write([]any{c.Name, row[i]}); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func indexHeadings(columns []indexing.Column) []heading {
	others := map[string]report.Type{"VARCHAR": report.Text, "UBIGINT": report.Text, "DOUBLE": report.Float, "BOOLEAN": report.Bool}
	headings := make([]heading, len(columns))
	for i, c := range columns {
		kind, ok := others[c.Type]
		if !ok {
			kind = report.Int
		}
		headings[i] = heading{c.Name, kind}
	}
	return headings
}

// openIndexes opens all the files, or none.
func openIndexes(paths ...string) (opened []*index.Index, err error) {
	for _, path := range paths {
		ix, err := indexing.Patiently(path, func() (*index.Index, error) { return index.Open(path) })
		if errors.Is(err, fs.ErrNotExist) {
			err = source.NoSuchFile(path)
		}
		if err != nil {
			closeIndexes(opened)
			return nil, err
		}
		opened = append(opened, ix)
	}
	return opened, nil
}

func closeIndexes(opened []*index.Index) {
	for _, ix := range opened {
		_ = ix.Close() // nothing was written
	}
}
