package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/report"
)

func fksCommand() *cobra.Command {
	var in input
	var out output
	var opts discover.KeyOptions
	var checking discover.CheckOptions
	var export exportFlags
	cmd := &cobra.Command{
		Use:   "fks SOURCE...",
		Short: "Find the foreign keys of tables that declare none",
		Long: "Find each table's unique keys, and the columns that refer to them, from the values and the names.\n" +
			"Every count is exact. Whether an inclusion is a foreign key is a judgement, with a score and a reason.",
		Example: "  gbkmv fks exports/\n  gbkmv fks exports/ --format sql\n" +
			"  gbkmv fks exports/ -o keys.csv\n  gbkmv fks exports/ --check keys.csv\n" +
			"  gbkmv fks exports/ --keys keys.csv --queries sql/ --format mermaid",
		Args: in.needSources,
		RunE: func(cmd *cobra.Command, names []string) error {
			if cmd.Flags().Changed("check") {
				return checkKeys(cmd.Context(), &in, &out, names, checking)
			}
			for _, o := range frontend.Options(&checking) {
				if name, _ := o.Name(frontend.Command); cmd.Flags().Changed(name) {
					return usageError{fmt.Errorf("--%s goes with --check", name)}
				}
			}
			if err := frontend.Check(&opts, spelling(&opts)); err != nil {
				return err
			}
			return writeKeys(cmd.Context(), &in, &out, names, opts, &export)
		},
	}
	addOptions(cmd, &opts)
	addOptions(cmd, &checking)
	export.addFlags(cmd)
	for _, searching := range []string{"all", "threshold", "keys", "queries", "manifest", "layer", "around", "dbt-tests"} {
		cmd.MarkFlagsMutuallyExclusive("check", searching)
	}
	out.addFlags(cmd, report.AllFormats())
	in.addFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("values", "no-values")
	return cmd
}

func writeKeys(ctx context.Context, in *input, out *output, names []string, opts discover.KeyOptions, export *exportFlags) error {
	if err := out.chooseFormat(); err != nil {
		return usageError{err}
	}
	if err := export.check(out.chosen); err != nil {
		return usageError{err}
	}
	opts.RunnersUp = opts.RunnersUp || out.chosen.RunnersUp
	if isSameFile(opts.Keys, out.path) && !opts.RunnersUp {
		return usageError{fmt.Errorf("-o would overwrite %s and lose its rejections; add --all to keep them", opts.Keys)}
	}
	in.options.NoValues = in.options.NoValues || out.chosen.Shared && !out.values
	withSchema := func(use func(*discover.Schema) error) error {
		return in.withCatalog(ctx, names, func(catalog *discover.Catalog) error {
			configured.Engine(catalog).Omitted = engine.Omitted{Counts: out.screen != nil || out.chosen.Schema == nil, Roles: out.screen == nil && out.chosen.Schema == nil}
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
			return withSchema(func(schema *discover.Schema) error { return export.write(w, schema, out, in.quiet) })
		})
	}
	result := frontend.NewResult[discover.ForeignKey]()
	return writeKeyRows(out, headingsOf(result.Columns), opts.RunnersUp, func(write func([]any) error) error {
		return withSchema(func(schema *discover.Schema) error { return result.Each(schema.ForeignKeys, write) })
	})
}

func checkKeys(ctx context.Context, in *input, out *output, names []string, opts discover.CheckOptions) error {
	out.formats = report.RowFormats()
	if err := errors.Join(out.chooseFormat(), frontend.Check(&opts, spelling(&opts))); err != nil {
		return usageError{err}
	}
	if isSameFile(opts.Keys, out.path) {
		return usageError{fmt.Errorf("-o would overwrite %s, the keys being checked", opts.Keys)}
	}
	var checked []discover.CheckedKey
	result := frontend.NewResult[discover.CheckedKey]()
	err := writeKeyRows(out, headingsOf(result.Columns), false, func(write func([]any) error) error {
		return in.withCatalog(ctx, names, func(catalog *discover.Catalog) (err error) {
			checked, err = catalog.CheckSaved(ctx, opts)
			if err != nil {
				return err
			}
			return result.Each(checked, write)
		})
	})
	var broken []error
	for i := range checked {
		if key := &checked[i]; !key.Holds {
			broken = append(broken, fmt.Errorf("  %s: %s", key, key.Problem))
		}
	}
	// Python returns the rows, as SQL does, and leaves it to its caller to fail.
	if len(broken) > 0 && (err == nil || errors.Is(err, errPartial)) && caller != frontend.Python {
		return fmt.Errorf("%d of %d keys broke:\n%w", len(broken), len(checked), errors.Join(broken...))
	}
	return err
}
