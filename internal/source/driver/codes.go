package driver

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// maxSpellings bounds the numbers that are kept while looking for one that is spelled in two ways.
const maxSpellings = 1 << 18

// spellings looks through a column of fractions for two cells that differ as text and are one number.
type spellings struct {
	first   map[float64]string
	others  map[string]bool // spellings that came second
	pair    [2]string       // the first two found
	repeats bool            // some cell comes twice
}

func (s *spellings) add(value float64, written []byte) {
	text := bytes.TrimSpace(written)
	first, seen := s.first[value]
	switch {
	case !seen && len(s.first) < maxSpellings:
		s.first[value] = string(text)
	case !seen:
	case first == string(text), s.others[string(text)]:
		s.repeats = true
	case len(s.others) < maxSpellings:
		s.others[string(text)] = true
		if s.pair[0] == "" {
			s.pair = [2]string{first, string(text)}
		}
	}
}

// keepCodesApart looks again at each column whose fractions may be codes. If 250.1 and 250.10 both occur and no cell
// comes twice, the column is a key that would be none as numbers, so it becomes text. Otherwise the user is told.
func (s *Session) keepCodesApart(ctx context.Context, r *sheets, columns []Column) {
	var suspects []*Column
	var numbers []int
	for i := range columns {
		if c := &columns[i]; r.rules[c.Number].MayMergeCodes() && c.Notation != "" && !c.IsList() {
			suspects, numbers = append(suspects, c), append(numbers, c.Number, ^c.Number)
		}
	}
	if suspects == nil {
		return
	}
	found := make([]spellings, len(suspects))
	for i := range found {
		found[i] = spellings{first: map[float64]string{}, others: map[string]bool{}}
	}
	// One worker meets the rows in order, so the example is always the same. A failure will come again in the first scan.
	_ = r.Scan(ctx, 1, numbers, func() Sink {
		return func(vectors []column.Vector) error {
			for i := range found {
				values, written := &vectors[2*i], &vectors[2*i+1]
				for row := range values.Len {
					if !values.IsNull(row) {
						found[i].add(math.Float64frombits(binary.LittleEndian.Uint64(values.Raw(row))), written.Raw(row))
					}
				}
			}
			return nil
		}
	})
	for i, c := range suspects {
		both := fmt.Sprintf("both %s and %s", found[i].pair[0], found[i].pair[1])
		if s.NoValues {
			both = "fractions that differ only in zeros at the end"
		}
		switch {
		case found[i].pair[0] == "":
		case found[i].repeats:
			c.Note = grid.Notef(grid.AboutLostDigits, "holds %s, which were read as one number; if they are codes, export them as text", both)
		default:
			r.rules[c.Number] = r.rules[c.Number].AsText()
			r.describe(c)
			c.Note = grid.Notef(grid.AboutMixedTypes, "was read as text because it holds %s, and no value twice", both)
		}
	}
}
