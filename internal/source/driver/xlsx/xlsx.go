package xlsx

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/delimited"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

func init() { driver.Register(excel{}) }

type excel struct{}

func (excel) Format() driver.Format {
	// A workbook is a zip archive, so that driver sees it first.
	return driver.Format{Name: "xlsx", Extensions: []string{".xlsx", ".xlsm"}}
}

func (excel) Read(ctx context.Context, in *driver.Input) error { return Read(ctx, in) }

// Read makes a table of each sheet that has anything on it. A lone one is named for the file.
func Read(ctx context.Context, in *driver.Input) error {
	book, err := Open(ctx, in.Local)
	if err != nil {
		return err
	}
	defer book.Close()
	var all []driver.Entry
	for _, name := range book.Sheets {
		all = append(all, driver.Entry{Name: name})
	}
	empty := 0
	for _, entry := range in.Choose(all) {
		sheet, err := readSheet(ctx, in, book, entry.Name)
		if err == nil {
			_, err = in.AddSheet(ctx, entry, sheet, driver.Call{Function: "read_xlsx", Options: "sheet = " + quote.String(entry.Name)})
		}
		if errors.Is(err, grid.ErrEmpty) {
			empty++
		} else if err != nil && in.Fail(ctx, entry, err) != nil {
			return ctx.Err()
		}
	}
	if empty == len(all) {
		return delimited.ErrEmpty
	}
	if len(all)-empty == 1 && len(in.Tables) == 1 {
		in.Tables[0].NamedForFile = true
	}
	return nil
}

// readSheet copies a sheet to a temporary CSV file, so that its title, header and cells are judged as a CSV's are.
func readSheet(ctx context.Context, in *driver.Input, book *Workbook, name string) (*grid.Sheet, error) {
	copied, err := in.Temp.Create(".csv")
	if err != nil {
		return nil, err
	}
	layout := in.Layout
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
