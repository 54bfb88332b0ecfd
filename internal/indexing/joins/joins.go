// Package joins answers "what can I join this column to?" from an index of columns.
//
// Containment in either direction gives the candidates, of which a column of small integers has thousands. A quick
// look at each leaves a shortlist. Those are described by the evidence that foreign keys are judged on, as far as an
// index holds it, and scored by weights that bench/joins trains.
package joins

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A Side is one column of a join, with its table.
type Side struct {
	Table *indexing.Table
	indexing.Column
}

// IsUnique reports whether no value occurs twice. It is false where the index does not say.
func (s *Side) IsUnique() bool { return s.Values > 0 && s.Distinct == s.Values }

// isKey allows for the few repeated rows of a dirty export.
func (s *Side) isKey() bool {
	return s.Values > 0 && 20*s.Distinct >= 19*s.Values && !strings.HasSuffix(s.Type, "[]")
}

// A Match is a column of the index that shares values with the query.
type Match struct {
	Mine, Theirs *Side
	// Shared counts the distinct values that both have, and lies between Lower and Upper at 95% confidence.
	Shared, Lower, Upper float64
	IsExact              bool
	// IsFolded says that texts were compared without their case and padding.
	IsFolded bool
	// RefersToMine says that their column is the child, and mine the parent.
	RefersToMine bool
	// Features, Score and Reason are filled in by Rank.
	Features []float64
	Score    float64
	Reason   string

	neighbours int  // the tables of the index that lie at least as near to mine as theirs does
	isOutside  bool // some of them lie nearer, and are not mine alone
	promise    float64
}

// Sides returns the child and the parent. In a join of many to many, the child is the one with fewer values.
func (m *Match) Sides() (child, parent *Side) {
	if m.RefersToMine {
		return m.Theirs, m.Mine
	}
	return m.Mine, m.Theirs
}

// Containment turns a count of shared values into a share of the child's.
func (m *Match) Containment(shared float64) float64 {
	child, _ := m.Sides()
	return min(1, shared/float64(max(1, child.Distinct)))
}

// orient decides which side is the child, and reports whether the parent has enough of its values.
// With a threshold of 0 any is enough, but a side that has half of the other's is still the likelier parent.
func (m *Match) orient(threshold float64) bool {
	holdsMine := m.Shared >= cmp.Or(threshold, 0.5)*float64(m.Mine.Distinct)
	holdsTheirs := m.Shared >= cmp.Or(threshold, 0.5)*float64(m.Theirs.Distinct)
	if threshold == 0 && !holdsMine && !holdsTheirs {
		holdsMine, holdsTheirs = true, true
	}
	switch mineIsKey, theirsIsKey := m.Mine.isKey(), m.Theirs.isKey(); {
	case theirsIsKey && !mineIsKey && holdsMine:
		m.RefersToMine = false
	case mineIsKey && !theirsIsKey && holdsTheirs:
		m.RefersToMine = true
	default:
		m.RefersToMine = m.Theirs.Distinct < m.Mine.Distinct
	}
	return m.Shared > 0 && (holdsMine || holdsTheirs)
}

// A Lake is an index of columns, with what it knows of their tables.
type Lake struct {
	index   index.Segments
	records int64 // in all the segments, hidden or not
	tables  []*indexing.Table
	columns map[string]place     // by key
	odd     func() []oddSpelling // ascending
}

type place struct{ table, column int32 }

// Open reads an index's list of tables.
func Open(segments ...*index.Index) (*Lake, error) {
	tables, err := indexing.ReadDirectories(segments)
	if err != nil {
		return nil, err
	}
	count := 0
	for _, t := range tables {
		count += len(t.Columns)
	}
	lake := &Lake{index: segments, tables: tables, columns: make(map[string]place, count)}
	for t, table := range tables {
		for c := range table.Columns {
			lake.columns[table.Columns[c].Key] = place{int32(t), int32(c)}
		}
	}
	lake.odd = sync.OnceValue(lake.readOddSpellings)
	for _, ix := range segments {
		lake.records += ix.Info().Records
	}
	return lake, nil
}

// IsDescribed reports whether the index says of all its records which table they are from, and how many rows it has.
func (l *Lake) IsDescribed() bool {
	if len(l.index) == 1 {
		return int64(len(l.columns)) == l.records
	}
	return !slices.ContainsFunc(l.index, func(ix *index.Index) bool { return ix.Info().Records > 0 && ix.Attachment().Size() == 0 })
}

// shortlisted is how many candidates are described in full, which takes some microseconds for each name in their tables.
const shortlisted = 96

