// Package keyedrows reads batches of (key, elements) rows as the records of an index. SQL, Arrow and the command line
// share it, so that they cannot disagree.
package keyedrows

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// KeyType names the key type for a column of type t. Wider integers than an
// index holds become BIGINT, and each value is checked.
func KeyType(t *column.Type) (string, error) {
	switch {
	case t.Kind == column.Dictionary:
		return KeyType(t.Fields[0].Type)
	case t.Kind == column.Text:
		return "VARCHAR", nil
	case t.Kind != column.Integer:
		return "", fmt.Errorf("the key must be an integer or text, not %s; cast it to VARCHAR", t.Name)
	case t.Width > 8:
		return "BIGINT", nil
	}
	name := map[int]string{1: "TINYINT", 2: "SMALLINT", 4: "INTEGER", 8: "BIGINT"}[t.Width]
	if t.Unsigned {
		name = "U" + name
	}
	return name, nil
}

// KeyAt reads row i as a key.
func KeyAt(keys *column.Vector, i int) (index.Key, error) {
	t := keys.Type
	if keys.IsNull(i) {
		return index.Key{}, errors.New("a key is NULL, and every record needs one; leave such rows out")
	} else if t.Kind == column.Integer && !t.Unsigned && t.Width <= 8 {
		return index.IntKey(keys.Int(i)), nil
	}
	name, err := KeyType(t)
	if err != nil {
		return index.Key{}, err
	}
	return ParseKey(keys.Text(i), name)
}

// ParseKey reads the spelling of a key of the named type.
func ParseKey(text, keyType string) (index.Key, error) {
	if keyType == "VARCHAR" {
		return index.TextKey(text), nil
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return index.IntKey(n), nil
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return index.UintKey(n), nil
	}
	return index.Key{}, fmt.Errorf("the key %q is not an integer of up to 64 bits", text)
}

// Add gives the builder a batch of rows, each a key with a list of elements or
// with one, or with text if the builder splits text. A NULL adds no element, but still makes the record.
func Add(b *index.Builder, h *column.Hasher, keys, elements *column.Vector) error {
	if b.Tokens() != "" {
		return addTexts(b, keys, elements)
	}
	var single []uint64
	if elements.Type.Kind != column.List {
		single = h.Rows(elements)
	}
	return eachKey(keys, func(key index.Key, i int) error {
		var hashes []uint64
		switch {
		case !elements.Valid(i):
		case elements.Type.Kind == column.List:
			items := elements.Items(i)
			hashes = h.Elements(&items)
		default:
			hashes = single[i : i+1]
		}
		return b.Add(key, hashes...)
	})
}

// Groups returns the group of each row, which lasts until the Hasher is next used.
func Groups(h *column.Hasher, v *column.Vector) []uint64 {
	groups := h.Rows(v)
	v.EachInvalid(func(row int) { groups[row] = index.NoGroup })
	return groups
}

// SetGroups gives the builder the group of each row's record.
func SetGroups(b *index.Builder, h *column.Hasher, keys, values *column.Vector) error {
	groups := Groups(h, values)
	return eachKey(keys, func(key index.Key, row int) error { return b.SetGroup(key, groups[row]) })
}

func eachKey(keys *column.Vector, visit func(key index.Key, row int) error) error {
	for row := range keys.Len {
		key, err := KeyAt(keys, row)
		if err == nil {
			err = visit(key, row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
