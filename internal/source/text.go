package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/delimited"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/jsonrows"
	"github.com/gbkmv/gbkmv/internal/source/xlsx"
)

func (s *Set) readDelimited(ctx context.Context, f *file, open delimited.Opener) error {
	text, err := delimited.Open(ctx, open, s.parsing.layout)
	if err != nil {
		return err
	}
	// Names by position keep the query right whatever DuckDB would make of the header.
	names := make([]string, len(text.Sheet.Headers))
	for i, header := range text.Sheet.Headers {
		names[i] = header.Name
	}
	for i, name := range distinctNames(names) {
		names[i] = QuoteString(name) + ": 'VARCHAR'"
	}
	types := strings.Join(names, ", ")
	options := fmt.Sprintf("auto_detect = false, header = %t, delim = %s, columns = {%s}", text.HasHeader, QuoteString(string(text.Delimiter())), types)
	if text.Skip > 0 {
		options += ", skip = " + strconv.FormatInt(text.Skip, 10)
	}
	return s.addSheet(ctx, f, grid.Entry{Sheet: text.Sheet}, origin{"read_csv", options + ", null_padding = true, strict_mode = false, parallel = false"})
}

func (s *Set) readJSON(ctx context.Context, f *file, open delimited.Opener, lines bool) error {
	entries, notes, err := jsonrows.Read(func() (io.ReadCloser, error) { return open(ctx) }, lines, s.newSpool)
	if err != nil {
		return err
	}
	f.notes = append(f.notes, notes...)
	if len(entries) == 1 {
		return s.addSheet(ctx, f, entries[0], origin{function: "read_json"})
	}
	return s.addEntries(ctx, f, s.filter.entries(f, entries), func(grid.Entry) origin { return origin{function: "read_json"} })
}

func (s *Set) newSpool() (*grid.Spool, error) {
	file, err := s.temp.create(".cells")
	return grid.NewSpool(file), err
}

// readWorkbook makes a table of each sheet that has anything on it. A lone one is named for the file.
func (s *Set) readWorkbook(ctx context.Context, f *file) error {
	book, err := xlsx.Open(ctx, f.local)
	if err != nil {
		return err
	}
	defer book.Close()
	var all, entries []grid.Entry
	for _, name := range book.Sheets {
		all = append(all, grid.Entry{Name: name})
	}
	empty := 0
	for _, entry := range s.filter.entries(f, all) {
		if entry.Sheet, entry.Err = s.readSheet(ctx, book, entry.Name); errors.Is(entry.Err, delimited.ErrEmpty) {
			empty++
		} else {
			entries = append(entries, entry)
		}
	}
	if empty == len(all) {
		return delimited.ErrEmpty
	}
	err = s.addEntries(ctx, f, entries, func(entry grid.Entry) origin {
		return origin{"read_xlsx", "sheet = " + QuoteString(entry.Name)}
	})
	if len(all)-empty == 1 && len(f.tables) == 1 {
		f.tables[0].label.lone = true
	}
	return err
}

func (s *Set) readSheet(ctx context.Context, book *xlsx.Workbook, name string) (*grid.Sheet, error) {
	copied, err := s.temp.create(".csv")
	if err != nil {
		return nil, err
	}
	layout := s.parsing.layout
	layout.Delimiter = ','
	layout.Width, err = book.WriteCSV(ctx, name, copied)
	if err := errors.Join(err, copied.Close()); err != nil {
		return nil, err
	}
	text, err := delimited.Open(ctx, func(context.Context) (io.ReadCloser, error) { return os.Open(copied.Name()) }, layout)
	if err != nil {
		return nil, err
	}
	return text.Sheet, nil
}

// addEntries adds the tables of a file that may hold several. One that cannot be read does not stop the others.
func (s *Set) addEntries(ctx context.Context, f *file, entries []grid.Entry, originOf func(grid.Entry) origin) error {
	for _, entry := range entries {
		err := entry.Err
		if err == nil {
			err = s.addSheet(ctx, f, entry, originOf(entry))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			f.failed = append(f.failed, Failure{place(f.path, entry.Schema, entry.Name), redactError(err, f.location)})
		}
	}
	return nil
}
