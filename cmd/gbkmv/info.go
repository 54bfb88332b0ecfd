package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

func infoCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use:     "info INDEX...",
		Short:   "Check an index, and show its size, parameters and measured accuracy",
		Example: "  gbkmv info lake.gbkmv",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := out.chooseFormat(); err != nil {
				return usageError{err}
			}
			opened, err := openIndexes(args, false)
			if err != nil {
				return err
			}
			defer closeIndexes(opened)
			if len(opened) > 1 {
				columns, _ := indexing.Describe(index.Info{})
				return out.writeRows(indexHeadings(columns), func(write func([]any) error) error { return indexing.DescribeAll(opened, write) })
			}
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
	if out.chosen.Name != "table" {
		return out.writeRows(indexHeadings(columns), func(write func([]any) error) error { return write(row) })
	}
	return out.writeRows([]rows.Column{{Name: "name", Type: rows.Text}, {Name: "value"}}, func(write func([]any) error) error {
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

// writeBuilt describes an index that was just built, each of whose records is a thing. Unless a format was asked
// for, a terminal gets two lines.
func writeBuilt(out *output, info index.Info, thing string) error {
	if out.screen == nil || out.format != "" {
		return writeInfo(out, info)
	}
	if info.Warning != "" {
		defer warn("warning: " + info.Warning)
	}
	accuracy := "Searches are exact. For more, see gbkmv info."
	switch q := info.Quality; {
	case info.Exact:
	case q.Queries == 0:
		accuracy = "Searches are estimates, of unknown accuracy."
	default:
		down := func(share float64) float64 { return math.Floor(100*share+1e-9) / 100 } // so that only a perfect figure reads as 1
		accuracy = fmt.Sprintf("Searches measured F1 %.2f (precision %.2f, recall %.2f).", down(q.F1), down(q.Precision), down(q.Recall))
	}
	if info.Removals > 0 {
		accuracy = fmt.Sprintf("As a segment, it removes %s. %s", plural(info.Removals, "key"), accuracy)
	}
	text := fmt.Sprintf("Indexed %s with %s, in %s.\n%s", plural(info.Records, thing), plural(info.Elements, "value"), byteSize(info.Bytes), accuracy)
	_, err := fmt.Fprintln(stdout{}, out.screen.Paragraph(text))
	return err
}

func plural(count int64, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

func byteSize(bytes int64) string {
	size, unit := float64(bytes)/1000, 0
	for ; size >= 999.95 && unit < 3; unit++ {
		size /= 1000
	}
	return fmt.Sprintf("%.1f %cB", size, "kMGT"[unit])
}

func indexHeadings(columns []frontend.Column) []rows.Column {
	others := map[string]rows.Type{"VARCHAR": rows.Text, "UBIGINT": rows.Text, "DOUBLE": rows.Float, "BOOLEAN": rows.Bool}
	headings := make([]rows.Column, len(columns))
	for i, c := range columns {
		kind, ok := others[c.Type]
		if !ok {
			kind = rows.Int
		}
		headings[i] = rows.Column{Name: c.Name, Type: kind}
	}
	return headings
}

// openIndexes opens all the files that paths and globs stand for, or none. With mayLack, those that are not there
// are left out.
func openIndexes(paths []string, mayLack bool) (opened index.Segments, err error) {
	defer func() {
		if err != nil {
			closeIndexes(opened)
			opened = nil
		}
	}()
	for _, pattern := range paths {
		matches := []string{pattern}
		if indexing.IsPattern(pattern) {
			matches, err = indexing.Glob(pattern)
			if err != nil && (!mayLack || !errors.Is(err, indexing.ErrNoSegments)) {
				return opened, err
			}
		}
		for _, path := range matches {
			ix, err := indexing.Patiently(path, func() (*index.Index, error) { return index.Open(path) })
			switch {
			case err == nil:
				opened = append(opened, ix)
			case !errors.Is(err, fs.ErrNotExist):
				return opened, err
			case !mayLack:
				return opened, source.NoSuchFile(path)
			}
		}
	}
	return opened, nil
}

func closeIndexes(opened []*index.Index) {
	for _, ix := range opened {
		_ = ix.Close() // nothing was written
	}
}
