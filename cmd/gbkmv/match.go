package main

import (
	"encoding/json"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/match"
	"github.com/gbkmv/gbkmv/internal/report"
	"github.com/gbkmv/gbkmv/internal/report/rows"
	"github.com/gbkmv/gbkmv/internal/source"
)

func matchCommand() *cobra.Command {
	var in input
	var out output
	var opts match.Options
	var typesFile string
	cmd := &cobra.Command{
		Use:   "match QUERIES[:COLUMN] RECORDS[:COLUMN]",
		Short: "Pair the rows of two tables by how alike their text is; needs no index",
		Long: "Compare a column of text or of lists in two tables, and list the best records for each query. Case, accents\n" +
			"and punctuation are ignored, and rare words and letters count most. A record that shares nothing is no match.",
		Example: "  gbkmv match leads.csv:company customers.parquet:name --key id\n" +
			"  gbkmv match new.csv old.csv --column title --within year --top 3 --threshold 0.5",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			spell := spelling(&opts)
			err := errors.Join(opts.Check(spell), out.chooseFormat())
			if err != nil {
				return usageError{err}
			}
			for i, chosen := range []*string{&opts.QueryColumn, &opts.RecordColumn} {
				if *chosen == "" {
					args[i], *chosen = source.CutColumn(args[i], os.Stat)
				}
			}
			if args[0] == "-" && args[1] == "-" {
				return usageError{errors.New("only one of the tables can come from standard input")}
			}
			return in.withTables(cmd.Context(), args[:1], func(queries *source.Set) error {
				return in.withTables(cmd.Context(), args[1:], func(records *source.Set) error {
					job, err := match.NewJob(queries, records, opts, spell)
					if err == nil && typesFile != "" {
						err = writeTypes(typesFile, job.Columns())
					}
					if err != nil {
						return err
					}
					headings := matchHeadings(job.Columns())
					return out.writeRows(headings, func(write func([]any) error) error {
						row := make([]any, len(headings))
						return job.Run(cmd.Context(), in.options.Threads, func(p match.Pair) error {
							row[0], row[1], row[2], row[3] = keyCell(p.Query, headings[0]), keyCell(p.Record, headings[1]), p.Score, p.Containment
							return write(row)
						})
					})
				})
			})
		},
	}
	addOptions(cmd, &opts)
	// Python casts the keys back to the types that the result's format lacks.
	cmd.Flags().StringVar(&typesFile, "types", "", "write the SQL types of the result's columns to this file")
	_ = cmd.Flags().MarkHidden("types")
	out.addFlags(cmd, report.RowFormats())
	in.addFlags(cmd)
	return cmd
}

func writeTypes(path string, columns []frontend.Column) error {
	text, err := json.Marshal(columns)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}

// matchHeadings stores a key as its text where the formats have no type that holds it.
func matchHeadings(columns []frontend.Column) []rows.Column {
	headings := headingsOf(columns)
	for i, c := range columns {
		switch c.Type {
		case "TINYINT", "SMALLINT", "INTEGER", "UTINYINT", "USMALLINT", "UINTEGER":
			headings[i].Type = rows.Int
		case "UUID":
			headings[i].Type = rows.UUID
		}
		if headings[i].Type == rows.Inferred {
			headings[i].Type = rows.Text
		}
	}
	return headings
}

func keyCell(key match.Key, heading rows.Column) any {
	v := key.Vector()
	if heading.Type == rows.Text {
		return v.Text(0)
	}
	return rows.Cell(&v, 0)
}
