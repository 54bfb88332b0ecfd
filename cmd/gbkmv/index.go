package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// An indexJob is the flags of the index command.
type indexJob struct {
	input
	summary output
	target  string

	sets, key, elements  string
	budget, layout, plan string
	targetF1             float64
	buffer               int
	update               bool
	merge, remove        []string
}

func indexCommand() *cobra.Command {
	var j indexJob
	cmd := &cobra.Command{
		Use:   "index [SOURCE...] -o INDEX",
		Short: "Build, update or merge an index for containment search",
		Long: "Build an index in which each column of the sources is a record, under the key TABLE.COLUMN.\n" +
			"With --sets, the records are the (key, elements) rows of one table instead. The index's\n" +
			"description is printed, with the accuracy that the build measured.",
		Example: "  gbkmv index lake/ -o lake.gbkmv\n  gbkmv index --sets baskets.parquet -o baskets.gbkmv --target-f1 0.9\n" +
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
	flags.StringVar(&j.budget, "budget", "", "a fraction of the data, a size such as 64MB, or exact (default: 10%, but at least 64MiB)")
	flags.Float64Var(&j.targetF1, "target-f1", 0, "in place of a budget, make the smallest index with this accuracy")
	flags.StringVar(&j.layout, "layout", "packed", "packed, or paper for GB-KMV as published")
	flags.IntVar(&j.buffer, "buffer", 0, "with --layout paper, the buffer's size; 0 gives G-KMV (default: from the cost model)")
	flags.StringVar(&j.plan, "plan", "", "take the plan from this `index`, so that the two can be merged")
	flags.BoolVar(&j.update, "update", false, "keep the records that the output already has, unless they are replaced")
	flags.StringArrayVar(&j.merge, "merge", nil, "include the records of this `index`; may be repeated")
	flags.StringArrayVar(&j.remove, "remove", nil, "with --update or --merge, leave out the record with this `key`; may be repeated")
	j.summary.formats = []string{"table", "csv", "tsv", "json", "jsonl"}
	flags.StringVar(&j.summary.format, "format", "", "of the description: "+strings.Join(j.summary.formats, ", "))
	_ = cmd.MarkFlagRequired("output")
	cmd.MarkFlagsMutuallyExclusive("budget", "target-f1")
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
	case j.sets == "" && len(names)+len(j.merge) == 0:
		return o, errors.New("name the sources to index, or give --sets or --merge")
	case j.sets == "" && j.key+j.elements != "":
		return o, errors.New("--key and --elements need --sets")
	case len(j.remove) > 0 && len(j.merge) == 0:
		return o, errors.New("--remove needs --update or --merge")
	case cmd.Flags().Changed("target-f1") && j.targetF1 == 0:
		return o, errors.New("the target F1 must be above 0")
	}
	if _, err := report.FormatOf(j.target); err == nil {
		return o, fmt.Errorf("-o names the index, and %s looks like a table; end it in .gbkmv", j.target)
	}
	o.TargetF1 = j.targetF1
	if cmd.Flags().Changed("buffer") {
		o.Buffer = &j.buffer
	}
	if cmd.Flags().Changed("budget") {
		if o.Budget, err = sketchcore.ParseBudget(j.budget); err != nil {
			return o, err
		}
	}
	if o.Layout, err = index.ParseLayout(j.layout); err != nil {
		return o, err
	}
	if _, err := index.NewBuilder(o); err != nil {
		return o, err
	}
	return o, j.summary.chooseFormat()
}

func (j *indexJob) run(ctx context.Context, options index.Options, names []string) (err error) {
	file, err := report.Create(j.target)
	if err != nil {
		return err
	}
	defer file.Discard()
	removeOnAbort(file.Partial())
	base, err := openIndexes(j.merge...)
	defer closeIndexes(base)
	if err != nil {
		return err
	}
	options.Base = base
	var like []*index.Index
	if j.plan != "" {
		if like, err = openIndexes(j.plan); err != nil {
			return err
		}
		defer closeIndexes(like)
		options.Like = like[0]
	}
	var b *index.Builder
	start := func(keyType string) (_ *index.Builder, err error) {
		options.KeyType, options.Memory = keyType, min(j.memoryLimit/4, 512<<20)
		b, err = index.NewBuilder(options)
		return b, err
	}
	outcome := j.gather(ctx, names, start)
	if b != nil {
		defer b.Close()
	}
	return thenIfComplete(outcome, func() error {
		for _, text := range j.remove {
			key, err := keyedrows.ParseKey(text, base[0].Info().KeyType)
			if err == nil {
				err = b.Remove(key)
			}
			if err != nil {
				return err
			}
		}
		if !j.quiet {
			defer status.show("building")()
		}
		status.step("building", 0, 0)
		info, err := b.Write(ctx, file)
		if err != nil {
			return err
		}
		closeIndexes(append(base, like...)) // Windows cannot replace a file that is open
		if err := file.Commit(); err != nil {
			return err
		}
		if j.sets == "" && len(j.merge) == 0 {
			return writeBuilt(&j.summary, info, "column")
		}
		return writeBuilt(&j.summary, info, "record")
	})
}

// gather starts a builder and gives it the new records, if there are any.
func (j *indexJob) gather(ctx context.Context, names []string, start func(keyType string) (*index.Builder, error)) error {
	switch {
	case j.sets != "":
		return j.withTable(ctx, j.sets, func(table *source.Table) error { return j.addSets(ctx, table, start) })
	case len(names) == 0:
		_, err := start("")
		return err
	}
	return j.withTables(ctx, names, func(set *source.Set) error {
		b, err := start("VARCHAR")
		if err != nil {
			return err
		}
		return indexing.AddColumns(ctx, b, set, j.options.Strict)
	})
}

func (j *indexJob) addSets(ctx context.Context, table *source.Table, start func(string) (*index.Builder, error)) error {
	key, elements, err := j.setColumns(table)
	if err != nil {
		return err
	}
	keyType := table.Columns[key].Type
	if strings.HasSuffix(keyType, "HUGEINT") {
		keyType = "BIGINT"
	} else if strings.HasPrefix(keyType, "ENUM") {
		keyType = "VARCHAR"
	}
	b, err := start(keyType)
	if err != nil {
		return fmt.Errorf("%s, column %s: %w", table.Path, table.Columns[key].Name, err)
	}
	return table.Scan(ctx, []int{key, elements}, func() func([]column.Vector) error {
		var hasher column.Hasher
		return func(columns []column.Vector) error { return keyedrows.Add(b, &hasher, &columns[0], &columns[1]) }
	})
}

func (j *indexJob) setColumns(table *source.Table) (key, elements int, err error) {
	if key, err = findColumn(table, j.key); j.key == "" {
		key, _ = findColumn(table, "key")
		key, err = max(key, 0), nil
	}
	if err != nil || j.elements != "" {
		elements, missing := findColumn(table, j.elements)
		if err == nil {
			err = missing
		}
		return key, elements, err
	}
	if elements, err = findColumn(table, "elements"); err == nil {
		return key, elements, nil
	}
	var lists, others []int
	for i, c := range table.Columns {
		if others = append(others, i); c.IsList() {
			lists = append(lists, i)
		}
	}
	for _, candidates := range [][]int{lists, others} {
		if candidates = slices.DeleteFunc(candidates, func(i int) bool { return i == key }); len(candidates) == 1 {
			return key, candidates[0], nil
		}
	}
	return 0, 0, fmt.Errorf("cannot tell which column of %s holds the elements; name it with --elements", table.Path)
}
