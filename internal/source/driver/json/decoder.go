package json

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
	"github.com/gbkmv/gbkmv/internal/source/locate/unpack"
)

// A decoder is one pass over some JSON.
type decoder struct {
	*jsontext.Decoder
	*reading
	guard   *unpack.Guard
	scratch []byte

	arrays  int  // at the top level, or in place of rows
	scalars bool // some row is, or holds, a value with no name
}

// decode runs one pass, and gives a syntax error its line.
func (r *reading) decode(open Opener, pass func(*decoder) error) error {
	text, err := open()
	if err != nil {
		return err
	}
	defer text.Close()
	guard := &unpack.Guard{Reader: text, Limit: grid.MaxRowBytes}
	err = pass(&decoder{reading: r, guard: guard, Decoder: newDecoder(guard)})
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

// sequence makes a row of each top-level value, in text that is known to be valid.
func (d *decoder) sequence(row func() error) error {
	for d.PeekKind() != 0 {
		if err := row(); err != nil {
			return err
		}
	}
	return nil
}
