package json

import (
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
}

// A flattener writes rows of JSON to a spool.
type flattener struct {
	*decoder
	spool     *grid.Spool
	paths     []*path
	nameBytes int
}

// table spools the rows that rows leads to.
func (d *decoder) table(newSpool func() (*grid.Spool, error), rows func(row func() error) error) (*grid.Sheet, error) {
	spool, err := newSpool()
	if err != nil {
		return nil, err
	}
	f := &flattener{decoder: d, spool: spool}
	root := &path{name: "value", column: -1}
	err = rows(func() error {
		if d.PeekKind() == '[' {
			d.arrays++
		}
		if err := f.value(root, false); err != nil {
			return err
		}
		return spool.EndRow()
	})
	if err != nil {
		return nil, err
	}
	if len(spool.Headers) == 0 {
		return nil, ErrEmpty
	}
	d.scalars = root.filled
	// A null in place of an object makes no column. One with no name and no values is dropped.
	for _, p := range append(f.paths, root) {
		if p.column >= 0 && !p.filled && len(p.members) > 0 {
			spool.Headers[p.column].Name = ""
		}
	}
	return spool.Finish()
}

func (f *flattener) value(at *path, inList bool) error {
	kind := f.PeekKind()
	switch kind {
	case '{':
		return f.each(func() error {
			member, err := f.member(at)
			if err != nil {
				return err
			}
			return f.value(member, inList)
		})
	case '[':
		if at.members == nil {
			f.addColumn(at, true) // it may stay empty
		}
		return f.each(func() error { return f.value(at, true) })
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

// member reads a name, and finds or makes its path.
func (f *flattener) member(of *path) (*path, error) {
	name, err := f.scalar()
	if err != nil {
		return nil, err
	}
	if member, ok := of.members[string(name)]; ok {
		return member, nil
	}
	if len(f.paths) == grid.MaxColumns {
		return nil, grid.ErrTooWide
	}
	member := &path{name: string(name), column: -1, nested: true}
	if of.nested {
		member.name = of.name + "." + member.name
	}
	f.nameBytes += len(member.name)
	if f.nameBytes > grid.MaxRowBytes {
		return nil, fmt.Errorf("the names of its columns are longer than the limit of %d MiB", grid.MaxRowBytes>>20)
	}
	if of.members == nil {
		of.members = map[string]*path{}
	}
	of.members[string(name)] = member
	f.paths = append(f.paths, member)
	return member, nil
}
