package source

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/delimited"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/jsonrows"
	"github.com/gbkmv/gbkmv/internal/source/xlsx"
)

// A textLayout is how a delimited file was read, and the means to read it otherwise.
type textLayout struct {
	*delimited.File
	open delimited.Opener
}

func (s *Set) readDelimited(ctx context.Context, f *file, open delimited.Opener, layout delimited.Options) error {
	try := func(layout delimited.Options) (*delimited.File, *sheetPart, error) {
		text, err := delimited.Open(ctx, open, layout)
		if err != nil {
			return nil, nil, err
		}
		part, err := s.survey(ctx, f, text.Sheet)
		return text, part, err
	}
	text, part, err := try(layout)
	if text == nil {
		return err
	}
	for _, rival := range text.Rivals(err) {
		if other, otherPart, otherErr := try(rival); otherErr == nil && other.IsTidy() {
			text, part, err = other, otherPart, nil
			break
		}
	}
	if err != nil {
		return err
	}
	// Names by position keep the query right whatever DuckDB would make of the header.
	names := make([]string, len(part.Headers))
	for i, name := range distinctNames(headerNames(part.Headers)) {
		names[i] = QuoteString(name) + ": 'VARCHAR'"
	}
	part.text = &textLayout{text, open}
	part.origin = origin{"read_csv", text.ReadCSVOptions(QuoteString) + ", columns = {" + strings.Join(names, ", ") + "}"}
	if f.utf16 {
		part.origin.options += ", encoding = 'utf-16'"
	}
	return s.addPart(part, grid.Entry{})
}

func headerNames(headers []grid.Header) []string {
	names := make([]string, len(headers))
	for i, header := range headers {
		names[i] = header.Name
	}
	return names
}

func (s *Set) readJSON(ctx context.Context, f *file, open delimited.Opener, lines bool) error {
	entries, notes, err := jsonrows.Read(func() (io.ReadCloser, error) { return open(ctx) }, lines, s.opts.Spelling, s.newSpool)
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
	layout.Delimiter, layout.Quote = ',', '"'
	var notes []grid.Note
	layout.Width, notes, err = book.WriteCSV(ctx, name, copied)
	if err := errors.Join(err, copied.Close()); err != nil {
		return nil, err
	}
	text, err := delimited.Open(ctx, func(context.Context) (io.ReadCloser, error) { return os.Open(copied.Name()) }, layout)
	if err != nil {
		return nil, err
	}
	ownNotes := text.Sheet.Notes
	text.Sheet.Notes = func() []grid.Note { return append(notes, ownNotes()...) }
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