// Candidates returns the likeliest of the columns that hold at least a threshold of my distinct values, or lie that
// much inside them. It returns at least top of them, if there are so many.
func (l *Lake) Candidates(mine *Side, values *Values, threshold float64, top int) ([]*Match, error) {
	overlaps, gains, err := l.overlaps(values, threshold)
	if err != nil {
		return nil, err
	}
	neighbours := l.neighbours(mine.Table)
	nearest := len(neighbours)
	for _, count := range neighbours {
		if count > 1 {
			nearest = min(nearest, count)
		}
	}
	matches, sides := make([]Match, len(overlaps)), make([]Side, len(overlaps))
	var listed []*Match
	for i, o := range overlaps {
		key, _ := o.Key.Value().(string)
		m := &matches[i]
		*m = Match{Mine: mine, Theirs: &sides[i], Shared: o.Shared, Lower: o.Lower, Upper: o.Upper, IsExact: o.Exact}
		if at, ok := l.columns[key]; ok {
			sides[i] = Side{l.tables[at.table], l.tables[at.table].Columns[at.column]}
			m.neighbours, m.isOutside = neighbours[at.table], neighbours[at.table] > nearest
		} else {
			sides[i], m.neighbours = undescribed(key, mine), int(l.records/10)
		}
		m.Theirs.Distinct = o.Size
		if gain, ok := gains[o.Key]; ok {
			m.fold(values, o.Shared+gain.Shared, o.Upper+gain.Upper)
		}
		if !isSame(mine, m.Theirs) && m.orient(threshold) {
			listed = append(listed, m)
		}
	}
	return shortlist(listed, max(shortlisted, top)), nil
}

// overlaps returns the columns that may share enough of my values, and what each gains by other spellings.
func (l *Lake) overlaps(values *Values, threshold float64) (overlaps []index.Overlap, gains map[index.Key]index.Overlap, err error) {
	gains, err = l.respelled(values)
	if err != nil {
		return nil, nil, err
	}
	if len(gains) > 0 {
		threshold = 0
	}
	overlaps, err = l.index.Overlaps(values.AsTheyAre, threshold)
	others := maps.Clone(gains)
	for i := 0; i < len(overlaps) && len(others) > 0; i++ {
		delete(others, overlaps[i].Key)
	}
	for key, gain := range others {
		overlaps = append(overlaps, index.Overlap{Key: key, Size: gain.Size})
	}
	return overlaps, gains, err
}

// undescribed makes what it can of a record's key, TABLE.COLUMN, and takes the values to be of the same kind as mine.
func undescribed(key string, mine *Side) Side {
	table, name := "", key
	if at := strings.LastIndexByte(key, '.'); at >= 0 {
		table, name = key[:at], key[at+1:]
	}
	if rest, ok := strings.CutSuffix(key, "."+mine.Name); ok { // the name may hold a dot
		table, name = rest, mine.Name
	}
	c := indexing.Column{Key: key, Name: name, Length: mine.Length}
	return Side{&indexing.Table{Name: table, Rows: -1, Columns: []indexing.Column{c}}, c}
}

func isSame(mine, theirs *Side) bool {
	if theirs.Table.Identity != "" {
		return theirs.Table.Identity == mine.Table.Identity && theirs.Name == mine.Name
	}
	return theirs.Name == mine.Name && theirs.Distinct == mine.Distinct && bareName(theirs.Table) == bareName(mine.Table)
}

// bareName is a table's name without the folders that make it unique in the lake.
func bareName(t *indexing.Table) string { return t.Name[strings.LastIndexByte(t.Name, '/')+1:] }

// folderOf is the folder of a table's file or, if that is a database, the file itself and the schema.
func folderOf(t *indexing.Table) string {
	path, inner, _ := strings.Cut(t.Identity, "\x00")
	schema, name, _ := strings.Cut(inner, "\x00")
	if name == "" {
		path = filepath.Dir(path)
	}
	return filepath.ToSlash(path) + "/" + schema + "/"
}

// neighbours counts, for each table, those that lie at least as near to mine. A table refers to one of the dozen
// beside it far sooner than to one of the thousands elsewhere.
func (l *Lake) neighbours(mine *indexing.Table) []int {
	home := folderOf(cmp.Or(l.twin(mine), mine))
	counts := make([]int, len(l.tables))
	atDepth := make([]int, strings.Count(home, "/")+2)
	for t, table := range l.tables {
		folder := folderOf(table)
		for i := 0; i < min(len(home), len(folder)) && home[i] == folder[i]; i++ {
			if home[i] == '/' {
				counts[t]++
			}
		}
		atDepth[counts[t]]++
	}
	for depth := len(atDepth) - 2; depth >= 0; depth-- {
		atDepth[depth] += atDepth[depth+1]
	}
	for t, depth := range counts {
		counts[t] = atDepth[depth]
	}
	return counts
}

// twin finds mine in the lake or, if it is not there, the one table that it is a copy or a newer export of.
func (l *Lake) twin(mine *indexing.Table) *indexing.Table {
	var twins []*indexing.Table
	for _, t := range l.tables {
		if t.Identity == mine.Identity {
			return t
		}
		sameName := func(a, b indexing.Column) bool { return a.Name == b.Name }
		if bareName(t) == bareName(mine) && slices.EqualFunc(t.Columns, mine.Columns, sameName) {
			twins = append(twins, t)
		}
	}
	if len(twins) != 1 {
		return nil
	}
	return twins[0]
}
