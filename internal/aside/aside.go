// Package aside reads the files that go with the tables of a search and are none of them: saved keys, and queries.
package aside

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Reader reads under the rules of one front end.
type Reader struct {
	// Locate, unless nil, says where a file or folder is, or refuses it.
	Locate func(path string) (string, error)
	// Open opens sources in a private database.
	Open func(ctx context.Context, names []string, opts source.Options) (set *source.Set, release func() error, err error)
	// Snapshots are tables that the caller has handed over as Arrow IPC. Each stands for the file of its name.
	Snapshots map[string][]byte
}

// Path returns the path by which a file or folder may be read.
func (r Reader) Path(name string) (string, error) {
	if r.Locate == nil {
		return name, nil
	}
	return r.Locate(name)
}

// Has reports whether a name is that of a snapshot, or of a file or folder that may be read.
func (r Reader) Has(name string) bool {
	path, err := r.Path(name)
	if err == nil {
		_, err = os.Stat(path)
	}
	return err == nil || r.Snapshots[name] != nil
}

// WithTables opens a snapshot, or else a path that Path has given, for the length of use.
func (r Reader) WithTables(ctx context.Context, name string, use func([]*source.Table) error) error {
	opts := source.Options{Strict: true, NoValues: true}
	if snapshot := r.Snapshots[name]; snapshot != nil {
		opts.Arrow = [][]byte{snapshot}
		opts.Names = []string{name}
	}
	set, release, err := r.Open(ctx, []string{name}, opts)
	if err != nil {
		return err
	}
	return errors.Join(use(set.Tables), release())
}

// EachRow visits a table's first rows in order, or with 0 all of them in any order. It gives the cells of the given
// columns, or with none of all, as column.Vector.Value does. Calls of visit do not overlap.
func EachRow(ctx context.Context, t *source.Table, firstRows int, columns []int, visit func(cells []any)) error {
	var mutex sync.Mutex
	newSink := func() func([]column.Vector) error {
		return func(vectors []column.Vector) error {
			mutex.Lock()
			defer mutex.Unlock()
			for row := range vectors[0].Len {
				cells := make([]any, len(vectors))
				for i := range vectors {
					cells[i] = vectors[i].Value(row)
				}
				visit(cells)
			}
			return nil
		}
	}
	if firstRows == 0 {
		return t.Scan(ctx, columns, newSink)
	}
	return t.Head(ctx, firstRows, columns, newSink)
}

// Text spells a cell, and NULL as "".
func Text(cell any) string {
	if cell == nil {
		return ""
	}
	return fmt.Sprint(cell)
}
