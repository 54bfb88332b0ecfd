package json

import (
	"bytes"
	"errors"
	"io"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// An outline is the shape of a file that is a single object.
type outline struct {
	alone    bool
	tables   []string // the members that are arrays of objects
	others   []string
	numbered int // of the others, the objects whose keys count rows
}

func (o *outline) read(d *decoder) error {
	if d.PeekKind() != '{' {
		return nil
	}
	err := d.each(func() error {
		text, err := d.scalar()
		if err != nil {
			return err
		}
		name, rows := string(text), false
		if d.PeekKind() == '[' {
			err = d.each(func() error {
				rows = rows || d.PeekKind() == '{'
				return d.skip()
			})
		} else if d.PeekKind() == '{' {
			var keyed bool
			keyed, err = d.skipNumbered()
			if keyed {
				o.numbered++
			}
		} else {
			err = d.skip()
		}
		if rows {
			o.tables = append(o.tables, name)
		} else {
			o.others = append(o.others, name)
		}
		if len(o.tables)+len(o.others) > grid.MaxColumns {
			return grid.ErrTooWide
		}
		return err
	})
	o.alone = err == nil && errors.Is(d.step(), io.EOF)
	if !o.alone {
		*o = outline{}
	}
	if o.numbered > 0 && o.numbered == len(o.others) && len(o.tables) == 0 {
		return errors.New(`holds an object for each column, as pandas writes by default; save it with orient="records"`)
	}
	return err
}

// skipNumbered passes over an object, and reports whether it has keys and all are whole numbers.
func (d *decoder) skipNumbered() (bool, error) {
	keys, numbers := 0, 0
	err := d.each(func() error {
		key, err := d.scalar()
		keys++
		if err != nil {
			return err
		}
		if len(bytes.Trim(key, "0123456789")) == 0 {
			numbers++
		}
		return d.skip()
	})
	return keys > 0 && numbers == keys, err
}
