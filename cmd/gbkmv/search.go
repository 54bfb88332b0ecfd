package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func searchCommand() *cobra.Command {
	var in input
	var out output
	var options index.SearchOptions
	var from, text, within string
	var ranking indexing.Ranking
	var later []string
	cmd := &cobra.Command{
		Use:   "search INDEX [VALUE...]",
		Short: "Find the records of an index that contain a column, or some values",
		Long: "Find the records that contain at least the threshold of the query's distinct values, best first.\n" +
			"The query is a column of a file, or the values given, each taken both as text and as the\n" +
			"number, date or boolean that it spells. For an index that was built from text, the values are one text.",
		Example: "  gbkmv search lake.gbkmv --column mine.csv:zip\n  gbkmv search baskets.gbkmv milk eggs flour --threshold 0 --top 10",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cut := strings.LastIndex(from, ":")
			isText := cmd.Flags().Changed("text")
			if isText {
				args = append(args, text)
			}
			if cmd.Flags().Changed("within") {
				ranking.Within = slices.Concat(indexing.Readings([]string{within})...)
			}
			ranking.Threads = in.options.Threads
			if err := ranking.Check(); err != nil {
				return usageError{err}
			} else if (from == "") == (len(args) == 1) {
				return usageError{errors.New("give the query as values or with --column, one or the other")}
			} else if from != "" && cut < 1 {
				return usageError{fmt.Errorf("--column must be FILE:COLUMN, not %q", from)}
			}
			paths := append([]string{args[0]}, later...)
			return withIndex(cmd, paths, options, &out, ranking.Columns, func(segments index.Segments, write func([]any) error) (outcome error) {
				if !in.quiet {
					warnOfEach(segments, func(info index.Info) string { return info.Warning })
				}
				var readings []indexing.Query
				isOfText := slices.ContainsFunc(segments, func(ix *index.Index) bool { return ix.Info().Tokens != "" })
				switch {
				case isOfText && from != "":
					return errors.New("the index is built from text, so the query must be one text, not a column or a list")
				case isText && !isOfText:
					return index.ErrNotText
				case isOfText:
					readings = []indexing.Query{{Text: new(strings.Join(args[1:], " "))}}
				case from != "":
					readings = make([]indexing.Query, 1)
					readings[0].Elements, outcome = in.readColumn(cmd.Context(), from)
				default:
					for _, elements := range indexing.Readings(args[1:]) {
						readings = append(readings, indexing.Query{Elements: elements})
					}
				}
				return thenIfComplete(outcome, func() error { return ranking.Write(segments, readings, options, write) })
			})
		},
	}
	cmd.Flags().StringVar(&from, "column", "", "take the query from `FILE:COLUMN`")
	cmd.Flags().StringVar(&ranking.Score, "score", "", "rank by this `measure`, to which the threshold then applies: weighted, in which rare elements count more, or containment")
	cmd.Flags().StringVar(&within, "within", "", "keep to the records whose group is this `value`")
	// Python gives its text so, since it must not pass for a value of another index.
	cmd.Flags().StringVar(&text, "text", "", "the query for an index that was built from text")
	_ = cmd.Flags().MarkHidden("text")
	addSearchFlags(cmd, &options)
	addSegmentFlag(cmd, &later)
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}

func joinCommand() *cobra.Command {
	var out output
	var options index.JoinOptions
	var duck limits
	cmd := &cobra.Command{
		Use:     "join INDEX...",
		Short:   "List all pairs of records within one index in which one contains the other",
		Example: "  gbkmv join lake.gbkmv --threshold 0.9 -o pairs.parquet",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := duck.start(); err != nil {
				return err
			}
			options.Threads = duck.options.Threads
			return withIndex(cmd, args, options.SearchOptions, &out, indexing.PairColumns, func(segments index.Segments, write func([]any) error) error {
				warnOfEach(segments, func(info index.Info) string { return info.JoinWarning })
				for pair, err := range segments.Join(cmd.Context(), options) {
					if err == nil {
						err = write(indexing.PairRow(pair))
					}
					if err != nil {
						return err
					}
				}
				return nil
			})
		},
	}
	addSearchFlags(cmd, &options.SearchOptions)
	addOptions(cmd, &duck.options, "Threads")
	out.addFlags(cmd, report.RowFormats())
	return cmd
}

func addSearchFlags(cmd *cobra.Command, o *index.SearchOptions) {
	cmd.Flags().Float64Var(&o.Threshold, "threshold", 0.5, "the least share of the query's distinct values that a record must have")
	cmd.Flags().IntVar(&o.Top, "top", 0, "keep only so many of a query's best matches")
	cmd.Flags().BoolVar(&o.HighRecall, "high-recall", false, "apply the threshold to the upper bound: fewer misses, more false matches")
}

func addSegmentFlag(cmd *cobra.Command, later *[]string) {
	cmd.Flags().StringArrayVar(later, "segment", nil, "search this `index` too, whose records and removals win over those before it; may be repeated")
}

// warnOfEach prints the warnings of the segments, each once.
func warnOfEach(segments index.Segments, warningOf func(index.Info) string) {
	said := map[string]bool{"": true}
	for _, ix := range segments {
		if warning := warningOf(ix.Info()); !said[warning] {
			said[warning] = true
			warn("warning: " + warning)
		}
	}
}

// withIndex checks the search flags, opens the index and writes the rows that
// produce makes of it.
func withIndex(cmd *cobra.Command, paths []string, o index.SearchOptions, out *output,
	columns func(keyType string) []frontend.Column, produce func(index.Segments, func([]any) error) error,
) error {
	if !(o.Threshold >= 0 && o.Threshold <= 1) {
		return usageError{fmt.Errorf("--threshold must be from 0 to 1, not %v", o.Threshold)}
	} else if cmd.Flags().Changed("top") && o.Top < 1 {
		return usageError{fmt.Errorf("--top must be at least 1, not %d", o.Top)}
	}
	opened, err := openIndexes(paths, false)
	if err != nil {
		return err
	}
	defer closeIndexes(opened)
	keyType, err := opened.KeyType()
	if err != nil {
		return err
	}
	return out.writeRows(indexHeadings(columns(keyType)), func(write func([]any) error) error {
		return produce(opened, func(row []any) error {
			if keyType == "UBIGINT" { // the result formats' integers are signed
				for i, c := range columns(keyType) {
					if c.Type == "UBIGINT" {
						row[i] = fmt.Sprint(row[i])
					}
				}
			}
			return write(row)
		})
	})
}

// withTable opens a source that has to be one table.
func (in *input) withTable(ctx context.Context, name string, use func(*source.Table) error) error {
	return in.withTables(ctx, []string{name}, func(set *source.Set) error {
		if len(set.Tables) != 1 {
			return fmt.Errorf("%s has %d tables, and one is needed; choose it with --include", source.Redact(name), len(set.Tables))
		}
		return use(set.Tables[0])
	})
}

// readColumn returns the elements of FILE:COLUMN.
func (in *input) readColumn(ctx context.Context, spec string) (elements []uint64, err error) {
	file, name := source.CutColumn(spec, os.Stat)
	err = in.withTable(ctx, file, func(table *source.Table) error {
		position, err := indexing.FindColumn(table, name)
		if err != nil {
			return err
		}
		_, values, err := indexing.Values(ctx, table, []int{position})
		if err == nil {
			elements = values[0]
		}
		return err
	})
	return elements, err
}
