// Package json reads JSON as rows. Records are streamed: JSON Lines, an array of objects, or an object that wraps such
// arrays. A document with another layout is held in memory, and rewritten as records.
//
// Each path to a scalar is a column, and a column under an array holds lists. Numbers keep their spelling, so that
// a long id loses no digit.
package json

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// ErrEmpty is the error for JSON that holds no column.
var ErrEmpty = fmt.Errorf("%w: it has no rows and so no columns", grid.ErrEmpty)

// An Opener returns the text of a file from its start.
type Opener = func() (io.ReadCloser, error)

// An array is the rows of one table, with the name of the member that holds them.
type array struct {
	driver.Entry
	Sheet *grid.Sheet
	Call  driver.Call
}

// A reading is what the passes over one file share.
type reading struct {
	// lines says that each top-level value is a row, even if there is only one.
	lines    bool
	newSpool func() (*grid.Spool, error)
	maps     mapSet

	// These start afresh when the file is read again.
	tables   int  // begun so far
	repaired bool // some text was not UTF-8
	notes    []grid.Note
}

// readArrays copies the rows of the text that open returns into spools.
func readArrays(open Opener, lines bool, spell message.Spelling, newSpool func() (*grid.Spool, error)) ([]array, []grid.Note, error) {
	r := &reading{lines: lines, newSpool: newSpool, maps: mapSet{}}
	arrays, err := r.readWithMaps(open)
	if err != nil && startsWord.MatchString(err.Error()) {
		arrays, err = r.readWithMaps(withoutNonFinite(open))
		r.notef("holds NaN or Infinity, which JSON does not allow; they were read as NULL")
	}
	if r.repaired {
		r.notes = append(r.notes, grid.Note{Kind: grid.AboutEncoding, Text: charset.Repaired(spell)})
	}
	return arrays, r.notes, err
}

func (r *reading) notef(format string, args ...any) {
	r.notes = append(r.notes, grid.Notef(grid.AboutJSON, format, args...))
}

// readWithMaps reads the file again for as long as that shows more maps.
func (r *reading) readWithMaps(open Opener) ([]array, error) {
	const mostPasses = 50
	for range mostPasses {
		r.tables = 0
		r.notes = nil
		arrays, err := r.read(open)
		if !errors.Is(err, errFoundMaps) {
			return arrays, err
		}
	}
	return nil, errors.New("has too many objects whose keys vary from row to row; save each of its tables as a file")
}

func (r *reading) read(open Opener) (arrays []array, err error) {
	var outline outline
	if err := r.decode(open, func(d *decoder) error { return outline.read(d, r.lines) }); err != nil {
		return nil, err
	}
	if outline.isOpen {
		arrays, err = r.readDocument(open)
		if arrays != nil || err != nil {
			return arrays, err
		}
	}
	err = r.decode(open, func(d *decoder) (err error) {
		if len(outline.tables) > 0 {
			arrays, err = d.wrapped(outline.tables)
			r.notePassed(arrays, outline.others)
			return err
		}
		sheet, selection, err := d.table(d.topLevel)
		arrays = []array{{Sheet: sheet, Call: callForRecords(selection)}}
		if d.scalars && d.arrays > 1 {
			r.notef("its rows are arrays, not objects, so all their values were read as one column")
		}
		if outline.alone {
			r.notef("holds a single object and no array of objects, so it was read as one row")
		}
		return err
	})
	if outline.alone && errors.Is(err, grid.ErrTooWide) {
		err = fmt.Errorf("%w; rows are looked for inside objects only in a file of up to %d MiB, so save them as JSON Lines", err, maxDocumentBytes>>20)
	}
	return arrays, err
}

func (r *reading) notePassed(arrays []array, passed []string) {
	var names []string
	for _, a := range arrays {
		names = append(names, a.Name)
	}
	switch others := strings.Join(passed, ", "); {
	case len(passed) == 0:
	case slices.Equal(names, []string{""}):
		r.notef("read its rows, and passed over %.200s", others)
	default:
		r.notef("read the rows under %q, and passed over %.200s", names, others)
	}
}

// readDocument returns nil if the file has none of the layouts that take the whole document to tell.
func (r *reading) readDocument(open Opener) (arrays []array, err error) {
	document, isSequence, err := load(open)
	if document == nil {
		return nil, err
	}
	found := findTables(*document, isSequence)
	for _, table := range found.tables {
		lines := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(table.lines)), nil }
		err := r.decode(lines, func(d *decoder) error {
			sheet, selection, err := d.table(d.sequence)
			arrays = append(arrays, array{table.Entry, sheet, call(selection, table.rowsSQL, int64(len(document.text)), isSequence)})
			return err
		})
		if err != nil {
			return nil, err
		}
		if table.note != "" {
			r.notef("%s", table.note)
		}
	}
	if arrays != nil {
		r.notePassed(arrays, found.passed)
	}
	return arrays, nil
}

func (d *decoder) wrapped(tables []string) (arrays []array, err error) {
	var selections []string
	err = d.each(func() error {
		text, err := d.scalar()
		if err != nil {
			return err
		}
		entry := driver.Entry{Name: string(text)}
		if !slices.Contains(tables, entry.Name) || d.PeekKind() != '[' {
			return d.skip()
		}
		sheet, selection, err := d.table(d.each)
		arrays = append(arrays, array{Entry: entry, Sheet: sheet})
		selections = append(selections, selection)
		return err
	})
	for i, a := range arrays {
		arrays[i].Call = call(selections[i], recordsSQL(below("", a.Name)), d.InputOffset(), false)
	}
	return arrays, err
}
