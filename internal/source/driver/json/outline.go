package json

import (
	"errors"
	"io"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// An outline is what a quick pass shows of a file's shape.
type outline struct {
	// These are for a file that is a single object.
	alone  bool
	tables []string // the members that are arrays of objects
	others []string

	// isOpen says that the file may have another layout than records, which it takes the whole document to tell.
	isOpen bool
}

// read takes each top-level object for a row if lines is set, even if there is only one.
func (o *outline) read(d *decoder, lines bool) error {
	switch kind := d.PeekKind(); {
	case kind == '[':
		return o.readArray(d, lines)
	case kind != '{' || lines:
		return nil
	}
	var isNested, hasRows bool
	err := d.each(func() error {
		text, err := d.scalar()
		if err != nil {
			return err
		}
		name := string(text)
		kind := d.PeekKind()
		hasRecords := false
		switch kind {
		case '[':
			elements := 0
			mayList := false // tables, each in an envelope
			err = d.each(func() error {
				elements++
				hasRecords = hasRecords || d.PeekKind() == '{'
				hasRows = hasRows || d.PeekKind() == '['
				if d.PeekKind() != '{' || elements > maxTables {
					return d.skip()
				}
				e, err := d.envelope()
				mayList = mayList || e.hasArray && e.members <= maxEnvelopeMembers
				return err
			})
			hasRows = hasRows || mayList && elements <= maxTables
		case '{':
			looked := false
			err = d.each(func() error {
				key, err := d.scalar()
				if err != nil {
					return err
				}
				hasRows = hasRows || !looked && idLike.Match(key)
				looked = true
				return d.skip()
			})
		default:
			err = d.skip()
		}
		isNested = isNested || kind == '[' || kind == '{' || idLike.MatchString(name)
		switch {
		case hasRecords && len(o.tables) == grid.MaxColumns:
			return grid.ErrTooWide
		case hasRecords:
			o.tables = append(o.tables, name)
		case len(o.others) < grid.MaxColumns:
			o.others = append(o.others, name)
		}
		return err
	})
	o.isOpen = hasRows || isNested && len(o.tables) == 0
	o.alone = err == nil && errors.Is(d.step(), io.EOF)
	if !o.alone {
		*o = outline{}
	}
	return err
}

// readArray looks for rows that are arrays, or for the envelopes of a dump. Most arrays soon show that they are neither.
func (o *outline) readArray(d *decoder, lines bool) error {
	if err := d.step(); err != nil {
		return err
	}
	if d.PeekKind() != '{' {
		o.isOpen = true
		return nil
	}
	tags := map[string]bool{}
	var latest envelope
	isTagged := true
	hasLists := false
	for n := 0; !lines && d.PeekKind() == '{'; n++ {
		e, err := d.envelope()
		if err != nil {
			return err
		}
		if n == 0 && d.PeekKind() == '[' {
			o.isOpen = true // the rows may follow an object about them
			return nil
		}
		isTagged = isTagged && e.hasObject && (e.tag == latest.tag || !tags[e.tag]) && len(tags) <= maxTables
		hasLists = (hasLists || e.hasArray) && n < maxTables
		if e.members > maxEnvelopeMembers || !isTagged && n >= maxTables {
			return nil
		}
		tags[e.tag] = true
		latest = e
	}
	o.isOpen = hasLists || isTagged && len(tags) > 1
	return nil
}

// An envelope is the shape of an element of an array.
type envelope struct {
	members             int
	tag                 string // its first string
	hasObject, hasArray bool
}

func (d *decoder) envelope() (e envelope, err error) {
	err = d.each(func() error {
		if err := d.step(); err != nil {
			return err
		}
		kind := d.PeekKind()
		e.members++
		e.hasObject = e.hasObject || kind == '{'
		e.hasArray = e.hasArray || kind == '['
		if kind != '"' || e.tag != "" {
			return d.skip()
		}
		text, err := d.scalar()
		e.tag = string(text)
		return err
	})
	return e, err
}
