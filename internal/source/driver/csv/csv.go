// Package csv reads delimited text. Package delimited does the parsing.
package csv

import (
	"bytes"
	"context"
	"math"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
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
	file, err := open(ctx, in, layout)
	if err != nil {
		return err
	}
	kept := memoryOf(in, file)
	part := kept.recall()
	if part == nil {
		part = guess(ctx, in, file, kept)
	}
	if part == nil {
		if part, err = in.Survey(ctx, file.Sheet); err == nil {
			kept.keep(part)
		}
	}
	if err != nil || part.Finish == nil {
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
func guess(ctx context.Context, in *driver.Input, file *delimited.File, kept memory) *driver.Part {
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
		if err == nil && best == part { // a file that is read in another way must be guessed again, as in a fresh run
			kept.keep(part)
		}
		return best, err
	}
	return part
}

// bestReading takes the outcome of a first pass, and tries another encoding or other rules for quotes if that gives reason to.
func bestReading(ctx context.Context, in *driver.Input, file *delimited.File, part *driver.Part, passErr error) (*delimited.File, *driver.Part, error) {
	if file.HasStrayBytes() && in.SettleEncoding(ctx, math.MaxInt64) { // the first of them came late
		var err error
		file, err = open(ctx, in, file.Options())
		if err != nil {
			return nil, nil, err
		}
		part, passErr = in.Survey(ctx, file.Sheet)
	}
	for _, layout := range file.Rivals(passErr) {
		rival, err := open(ctx, in, layout)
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
	query := file.Query(driver.DistinctNames(file.Sheet.Names()), quote.String, quote.Name)
	if bytes.HasPrefix(in.FirstBytes, []byte("\xFF\xFE")) {
		query.Options += ", encoding = 'utf-16'"
	} else if name := in.DetectedEncoding(); name != "" {
		query.Options += ", encoding = " + quote.String(name) // which takes DuckDB's encodings extension
	}
	return driver.Call{Function: "read_csv", Options: query.Options, Before: query.Before, After: query.After}
}

// open finds a file's layout, and adds what is known of its encoding to its notes.
func open(ctx context.Context, in *driver.Input, layout delimited.Options) (*delimited.File, error) {
	file, err := delimited.Open(ctx, in.OpenText, layout)
	if err != nil {
		return nil, err
	}
	own := file.Sheet.Notes
	file.Sheet.Notes = func() []grid.Note { return append(in.EncodingNotes(), own()...) }
	return file, nil
}

// IsTable reports whether a file of text has the shape of a table.
func IsTable(ctx context.Context, in *driver.Input) bool {
	file, err := delimited.Open(ctx, in.OpenText, in.Layout)
	return err == nil && file.IsTable(ctx)
}
