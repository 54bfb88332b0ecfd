package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/report"
)

func fksCommand() *cobra.Command {
	var in input
	var out output
	var opts discover.KeyOptions
	var saved string
	cmd := &cobra.Command{
		Use:   "fks SOURCE...",
		Short: "Find the foreign keys of tables that declare none",
		Long: "Find each table's unique keys, and the columns that refer to them, from the values and the names.\n" +
			"Every count is exact. Whether an inclusion is a foreign key is a judgement, with a score and a reason.",
		Example: "  gbkmv fks exports/\n  gbkmv fks exports/ --format sql\n" +
			"  gbkmv fks exports/ -o keys.csv\n  gbkmv fks exports/ --check keys.csv",
		Args: in.needSources,
		RunE: func(cmd *cobra.Command, names []string) error {
			if cmd.Flags().Changed("check") {
				return checkKeys(cmd.Context(), &in, &out, names, saved)
			}
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			return writeKeys(cmd.Context(), &in, &out, names, opts)
		},
	}
	addOptions(cmd, &opts)
	cmd.Flags().StringVar(&saved, "check", "", "verify the keys saved in this CSV `file`, and fail if one broke")
	cmd.MarkFlagsMutuallyExclusive("check", "all")
	cmd.MarkFlagsMutuallyExclusive("check", "threshold")
	out.addFlags(cmd, report.AllFormats())
	in.addFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("values", "no-values")
	return cmd
}

func writeKeys(ctx context.Context, in *input, out *output, names []string, opts discover.KeyOptions) error {
	if err := out.chooseFormat(); err != nil {
		return usageError{err}
	}
	opts.RunnersUp = opts.RunnersUp || out.chosen.RunnersUp
	in.options.NoValues = in.options.NoValues || out.chosen.Shared && !out.values
	withSchema := func(use func(*discover.Schema) error) error {
		return in.withCatalog(ctx, names, func(catalog *discover.Catalog) error {
			schema, err := catalog.ForeignKeys(ctx, opts)
			if err != nil {
				return err
			}
			if len(schema.ForeignKeys) == 0 && !opts.RunnersUp && !in.quiet && caller == frontend.Command {
				warn("no foreign keys found; --all lists any candidates that fell short")
			}
			return use(schema)
		})
	}
	if out.screen != nil {
		return showKeys(*out.screen, opts.RunnersUp, withSchema)
	}
	if out.chosen.Schema != nil { // JSON, which can hold rows too, gives the schema
		return out.write(func(w io.Writer) error {
			return withSchema(func(schema *discover.Schema) error { return out.chosen.WriteSchema(w, schema) })
		})
	}
	result := frontend.NewResult[discover.ForeignKey]()
	return writeKeyRows(out, headingsOf(result.Columns), opts.RunnersUp, func(write func([]any) error) error {
		return withSchema(func(schema *discover.Schema) error { return result.Each(schema.ForeignKeys, write) })
	})
}

func checkKeys(ctx context.Context, in *input, out *output, names []string, path string) error {
	out.formats = report.RowFormats()
	if err := out.chooseFormat(); err != nil {
		return usageError{err}
	}
	saved, err := readKeys(path, out.path)
	if err != nil {
		return err
	}
	var broken []error
	result := frontend.NewResult[discover.CheckedKey]()
	err = writeKeyRows(out, headingsOf(result.Columns), false, func(write func([]any) error) error {
		return in.withCatalog(ctx, names, func(catalog *discover.Catalog) error {
			checked, err := catalog.Check(ctx, saved)
			for i := 0; err == nil && i < len(checked); i++ {
				if key := &checked[i]; key.Problem != "" {
					broken = append(broken, fmt.Errorf("  %s: %s", key, key.Problem))
				}
				err = write(result.Row(&checked[i]))
			}
			return err
		})
	})
	if len(broken) > 0 && (err == nil || errors.Is(err, errPartial)) {
		return fmt.Errorf("%d of %d keys broke:\n%w", len(broken), len(saved), errors.Join(broken...))
	}
	return err
}

// readKeys refuses a file with no keys, which would pass any data, and one that the result would replace.
func readKeys(path, output string) ([]discover.SavedKey, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if isSameFile(path, output) {
		return nil, usageError{fmt.Errorf("-o would overwrite %s, the keys being checked", path)}
	}
	saved, err := discover.ReadKeys(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(saved) == 0 {
		return nil, fmt.Errorf("%s lists no keys to check", path)
	}
	return saved, nil
}
