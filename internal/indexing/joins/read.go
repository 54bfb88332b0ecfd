package joins

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// Values are the distinct values of a column, as ascending hashes.
type Values struct {
	AsTheyAre []uint64
	folded    []uint64
	respelled []uint64 // the usual spellings of its texts, less those that it has
	spellings []uint64 // of indexing.Spelling
}

// Read reads some of a table's columns, which must ascend, or with nil all of them. It returns each as a side of a
// join, and its values. The sides' table lists every column, since the other names help to read theirs.
func Read(ctx context.Context, table *source.Table, positions []int) (sides []*Side, values []*Values, err error) {
	var readers []*textReader
	t, _, err := indexing.Gather(ctx, table, positions, math.MaxInt, func(_ int, hashes []uint64) error {
		values = append(values, &Values{AsTheyAre: hashes})
		return nil
	}, func() func([]column.Vector) {
		readers = append(readers, new(textReader))
		return readers[len(readers)-1].add
	})
	if err != nil {
		return nil, nil, err
	}
	for i, c := range t.Columns {
		sides = append(sides, &Side{t, c})
		values[i].complete(readers, i)
	}
	t.Columns = make([]indexing.Column, len(table.Columns))
	for i, c := range table.Columns {
		t.Columns[i] = indexing.Column{Name: c.Name, Type: c.Type, Position: int64(i)}
	}
	return sides, values, nil
}

// A textReader spells the texts that one thread sees.
type textReader struct {
	speller indexing.Speller
	columns []texts
}

type texts struct {
	seen hashset.Set
	Values
}

func (r *textReader) add(vectors []column.Vector) {
	if r.columns == nil {
		r.columns = make([]texts, len(vectors))
	}
	for i := range vectors {
		v, c := &vectors[i], &r.columns[i]
		for row := 0; v.Type.Kind == column.Text && row < v.Len; row++ {
			if !v.Valid(row) {
				continue
			}
			hash := canon.Text(v.Raw(row))
			if c.seen.Has(hash) {
				continue
			}
			c.seen.AddBelow([]uint64{hash}, math.MaxUint64)
			usual := r.speller.Usual(indexing.Trim(v.Raw(row)))
			folded := canon.Text(usual[0])
			c.folded = append(c.folded, folded)
			c.spellings = append(c.spellings, uint64(indexing.SpellingOf(folded, hash)))
			for _, text := range usual {
				if other := canon.Text(text); other != hash {
					c.respelled = append(c.respelled, other)
				}
			}
		}
	}
}

// complete adds what the readers made of a column's texts. Any other value is its own folded form.
func (v *Values) complete(readers []*textReader, i int) {
	for _, r := range readers {
		if r.columns != nil {
			c := &r.columns[i]
			v.folded, v.respelled, v.spellings = append(v.folded, c.folded...), append(v.respelled, c.respelled...), append(v.spellings, c.spellings...)
			*c = texts{}
		}
	}
	if v.folded == nil {
		v.folded = v.AsTheyAre
		for _, hash := range v.AsTheyAre {
			v.spellings = append(v.spellings, uint64(indexing.SpellingOf(hash, hash)))
		}
	} else {
		v.folded = slices.Compact(hashset.Sort(v.folded))
	}
	v.spellings = slices.Compact(hashset.Sort(v.spellings))
	v.respelled = slices.DeleteFunc(slices.Compact(hashset.Sort(v.respelled)), func(hash uint64) bool {
		_, has := slices.BinarySearch(v.AsTheyAre, hash)
		return has
	})
}
