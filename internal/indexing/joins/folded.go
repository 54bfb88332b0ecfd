package joins

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// An oddSpelling is one that a column of the lake has.
type oddSpelling struct {
	indexing.Spelling
	column *indexing.Column
}

func (l *Lake) readOddSpellings() (all []oddSpelling) {
	for _, t := range l.tables {
		for c := range t.Columns {
			for i := range t.Columns[c].Odd.Len() {
				all = append(all, oddSpelling{t.Columns[c].Odd.At(i), &t.Columns[c]})
			}
		}
	}
	slices.SortFunc(all, func(a, b oddSpelling) int { return cmp.Compare(a.Spelling, b.Spelling) })
	return all
}

// respelled estimates, by key, how many more of my values a column has if case and padding are ignored.
func (l *Lake) respelled(mine *Values) (map[index.Key]index.Overlap, error) {
	overlaps, err := l.index.Overlaps(mine.respelled, 0)
	if err != nil {
		return nil, err
	}
	gains := map[index.Key]index.Overlap{}
	for _, o := range overlaps {
		gains[o.Key] = o
	}
	for odd, rest := l.odd(), mine.spellings; len(odd) > 0 && len(rest) > 0; {
		folded, ways := indexing.Spelling(rest[0]).Folded(), 1
		for ways < len(rest) && indexing.Spelling(rest[ways]).Folded() == folded {
			ways++
		}
		at, _ := slices.BinarySearchFunc(odd, folded, func(s oddSpelling, folded uint64) int { return cmp.Compare(s.Folded(), folded) })
		for odd = odd[at:]; len(odd) > 0 && odd[0].Folded() == folded; odd = odd[1:] {
			if slices.Contains(rest[:ways], uint64(odd[0].Spelling)) {
				continue
			}
			c := odd[0].column
			key, share := index.TextKey(c.Key), c.Odd.Share()
			o := gains[key]
			o.Key, o.Size = key, cmp.Or(o.Size, c.Distinct, c.Values)
			o.Shared += 1 / share
			o.Upper++
			if share < 1 {
				o.Upper = float64(o.Size)
			}
			gains[key] = o
		}
		rest = rest[ways:]
	}
	return gains, nil
}

// fold takes the figures of a comparison of folded text, if that finds a tenth more. It reports whether it did.
func (m *Match) fold(mine *Values, shared, upper float64) bool {
	most := float64(min(int64(len(mine.folded)), m.Theirs.Distinct))
	shared = min(shared, most)
	if shared < max(m.Shared+0.5, 1.1*m.Shared) || !m.Mine.mayFold() || !m.Theirs.mayFold() {
		return false
	}
	side := *m.Mine
	side.Distinct = int64(len(mine.folded))
	m.Mine, m.IsFolded, m.IsExact = &side, true, false
	m.Shared, m.Upper = shared, min(max(upper, shared), most)
	return true
}

// mayFold reports whether the column's values equal their own text. Those of an unknown type are taken to.
func (s *Side) mayFold() bool {
	isText := s.Type == "" || s.Type == "VARCHAR" || strings.HasPrefix(s.Type, "ENUM") && strings.HasSuffix(s.Type, ")")
	return isText || strings.HasSuffix(s.Type, "INT") || strings.HasSuffix(s.Type, "INTEGER")
}

// Correct replaces what the index said with what was read from the table itself. It reports whether the match stands.
func (m *Match) Correct(mine *Values, theirs *Side, values *Values, threshold float64) bool {
	asItIs, their := *m.Mine, *theirs
	asItIs.Distinct = int64(len(mine.AsTheyAre))
	m.Mine, m.Theirs, m.IsFolded = &asItIs, &their, false
	m.Shared = float64(hashset.Shared(mine.AsTheyAre, values.AsTheyAre))
	if shared := float64(hashset.Shared(mine.folded, values.folded)); m.fold(mine, shared, shared) {
		their.Distinct = int64(len(values.folded))
	}
	m.Lower, m.Upper, m.IsExact = m.Shared, m.Shared, true
	return m.orient(threshold)
}
