package json

import (
	"errors"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// An object whose keys are data, such as ids or dates, would give a column for every key. It is read as a map, with a
// list of keys and a list of values. Only the rows show which objects are such, so they are then read again.

var errFoundMaps = errors.New("has objects that are maps")

// A mapSet has, for each map, the keys that many rows have, which stay columns of their own.
type mapSet map[mapPlace]map[string]bool

type mapPlace struct {
	table  int
	name   string
	nested bool
}

const (
	// manyRareKeys is how many rare keys make a map, if most are ids or come only once.
	manyRareKeys = 64
	// tooManyRareKeys is how many make one in any case.
	tooManyRareKeys = 1000
)

func (f *flattener) placeOf(p *path) mapPlace { return mapPlace{f.number, p.name, p.nested} }

// findMaps notes the objects that the rows so far show to be maps, and reports whether any is new.
func (f *flattener) findMaps() (found bool) {
	for _, p := range f.paths {
		if p.common != nil || len(p.members) < manyRareKeys {
			continue
		}
		common := map[string]bool{}
		var rare, telling int
		for key, member := range p.members {
			isID := idLike.MatchString(key)
			if member.uses > max(1, p.objects/20) || p.objects == 1 && (!isID || !p.nested) {
				common[key] = true
				continue
			}
			rare++
			if isID || member.uses == 1 {
				telling++
			}
		}
		if rare >= tooManyRareKeys || p.nested && rare >= manyRareKeys && 2*telling > rare {
			f.maps[f.placeOf(p)] = common
			found = true
		}
	}
	return found
}

// entry reads a member of a map, whose key has been read.
func (f *flattener) entry(of *path, key []byte) (err error) {
	if of.keys == nil {
		of.keys, err = f.newPath(of, "key")
		if err != nil {
			return err
		}
		of.values, err = f.newPath(of, "value")
		if err != nil {
			return err
		}
	}
	f.addColumn(of.keys, true)
	of.keys.filled = true
	if err := f.spool.Add(of.keys.column, grid.String, key); err != nil {
		return err
	}
	return f.value(of.values, true)
}
