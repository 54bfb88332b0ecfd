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
	try := func(layout delimited.Options) (*delimited.File, *driver.Part, error) {
		file, err := delimited.Open(ctx, in.OpenText, layout)
		if err != nil {
			return nil, nil, err
		}
		part, err := in.Survey(ctx, file.Sheet)
		return file, part, err
	}
	file, part, err := try(layout)
	if file == nil {
		return err
	}
	for _, rival := range file.Rivals(err) {
		if other, otherPart, otherErr := try(rival); otherErr == nil && other.IsTidy() {
			file, part, err = other, otherPart, nil
			break
		}
	}
	if err != nil {
		return err
	}
	if file.RefutesRowNames() {
		layout.RowNames = new(false)
		return read(ctx, in, layout)
	}
	part.Call = readCSV(in, file)
	t, err := in.AddPart(part, driver.Entry{})
	if err == nil {
		t.Private = file
	}
	return err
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
