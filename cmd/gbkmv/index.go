package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// An indexJob is the flags of the index command.
type indexJob struct {
	input
	summary output
	target  string

	sets, key, elements  string
	tokens, within       string
	budget, layout, plan string
	targetF1             float64
	buffer               int
	update, refresh      bool
	missingOK            bool
	merge, remove        []string

	opened []*index.Index
	build  *indexing.Build
}

func indexCommand() *cobra.Command {
	var j indexJob
	cmd := &cobra.Command{
		Use:   "index [SOURCE...] -o INDEX",
		Short: "Build, update or merge an index for containment search",
		Long: "Build an index in which each column of the sources is a record, under the key TABLE.COLUMN.\n" +
			"With --sets, the records are the (key, elements) rows of one table instead. The index's\n" +
			"description is printed, with the accuracy that the build measured.",
		Example: "  gbkmv index lake/ -o lake.gbkmv --refresh\n  gbkmv index --sets baskets.parquet -o baskets.gbkmv --target-f1 0.9\n" +
			"  gbkmv index new.csv -o lake.gbkmv --update --remove old.zip\n  gbkmv index --merge a.gbkmv --merge b.gbkmv -o all.gbkmv",
		RunE: func(cmd *cobra.Command, names []string) error {
			options, err := j.indexOptions(cmd, names)
			if err != nil {
				return usageError{err}
			}
			return j.run(cmd.Context(), options, names)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&j.target, "output", "o", "", "the index `file` to write")
	flags.StringVar(&j.sets, "sets", "", "index the rows of this `source`: a key with a list of elements, or with one element to a row")
	flags.StringVar(&j.key, "key", "", "with --sets, the key's `column` (default: key, or the first)")
	flags.StringVar(&j.elements, "elements", "", "with --sets, the elements' `column` (default: elements, or the only list, or the only other)")
	flags.StringVar(&j.tokens, "tokens", "", "with --sets, split the elements' text by this `rule`: mixed, words or ngrams, with a length if wanted, as in words:2")
	flags.StringVar(&j.within, "within", "", "with --sets, the `column` of the groups that a search may keep to")
	flags.StringVar(&j.budget, "budget", "", "a fraction of the data, a size such as 64MB, or exact (default: 10%, but at least 64MiB)")
	flags.Float64Var(&j.targetF1, "target-f1", 0, "in place of a budget, make the smallest index with this accuracy")
	flags.StringVar(&j.layout, "layout", "packed", "packed, or paper for GB-KMV as published")
	flags.IntVar(&j.buffer, "buffer", 0, "with --layout paper, the buffer's size; 0 gives G-KMV (default: from the cost model)")
	flags.StringVar(&j.plan, "plan", "", "take the plan from this `index`, so that the two can be merged")
	flags.BoolVar(&j.update, "update", false, "keep the records that the output already has, unless they are replaced")
	flags.BoolVar(&j.refresh, "refresh", false, "read only the files that are new or changed since the output was built, and drop those that are gone")
	flags.StringArrayVar(&j.merge, "merge", nil, "include the records of this `index` or glob, of which the later wins; may be repeated")
	flags.BoolVar(&j.missingOK, "missing-ok", false, "with --update or --merge, pass over an index that is not there yet")
	flags.StringArrayVar(&j.remove, "remove", nil, "leave out the record with this `key` or, without --update or --merge, hide it in earlier segments; may be repeated")
	j.summary.formats = []string{"table", "csv", "tsv", "json", "jsonl"}
	flags.StringVar(&j.summary.format, "format", "", "of the description: "+strings.Join(j.summary.formats, ", "))
	flags.StringVar(&j.summary.path, "summary", "", "write the description to this `file`, in place of standard output")
	_ = cmd.MarkFlagRequired("output")
	cmd.MarkFlagsMutuallyExclusive("budget", "target-f1")
	for _, other := range []string{"sets", "update", "merge", "plan"} {
		cmd.MarkFlagsMutuallyExclusive("refresh", other)
	}
	j.addFlags(cmd)
	return cmd
}

func (j *indexJob) indexOptions(cmd *cobra.Command, names []string) (o index.Options, err error) {
	if j.update {
		j.merge = append([]string{j.target}, j.merge...)
	}
	switch {
	case j.sets != "" && len(names) > 0:
		return o, errors.New("give sources, whose columns are indexed, or --sets, not both")
	case j.sets == "" && len(names)+len(j.options.Catalogs)+len(j.merge)+len(j.remove) == 0:
		return o, errors.New("name the sources to index, or give --sets or --merge")
	case j.sets == "" && j.key+j.elements+j.tokens+j.within != "":
		return o, errors.New("--key, --elements, --tokens and --within need --sets")
	case cmd.Flags().Changed("target-f1") && j.targetF1 == 0:
		return o, errors.New("the target F1 must be above 0")
	}
	if _, err := report.FormatOf(j.target); err == nil {
		return o, fmt.Errorf("-o names the index, and %s looks like a table; end it in .gbkmv", j.target)
	}
	o.TargetF1, o.Tokens, o.Grouped = j.targetF1, j.tokens, j.within != ""
	if cmd.Flags().Changed("buffer") {
		o.Buffer = &j.buffer
	}
	if cmd.Flags().Changed("budget") {
		o.Budget, err = sketchcore.ParseBudget(j.budget)
		if err != nil {
			return o, err
		}
	}
	o.Layout, err = index.ParseLayout(j.layout)
	if err != nil {
		return o, err
	}
	if _, err := index.NewBuilder(o); err != nil {
		return o, err
	}
	return o, j.summary.chooseFormat()
}

func (j *indexJob) run(ctx context.Context, options index.Options, names []string) error {
	if err := j.start(); err != nil {
		return err
	}
	options.Memory, options.Threads = min(j.memoryLimit/4, 512<<20), j.options.Threads
	file, err := report.Create(j.target)
	if err != nil {
		return err
	}
	defer file.Discard()
	removeOnAbort(file.Partial())
	defer j.close()
	options.Base, err = j.open(j.merge, j.missingOK)
	if err != nil {
		return err
	}
	if j.plan != "" {
		like, err := j.open([]string{j.plan}, false)
		if err != nil {
			return err
		}
		options.Like = like[0]
	}
	return thenIfComplete(j.gather(ctx, options, names), func() error { return j.write(ctx, options.Base, file) })
}

// open opens indexes until the job is closed.
func (j *indexJob) open(paths []string, mayLack bool) ([]*index.Index, error) {
	opened, err := openIndexes(paths, mayLack)
	j.opened = append(j.opened, opened...)
	return opened, err
}

func (j *indexJob) close() {
	if j.build != nil {
		j.build.Close()
	}
	closeIndexes(j.opened)
	j.opened = nil
}

// gather starts the build and gives it the new records, if there are any.
func (j *indexJob) gather(ctx context.Context, options index.Options, names []string) (err error) {
	switch {
	case j.sets != "":
		return j.withTable(ctx, j.sets, func(table *source.Table) error { return j.addSets(ctx, options, table) })
	case len(names)+len(j.options.Catalogs) == 0:
		j.build, err = indexing.NewBuild(options)
		return err
	}
	options.KeyType = "VARCHAR"
	var earlier []*index.Index
	if _, missing := os.Stat(j.target); j.refresh && missing == nil {
		earlier, err = j.open([]string{j.target}, false)
		if err != nil {
			return err
		}
		j.build, err = indexing.NewRefresh(options, earlier[0])
	} else {
		j.build, err = indexing.NewBuild(options)
	}
	if err != nil {
		return err
	}
	return j.build.AddColumns(ctx, func(memos []string, use func(*source.Set) error) error {
		j.memos = memos
		return j.withTables(ctx, names, use)
	}, j.options.Strict)
}

func (j *indexJob) write(ctx context.Context, base []*index.Index, file *report.File) error {
	if len(base) > 0 || len(j.merge) == 0 { // else the index to remove from is not there yet
		if err := j.build.RemoveAll(j.remove); err != nil {
			return err
		}
	}
	for i, origin := range j.origins {
		if origin != "" && i < len(j.options.Names) {
			j.build.MarkCopy(j.options.Names[i], origin)
		}
	}
	if j.refresh && !j.quiet && caller == frontend.Command {
		read, kept := j.build.Counts()
		warn(fmt.Sprintf("tables read: %d; unchanged: %d", read, kept))
	}
	if !j.quiet {
		defer status.show("building")()
	}
	status.step("building", 0, 0)
	info, err := j.build.Finish().Write(ctx, file)
	if err != nil {
		return err
	}
	j.close() // Windows cannot replace a file that is open
	if err := file.Commit(); err != nil {
		return err
	}
	if j.sets == "" && len(j.merge)+len(j.remove) == 0 {
		return writeBuilt(&j.summary, info, "column")
	}
	return writeBuilt(&j.summary, info, "record")
}
