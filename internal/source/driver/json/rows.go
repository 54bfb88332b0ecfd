// Package json reads JSON as rows: JSON Lines, an array of objects, or an object that wraps such arrays.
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
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// ErrEmpty is the error for JSON that holds no column.
var ErrEmpty = fmt.Errorf("%w: it has no rows and so no columns", grid.ErrEmpty)

// An Opener returns the text of a file from its start.
type Opener = func() (io.ReadCloser, error)

// An array is the rows of one table, with the name of the member that holds them.
type array struct {
	Name  string
	Sheet *grid.Sheet
}

// readArrays copies the rows of the text that open returns into spools. lines says that each top-level value is a row,
// even if there is only one.
func readArrays(open Opener, lines bool, spell message.Spelling, newSpool func() (*grid.Spool, error)) (arrays []array, notes []grid.Note, err error) {
	arrays, notes, err = read(open, lines, spell, newSpool)
	if err != nil && startsWord.MatchString(err.Error()) {
		arrays, notes, err = read(withoutNonFinite(open), lines, spell, newSpool)
		notes = append(notes, grid.Notef(grid.AboutJSON, "holds NaN or Infinity, which JSON does not allow; they were read as NULL"))
	}
	return arrays, notes, err
}

func read(open Opener, lines bool, spell message.Spelling, newSpool func() (*grid.Spool, error)) (arrays []array, notes []grid.Note, err error) {
	var outline outline
	if !lines {
		err = decode(open, func(d *decoder) error { return outline.read(d) })
	}
	if err == nil {
		err = decode(open, func(d *decoder) (err error) {
			defer func() { notes = d.notes(spell) }()
			if len(outline.tables) == 0 {
				sheet, err := d.table(newSpool, d.topLevel)
				arrays = []array{{Sheet: sheet}}
				return err
			}
			arrays, err = d.wrapped(outline.tables, newSpool)
			return err
		})
	}
	switch {
	case outline.alone && len(outline.tables) == 0:
		notes = append(notes, grid.Notef(grid.AboutJSON, "holds a single object and no array of objects, so it was read as one row"))
	case len(outline.tables) > 0 && len(outline.others) > 0:
		notes = append(notes, grid.Notef(grid.AboutJSON, "read the rows under %q, and passed over %.200s", outline.tables, strings.Join(outline.others, ", ")))
	}
	return arrays, notes, err
}

type decoder struct {
	*jsontext.Decoder
	guard   *unpack.Guard
	scratch []byte

	repaired bool // some text was not UTF-8
	arrays   int  // at the top level, or in place of rows
	scalars  bool // some row is, or holds, a value with no name
}

func (d *decoder) notes(spell message.Spelling) (notes []grid.Note) {
	if d.repaired {
		notes = append(notes, grid.Note{Kind: grid.AboutEncoding, Text: charset.Repaired(spell)})
	}
	if d.scalars && d.arrays > 1 {
		notes = append(notes, grid.Notef(grid.AboutJSON, "its rows are arrays, not objects, so all their values were read as one column"))
	}
	return notes
}

// decode runs one pass, and gives a syntax error its line.
func decode(open Opener, pass func(*decoder) error) error {
	r, err := open()
	if err != nil {
		return err
	}
	defer r.Close()
	guard := &unpack.Guard{Reader: r, Limit: grid.MaxRowBytes}
	err = pass(&decoder{guard: guard, Decoder: jsontext.NewDecoder(guard, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))})
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if guard.Err != nil {
		return guard.Err
	}
	if !ok {
		return err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("its JSON ends in the middle of a value; the file may be cut short")
	}
	again, err := open()
	if err != nil {
		return err
	}
	defer again.Close()
	line := lineCounter(1)
	if _, err := io.Copy(&line, io.LimitReader(again, syntax.ByteOffset)); err != nil {
		return err
	}
	return fmt.Errorf("line %d is not valid JSON: %w", line, syntax.Err)
}

type lineCounter int

func (c *lineCounter) Write(p []byte) (int, error) {
	*c += lineCounter(bytes.Count(p, []byte{'\n'}))
	return len(p), nil
}

// step reads a bracket or a token that is not wanted.
func (d *decoder) step() error {
	d.guard.Pass()
	_, err := d.ReadToken()
	if err == nil && d.StackDepth() > grid.MaxDepth {
		return fmt.Errorf("nests deeper than the limit of %d levels", grid.MaxDepth)
	}
	return err
}

func (d *decoder) skip() error {
	for depth := d.StackDepth(); ; {
		if err := d.step(); err != nil || d.StackDepth() == depth {
			return err
		}
	}
}

// scalar reads a scalar's text, which is valid until the next call.
func (d *decoder) scalar() ([]byte, error) {
	d.guard.Pass()
	raw, err := d.ReadValue()
	if err != nil {
		return nil, err
	}
	if raw[0] != '"' {
		// In text, 1e5 is as likely a code. With a sign it is a number.
		if at := slices.IndexFunc(raw, func(c byte) bool { return c|0x20 == 'e' }); raw[0] <= '9' && at >= 0 && raw[at+1] >= '0' {
			d.scratch = append(append(append(d.scratch[:0], raw[:at+1]...), '+'), raw[at+1:]...)
			return d.scratch, nil
		}
		return raw, nil
	}
	if !utf8.Valid(raw) {
		raw, d.repaired = charset.Repair(raw), true
	}
	if bytes.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1], nil
	}
	d.scratch, _ = jsontext.AppendUnquote(d.scratch[:0], raw) // half a surrogate pair becomes U+FFFD
	return d.scratch, nil
}

// each calls item for every element of an array, or member of an object, whose opening bracket is next.
func (d *decoder) each(item func() error) error {
	if err := d.step(); err != nil {
		return err
	}
	for kind := d.PeekKind(); kind != ']' && kind != '}'; kind = d.PeekKind() {
		if err := item(); err != nil {
			return err
		}
	}
	return d.step()
}

// topLevel makes a row of each top-level value, or of each element of one that is an array.
func (d *decoder) topLevel(row func() error) error {
	for {
		var err error
		switch d.PeekKind() {
		case 0:
			err = d.step()
			if errors.Is(err, io.EOF) {
				return nil
			}
		case '[':
			d.arrays++
			err = d.each(row)
		default:
			err = row()
		}
		if err != nil {
			return err
		}
	}
}

func (d *decoder) wrapped(tables []string, newSpool func() (*grid.Spool, error)) (arrays []array, err error) {
	err = d.each(func() error {
		text, err := d.scalar()
		if err != nil {
			return err
		}
		entry := array{Name: string(text)}
		if !slices.Contains(tables, entry.Name) || d.PeekKind() != '[' {
			return d.skip()
		}
		entry.Sheet, err = d.table(newSpool, d.each)
		arrays = append(arrays, entry)
		return err
	})
	return arrays, err
}
