package json

import (
	"errors"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A path is a place in the rows, with arrays left out.
type path struct {
	name    string
	column  int // -1 until a scalar is met here
	filled  bool
	nested  bool // not the row itself
	members map[string]*path

	parent *path
	key    string // in the parent
	arrays int    // the most that were met here, one inside another

	spellings spellings

	uses    int // how often its parent had it
	objects int // how often it was an object with members
	// common is set for a map, and has the keys that are members all the same.
	common       map[string]bool
	keys, values *path
}

// A flattener writes rows of JSON to a spool.
type flattener struct {
	*decoder
	spool     *grid.Spool
	number    int // of the table in its file
	paths     []*path
	nameBytes int
}

// table spools the rows that rows leads to. It also returns the SQL that takes its columns from such a row.
func (d *decoder) table(rows func(row func() error) error) (_ *grid.Sheet, selection string, err error) {
	spool, err := d.newSpool()
	if err != nil {
		return nil, "", err
	}
	d.tables++
	f := &flattener{decoder: d, spool: spool, number: d.tables}
	root := &path{name: "value", column: -1}
	root.common = f.maps[f.placeOf(root)]
	f.paths = []*path{root}
	err = rows(func() error {
		if d.PeekKind() == '[' {
			d.arrays++
		}
		if err := f.value(root, false); err != nil {
			return err
		}
		return spool.EndRow()
	})
	if (err == nil || errors.Is(err, grid.ErrTooWide)) && f.findMaps() {
		err = errFoundMaps
	}
	if err != nil {
		return nil, "", err
	}
	if len(spool.Headers) == 0 {
		return nil, "", ErrEmpty
	}
	d.scalars = root.filled
	// A null in place of an object makes no column. One with no name and no values is dropped.
	for _, p := range f.paths {
		if p.column >= 0 && !p.filled && (len(p.members) > 0 || p.keys != nil) {
			spool.Headers[p.column].Name = ""
		}
	}
	selection = f.selection()
	sheet, err := spool.Finish()
	return sheet, selection, err
}

func (f *flattener) value(at *path, inList bool) error {
	kind := f.PeekKind()
	switch kind {
	case '{':
		return f.object(at, inList)
	case '[':
		return f.array(at, 1)
	}
	text, err := f.scalar()
	if err != nil {
		return err
	}
	f.addColumn(at, inList)
	mark := grid.Bare
	switch {
	case kind == 'n' && !inList:
		return nil
	case kind == 'n':
		return f.spool.Add(at.column, grid.Missing, nil)
	case kind == '"':
		mark = grid.String
	}
	at.filled = true
	at.spellings |= spellingOf(text, kind == '"')
	return f.spool.Add(at.column, mark, text)
}

func (f *flattener) addColumn(at *path, list bool) {
	if at.column < 0 {
		at.column = len(f.spool.Headers)
		f.spool.Headers = append(f.spool.Headers, grid.Header{Name: at.name})
	}
	if list {
		f.spool.Headers[at.column].List = true
	}
}

func (f *flattener) array(at *path, depth int) error {
	if at.members == nil {
		f.addColumn(at, true) // it may stay empty
	}
	at.arrays = max(at.arrays, depth)
	return f.each(func() error {
		if f.PeekKind() == '[' {
			return f.array(at, depth+1)
		}
		return f.value(at, true)
	})
}

func (f *flattener) object(at *path, inList bool) error {
	counted := false
	return f.each(func() error {
		key, err := f.scalar()
		if err != nil {
			return err
		}
		if !counted {
			at.objects++
			counted = true
		}
		member := at.members[string(key)]
		if member == nil && at.common != nil && !at.common[string(key)] {
			return f.entry(at, key)
		}
		if member == nil {
			member, err = f.newPath(at, string(key))
			if err != nil {
				return err
			}
			if at.members == nil {
				at.members = map[string]*path{}
			}
			at.members[member.key] = member
		}
		member.uses++
		return f.value(member, inList)
	})
}

func (f *flattener) newPath(of *path, key string) (*path, error) {
	if len(f.paths) > grid.MaxColumns {
		return nil, grid.ErrTooWide
	}
	p := &path{name: key, column: -1, nested: true, parent: of, key: key}
	if of.nested {
		p.name = of.name + "." + key
	}
	f.nameBytes += len(p.name)
	if f.nameBytes > grid.MaxRowBytes {
		return nil, fmt.Errorf("the names of its columns are longer than the limit of %d MiB", grid.MaxRowBytes>>20)
	}
	p.common = f.maps[f.placeOf(p)]
	f.paths = append(f.paths, p)
	return p, nil
}
