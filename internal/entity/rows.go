package entity

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/hashset"
)

// sampledRows is a table whose sample is being compared with those of others. It is safe for concurrent use.
type sampledRows struct {
	*known.Table
	// varied are the first columns that could help to tell rows apart.
	varied   []*known.Column
	hasTexts bool
	// folded gives, for a text among the examples, its hash without case and padding. A cleaned copy differs in those.
	folded func() map[uint64]uint64
}

func newSampledRows(t *known.Table) *sampledRows {
	const mostVaried = 40
	r := &sampledRows{Table: t}
	for _, c := range t.Columns {
		r.hasTexts = r.hasTexts || len(c.Examples) > 0
		if c.Sampled() > 0 && c.Distinct >= min(2, t.Rows) && 2*c.Nulls <= t.Rows && len(r.varied) < mostVaried {
			r.varied = append(r.varied, c)
		}
	}
	r.folded = sync.OnceValue(func() map[uint64]uint64 {
		folded := map[uint64]uint64{}
		for _, c := range t.Columns {
			for _, text := range c.Examples {
				folded[canon.Text(text)] = canon.Text(bytes.ToLower(bytes.TrimSpace(text)))
			}
		}
		return folded
	})
	return r
}

// A scratch is the memory of one comparison. Among thousands of tables, making it anew costs more than comparing.
type scratch struct {
	tuples   [2][]uint64
	cells    [2][]cell
	set      hashset.Set
	partners partners
	pairs    [][2]int
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// tuples returns those of up to so many first rows. It may put them in the buffer.
func (r *sampledRows) tuples(columns []int, most int, buffer *[]uint64) []uint64 {
	first := r.Columns[columns[0]].Sample.Rows
	first = first[:min(len(first), most)]
	if len(columns) == 1 {
		return first
	}
	var tuples side.Tuples
	for _, c := range columns {
		tuples.Columns = append(tuples.Columns, &r.Columns[c].Sample)
	}
	*buffer = tuples.Between(*buffer, 0, len(first)).Rows
	return *buffer
}

// isKey reports whether some columns tell most rows apart.
func (r *sampledRows) isKey(columns []int) bool {
	if len(columns) == 1 {
		return isNearlyUnique(r.Columns[columns[0]])
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	tuples := r.tuples(columns, math.MaxInt, &s.tuples[0])
	return 5*s.set.Refill(tuples).Len() >= 4*len(tuples)
}

// pairRows finds some rows of each table with the same key, one pair for each key. It also gives the share of the
// smaller table's keys that found a partner.
func (s *scratch) pairRows(a, b *sampledRows, link *Link) (pairs [][2]int, share float64) {
	const mostPairs = 96
	tables := [2]*sampledRows{a, b}
	small := 0
	if b.Rows < a.Rows {
		small = 1
	}
	// Of a table that is not held whole, any row may be the only one that the other's sample has too.
	others := tables[1-small].tuples(link.keyColumns(1-small), math.MaxInt, &s.tuples[0])
	isHeld := int64(len(others)) == max(a.Rows, b.Rows)
	most := math.MaxInt
	if isHeld {
		most = mostPairs
	}
	wanted := tables[small].tuples(link.keyColumns(small), most, &s.tuples[1])
	share = s.partners.find(wanted, others)
	if !isHeld {
		share = 1
	}
	pairs = s.pairs[:0]
	for row := 0; row < len(wanted) && len(pairs) < mostPairs; row++ {
		if other, isFound := s.partners.take(wanted[row]); isFound {
			var pair [2]int
			pair[small], pair[1-small] = row, other
			pairs = append(pairs, pair)
		}
	}
	s.pairs = pairs
	return pairs, share
}

// agree pairs the rows of two tables by a key, and finds the other columns that then agree. It is nil if few rows pair.
func agree(a, b *sampledRows, key [][2]int) *Link {
	link := &Link{From: a.Number, To: b.Number, Columns: slices.Clone(key), Key: len(key)}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	rows, share := s.pairRows(a, b, link)
	if share < 0.5 || len(rows) == 0 {
		return nil
	}
	if len(key) > 1 {
		link.nats = keyNats(a, link.keyColumns(0), len(rows))
	}
	var dull [][2]int
	for _, pair := range s.agreeingColumns(a, b, rows, key) {
		nats := natsOf(a, pair[0], key[0][0], rows)
		if nats < 2 {
			dull = append(dull, pair)
			continue
		}
		link.Columns = append(link.Columns, pair)
		link.nats += nats
	}
	link.telling = len(link.Columns)
	link.Columns = append(link.Columns, dull...)
	link.FromShare = float64(len(link.Columns)) / float64(a.filledColumns())
	link.ToShare = float64(len(link.Columns)) / float64(b.filledColumns())
	return link
}

func (r *sampledRows) filledColumns() (n int) {
	for _, c := range r.Columns {
		if c.Distinct > 0 && c.Sampled() > 0 {
			n++
		}
	}
	return n
}

// leastAgreement is the share of the paired rows in which two columns must agree.
const leastAgreement = 0.75

// agreeingColumns matches each column with at most one of the other table's, which has its value in most paired rows.
func (s *scratch) agreeingColumns(a, b *sampledRows, rows, key [][2]int) (agreeing [][2]int) {
	const mostColumns = 200
	columns := [2][]*known.Column{a.Columns[:min(len(a.Columns), mostColumns)], b.Columns[:min(len(b.Columns), mostColumns)]}
	taken := [2][]bool{make([]bool, len(a.Columns)), make([]bool, len(b.Columns))}
	for _, pair := range key {
		taken[0][pair[0]], taken[1][pair[1]] = true, true
	}
	// Folded texts can agree only if both tables have some.
	withFolded := a.hasTexts && b.hasTexts
	from := a.cells(columns[0], taken[0], rows, 0, withFolded, &s.cells[0])
	to := b.cells(columns[1], taken[1], rows, 1, withFolded, &s.cells[1])
	for i := range from {
		best := -1
		most := 0.0
		for j := 0; j < len(to) && from[i] != nil; j++ {
			if taken[1][j] || to[j] == nil {
				continue
			}
			if share := agreement(from[i], to[j], len(columns[0][i].Examples) > 0 && len(columns[1][j].Examples) > 0); share > most {
				best = j
				most = share
			}
		}
		// Columns that are mostly 0 agree in most rows by chance.
		if most >= leastAgreement && most >= 1-(1-commonest(from[i]))/4 {
			taken[1][best] = true
			agreeing = append(agreeing, [2]int{i, best})
		}
	}
	return agreeing
}

// commonest is the share of the cells with a value that have the most frequent one.
func commonest(cells []cell) float64 {
	times := make(map[uint64]int, len(cells))
	most := 0
	values := 0
	for _, c := range cells {
		if c.hash != side.Null {
			times[c.hash]++
			values++
			most = max(most, times[c.hash])
		}
	}
	return float64(most) / float64(max(1, values))
}

// A cell is the hash of a value, and that of its folded text, or Null where that is not known.
type cell struct{ hash, folded uint64 }

// cells gives the paired rows of each column that was sampled and is not in the key, in the buffer.
func (r *sampledRows) cells(columns []*known.Column, isInKey []bool, rows [][2]int, which int, withFolded bool, buffer *[]cell) [][]cell {
	*buffer = slices.Grow((*buffer)[:0], len(columns)*len(rows))[:len(columns)*len(rows)]
	cells := make([][]cell, len(columns))
	for i, c := range columns {
		if c.Sampled() == 0 || isInKey[i] {
			continue
		}
		cells[i] = (*buffer)[i*len(rows):][:len(rows)]
		for at, pair := range rows {
			cells[i][at] = cell{hash: c.Sample.Rows[pair[which]]}
		}
		if withFolded && len(c.Examples) > 0 {
			folded := r.folded()
			for at := range rows {
				cells[i][at].folded = folded[cells[i][at].hash]
			}
		}
	}
	return cells
}

// agreement is the share of rows that agree, of those in which both columns have a value. Where enough of the folded
// texts are known, it goes by those. It may give 0 for any share under leastAgreement.
func agreement(a, b []cell, areTexts bool) float64 {
	const hopeless = 8 // rows that differ before any agrees
	var both, equal, bothFolded, equalFolded int
	for i, x := range a {
		y := b[i]
		if x.hash == side.Null || y.hash == side.Null {
			continue
		}
		both++
		if x.hash == y.hash {
			equal++
		}
		if x.folded != side.Null && y.folded != side.Null {
			bothFolded++
			if x.folded == y.folded {
				equalFolded++
			}
		}
		if equal+equalFolded == 0 && (bothFolded >= hopeless || both >= 4*hopeless) {
			return 0
		}
		if !areTexts && float64(both-equal) > (1-leastAgreement)*float64(len(a)) {
			return 0
		}
	}
	if bothFolded >= min(both, 4) && both > 0 {
		return max(float64(equal)/float64(both), float64(equalFolded)/float64(bothFolded))
	}
	return float64(equal) / float64(max(1, both))
}

// natsOf says how unlikely it is that another column has this one's values in the paired rows by chance.
func natsOf(r *sampledRows, position, key int, rows [][2]int) (nats float64) {
	const natsOfAText = 3
	c := r.Columns[position]
	times := map[uint64]float64{}
	values := 0.0
	for _, pair := range rows {
		// A second row number agrees wherever the first does.
		if hash := c.Sample.Rows[pair[0]]; hash != side.Null && hash != r.Columns[key].Sample.Rows[pair[0]] {
			times[hash]++
			values++
		}
	}
	if isCounter(c) && isNearlyUnique(c) && isCounter(r.Columns[key]) {
		return 0
	}
	for _, n := range slices.Sorted(maps.Values(times)) {
		nats += n * math.Log(values/n)
	}
	if _, longest := c.Lengths(); c.Family() == column.Text && longest >= 3 && len(times) > 1 {
		nats += natsOfAText * float64(len(times))
	}
	return nats
}

// keyNats says how unlikely it is that so many of a table's combinations of some columns are in another by chance.
func keyNats(r *sampledRows, columns []int, found int) float64 {
	density := float64(r.Rows)
	for _, c := range columns {
		density /= float64(r.Columns[c].Distinct)
	}
	return -float64(found) * math.Log(min(1, 2*density))
}
