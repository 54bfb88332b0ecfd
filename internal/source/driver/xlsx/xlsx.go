package xlsx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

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

// A piece is the part of a sheet that is one table.
type piece struct {
	sheet string
	// table is set for one of several named tables on the sheet.
	table *namedTable
}

// Read makes a table of each sheet that has anything on it, or of each table on a sheet that has several. A lone one
// is named for the file.
func Read(ctx context.Context, in *driver.Input) error {
	book, err := Open(ctx, in.Local)
	if err != nil {
		return err
	}
	defer book.Close()
	var all []driver.Entry
	pieces := map[driver.Entry]piece{}
	for _, sheet := range book.Sheets {
		tables := book.tablesOn(sheet)
		if len(tables) < 2 {
			all = append(all, driver.Entry{Name: sheet})
			pieces[all[len(all)-1]] = piece{sheet: sheet}
			continue
		}
		for _, table := range tables {
			all = append(all, driver.Entry{Schema: sheet, Name: table.name})
			pieces[all[len(all)-1]] = piece{sheet, &table}
		}
	}
	empty := 0
	for _, entry := range in.Choose(all) {
		err := addPiece(ctx, in, book, entry, pieces[entry])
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

func addPiece(ctx context.Context, in *driver.Input, book *Workbook, entry driver.Entry, p piece) error {
	c := copier{in: in, book: book, sheet: p.sheet, within: wholeSheet, layout: in.Layout}
	if p.table != nil {
		c.within = p.table.area
		c.layout.Header = &p.table.hasHeader
		c.layout.Skip = new(0)
	}
	if err := c.copy(ctx, nil); err != nil {
		return err
	}
	merged := c.found.merged
	if merged != nil {
		if err := c.copy(ctx, merged); err != nil {
			return err
		}
	}
	note := grid.Notef(grid.AboutOtherRows, "%s: read its named tables, and passed over %d cells outside them or in their totals", p.sheet, c.found.outside)
	if c.found.outside > 0 && !slices.Contains(in.Notes, note) {
		in.Notes = append(in.Notes, note)
	}
	blocks := c.found.blocks()
	if p.table != nil || blocks == nil || in.Layout.Skip != nil { // whoever counts the rows above means one table
		return c.add(ctx, entry)
	}
	in.Notef(grid.AboutParts, "%s: was read as %d tables, in %v; to read it as one, give %s", p.sheet, len(blocks), blocks, in.Spelling.Of("Skip", 0))
	for i, block := range blocks {
		c.within = block
		if i > 0 {
			entry = driver.Entry{Schema: p.sheet, Name: fmt.Sprint(p.sheet, "_", i+1)}
		}
		if err := c.copy(ctx, merged); err != nil {
			return err
		}
		if err := c.add(ctx, entry); err != nil {
			return err
		}
	}
	return nil
}

// A copier copies an area of a sheet to a temporary CSV file, so that its title, header and cells are judged as a
// CSV's are.
type copier struct {
	in     *driver.Input
	book   *Workbook
	sheet  string
	within area
	layout delimited.Options

	path  string
	found *copied
}

func (c *copier) copy(ctx context.Context, merged []area) error {
	file, err := c.in.Temp.Create(".csv")
	if err != nil {
		return err
	}
	c.path = file.Name()
	c.found, err = c.book.writeCSV(ctx, c.sheet, c.within, merged, file)
	return errors.Join(err, file.Close())
}

// add makes a table of the latest copy.
func (c *copier) add(ctx context.Context, entry driver.Entry) error {
	if c.found.width == 0 {
		return delimited.ErrEmpty
	}
	layout := c.layout
	layout.Delimiter = ','
	layout.Quote = '"'
	layout.Width = c.found.width
	path := c.path
	text, err := delimited.Open(ctx, func(context.Context) (io.ReadCloser, error) { return os.Open(path) }, layout)
	if err != nil {
		return err
	}
	if n := c.found.unsolved; n > 0 {
		c.in.Notef(grid.AboutFormulas, "%s: %d of its formulas have no saved result, and were read as NULL; open the workbook and save it", entry.Name, n)
	}
	call := driver.Call{Function: "read_xlsx", Options: "sheet = " + quote.String(c.sheet)}
	if c.within != wholeSheet {
		shown := c.within
		shown.top = max(shown.top, text.LinesAbove()+1)
		call.Options += ", range = " + quote.String(shown.String())
	}
	_, err = c.in.AddSheet(ctx, entry, text.Sheet, call)
	return err
}
