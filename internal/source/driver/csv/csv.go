// Package csv reads delimited text. Package delimited does the parsing.
package csv

import (
	"bytes"
	"context"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid/delimited"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(text{}) }

type text struct{}

func (text) Format() driver.Format {
	return driver.Format{
		Name: "CSV", Extensions: []string{".csv", ".tsv", ".tab", ".psv", ".tbl"}, Single: true,
		Text: func([]byte) bool { return false }, // it has no sign of its own, and takes the text that is left
	}
}

func (text) Read(ctx context.Context, in *driver.Input) error { return read(ctx, in, in.Layout) }

func read(ctx context.Context, in *driver.Input, layout delimited.Options) error {
	file, err := delimited.Open(ctx, in.OpenText, layout)
	if err != nil {
		return err
	}
	part := guess(ctx, in, file)
	if part == nil {
		part, err = in.Survey(ctx, file.Sheet)
		file, part, err = bestReading(ctx, in, file, part, err)
	}
	if err != nil {
		return err
	}
	if file.RefutesRowNames() {
		layout.RowNames = new(false)
		return read(ctx, in, layout)
	}
	t, err := in.AddPart(part, driver.Entry{})
	if err == nil {
		t.Private = file
	}
	return err
}

// guess puts off the first pass over a large file. It returns nil for any other.
func guess(ctx context.Context, in *driver.Input, file *delimited.File) *driver.Part {
	if in.GuessAbove == 0 || in.Size <= in.GuessAbove {
		return nil
	}
	part := in.Guess(ctx, file.Sheet, file.Sample())
	if part == nil {
		return nil
	}
	part.Call = readCSV(in, file)
	part.Finish = func(ctx context.Context, passErr error) (*driver.Part, error) {
		_, best, err := bestReading(ctx, in, file, part, passErr)
		return best, err
	}
	return part
}

// bestReading takes the outcome of a first pass, and tries other rules for quotes if that gives reason to.
func bestReading(ctx context.Context, in *driver.Input, file *delimited.File, part *driver.Part, passErr error) (*delimited.File, *driver.Part, error) {
	for _, layout := range file.Rivals(passErr) {
		rival, err := delimited.Open(ctx, in.OpenText, layout)
		if err != nil {
			continue
		}
		rivalPart, err := in.Survey(ctx, rival.Sheet)
		if err == nil && rival.IsTidy() {
			file, part, passErr = rival, rivalPart, nil
			break
		}
	}
	if passErr == nil {
		part.Call = readCSV(in, file)
	}
	return file, part, passErr
}

// readCSV has DuckDB read the file as it was read here.
func readCSV(in *driver.Input, file *delimited.File) driver.Call {
	// Names by position keep the query right whatever DuckDB would make of the header.
	columns := driver.DistinctNames(file.Sheet.Names())
	for i, name := range columns {
		columns[i] = quote.String(name) + ": 'VARCHAR'"
	}
	options := file.ReadCSVOptions(quote.String) + ", columns = {" + strings.Join(columns, ", ") + "}"
	if bytes.HasPrefix(in.FirstBytes, []byte("\xFF\xFE")) {
		options += ", encoding = 'utf-16'"
	}
	return driver.Call{Function: "read_csv", Options: options}
}
