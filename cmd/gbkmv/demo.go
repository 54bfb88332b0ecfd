package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/terminal"
	"github.com/gbkmv/gbkmv/internal/source"
)

// A demo generates some tables, and runs commands on them.
type demo struct {
	in        input
	out       output
	scale     float64
	keep      string
	warehouse bool

	folder  string   // has the tables
	sources []string // the folder, or its files
}

func demoCommand() *cobra.Command {
	var d demo
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Generate a small TPC-H database, or a warehouse, and find its foreign keys",
		Example: "  gbkmv demo\n  gbkmv demo --warehouse -o report.html",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return d.run(cmd.Context()) },
	}
	cmd.Flags().Float64Var(&d.scale, "scale", 0.05, "TPC-H's scale factor; 1 is 8.7 million rows")
	cmd.Flags().StringVar(&d.keep, "keep", "", "write the files to this new `folder`, and leave them there")
	cmd.Flags().BoolVar(&d.warehouse, "warehouse", false, "generate a shop's warehouse in three layers, in place of TPC-H")
	cmd.MarkFlagsMutuallyExclusive("warehouse", "scale")
	d.out.addFlags(cmd, report.AllFormats())
	d.in.limits.addFlags(cmd)
	d.in.cmd = cmd
	return cmd
}

func (d *demo) run(ctx context.Context) (err error) {
	if !(d.scale >= 0.001 && d.scale <= 100) {
		return usageError{fmt.Errorf("--scale must be from 0.001 to 100, not %v", d.scale)}
	}
	if err := d.out.chooseFormat(); err != nil {
		return usageError{err}
	}
	d.folder = d.keep
	if d.keep == "" {
		d.folder, err = os.MkdirTemp("", "gbkmv-demo")
		defer os.RemoveAll(d.folder)
	} else {
		err = os.Mkdir(d.keep, 0o777) // a new folder, so that nothing is overwritten
	}
	if err != nil {
		return err
	}
	if err := d.generate(ctx); err != nil {
		return err
	}
	if err := d.show(ctx); err != nil {
		return err
	}
	switch {
	case d.out.screen != nil && d.warehouse:
		narrate("\nAs a diagram:    gbkmv demo --warehouse -o report.html\nOn your tables:  gbkmv tables FOLDER; gbkmv fks FOLDER")
	case d.out.screen != nil:
		narrate("\nAs a diagram:    gbkmv demo -o report.html\nOn your tables:  gbkmv fks FOLDER")
	case d.keep == "" && d.out.chosen.Schema != nil:
		narrate("\nThe files are removed, so any SQL in the result calls the tables by their names. With --keep FOLDER it reads the files.")
	}
	return nil
}

func (d *demo) generate(ctx context.Context) error {
	what := fmt.Sprint("TPC-H at scale ", d.scale)
	script := fmt.Sprintf("CALL dbgen(sf = %v)", d.scale)
	if d.warehouse {
		what = "a shop's warehouse"
		script = warehouseScript
	}
	narrate("Writing %s as Parquet files, with no keys declared, to %s", what, d.folder)
	tables, err := writeGenerated(ctx, &d.in.limits, script, d.folder)
	if d.keep != "" {
		d.sources = []string{d.folder}
		return err
	}
	// The result outlives these files, so its SQL must not name them.
	for _, table := range tables {
		d.sources = append(d.sources, table.file)
		d.in.origins = append(d.in.origins, source.QuoteName(table.name))
	}
	return err
}

// show ends with the keys. Another result goes before them only where two tables can follow each other.
func (d *demo) show(ctx context.Context) (err error) {
	switch {
	case d.out.chosen.Name != "table" || d.out.path != "":
	case d.warehouse:
		narrate("\n$ gbkmv tables %s", d.folder)
		err = writeTables(ctx, &d.in, &d.out, d.sources, discover.TableOptions{})
	case d.out.isPlainTable(): // a terminal has room for the keys alone
		narrate("\n$ gbkmv inds %s --min-distinct 100", d.folder)
		err = writeInclusions(ctx, &d.in, &d.out, d.sources, discover.InclusionOptions{Threshold: 1, MinDistinct: 100})
	}
	if err != nil {
		return err
	}
	narrate("\n$ gbkmv fks %s", d.folder)
	return writeKeys(ctx, &d.in, &d.out, d.sources, discover.KeyOptions{}, &exportFlags{})
}

func narrate(format string, args ...any) {
	say(fmt.Sprintf(format, args...), terminal.Screen.Paragraph)
}
