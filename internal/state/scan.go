package state

import (
	"context"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/source"
)

// scan has a group read, and makes the named entries of the frames that are given to keep. It reports whether the
// group's files still have their stamps.
func (f *Folder) scan(t *table, g *group, names []string, read func(keep func(entry int, frame []byte)) error) (isSettled bool, err error) {
	var writers []*writer
	for i := 0; g.id != "" && i < len(names); i++ {
		writers = append(writers, &writer{folder: f, name: names[i]})
	}
	err = read(func(entry int, frame []byte) {
		if writers != nil {
			writers[entry].add(frame)
		}
	})
	changed := f.firstChanged(g.stamps)
	for _, w := range writers {
		w.end(err == nil && changed == nil)
	}
	// A database is read from a copy or under a lock, so its counts are right, though not for its stamp.
	if err == nil && changed != nil && !changed.isDatabase {
		err = source.Failure{Path: t.Path, Err: fmt.Errorf("%s changed while it was being read", changed.path)}
	}
	return changed == nil, err
}

// Parts hands take, for each group of a table's pieces, the parts that read makes of it. It calls read only for the groups
// whose parts are not kept under the key. Calls of emit must not overlap.
func (f *Folder) Parts(ctx context.Context, from *source.Table, key string, take func(part []byte) error,
	read func(piece *source.Table, emit func(part []byte) error) error,
) error {
	t := f.newTable(from)
	for _, g := range t.groups {
		name := f.name(g.id, t.reading, key)
		isThere, err := f.read(name, take) // nothing is kept of a group without an id
		if !isThere && err == nil {
			_, err = f.scan(t, g, []string{name}, func(keep func(int, []byte)) error {
				piece, err := t.Only(ctx, g.pieces)
				if err != nil {
					return err
				}
				return read(piece, func(part []byte) error {
					keep(0, part)
					return take(part)
				})
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
