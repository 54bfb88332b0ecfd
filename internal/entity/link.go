package entity

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/internal/value/inplace"
)

// A Link is what the rows of two tables have in common.
type Link struct {
	From, To int
	// Columns are the pairs, of From's and To's, that have the same value in the same row. The first Key pairs say
	// which rows are the same.
	Columns [][2]int
	Key     int
	// IsCopy says that both tables have about one row for each key, or that one is the other with versions. If not, one
	// table has many rows for each of the other's, and carries some of its columns along.
	IsCopy bool
	// FromShare and ToShare are the shares of each table's columns that are among the pairs.
	FromShare, ToShare float64

	// telling counts the first pairs, which are too varied to agree by chance.
	telling int
	// nats is how unlikely the agreement is by chance.
	nats float64
	// lead is positive if From looks made from To.
	lead float64
}

func (l *Link) reversed() *Link {
	r := *l
	r.From, r.To = l.To, l.From
	r.FromShare = l.ToShare
	r.ToShare = l.FromShare
	r.Columns = make([][2]int, len(l.Columns))
	for i, pair := range l.Columns {
		r.Columns[i] = [2]int{pair[1], pair[0]}
	}
	return &r
}

// hasColumn reports whether a column of From is among the pairs.
func (l *Link) hasColumn(position int) bool {
	return slices.ContainsFunc(l.Columns, func(pair [2]int) bool { return pair[0] == position })
}

// IsWhole reports whether most columns of each table are in the other.
func (l *Link) IsWhole() bool { return l.IsCopy && min(l.FromShare, l.ToShare) >= 0.7 }

// A kinship is what the names of two tables say of them.
type kinship int

const (
	unrelated kinship = iota
	namesakes
	staged // namesakes that are marked for different layers, or a table and what looks like its backup
)

func (m *Map) kinship(a, b int) kinship {
	switch {
	case len(m.known[a].Columns) > 1 && (m.isNamedAsBackup(a, b) || m.isNamedAsBackup(b, a)):
		return staged
	case !m.AreNamesakes(a, b):
		return unrelated
	case m.stageOf(a) != m.stageOf(b):
		return staged
	}
	return namesakes
}

// stageOf is the usual layer that a table's name or folder puts it in, or 0.
func (m *Map) stageOf(t int) int {
	return cmp.Or(m.names[t].stage, stageOfFolder(m.folderOf(t)).stage)
}

// compare pairs the rows of two tables by each likely key, and returns the link with the most evidence, if that is
// enough. Tables that are named alike need less.
func compare(a, b *sampledRows, names kinship) (best *Link) {
	for _, key := range likelyKeys(a, b) {
		link := agree(a, b, key)
		if link != nil && link.holds(a, b, names) && (best == nil || link.isBetter(best)) {
			best = link
		}
	}
	return best
}

func (l *Link) isBetter(other *Link) bool {
	if l.IsCopy != other.IsCopy {
		return l.IsCopy
	}
	return l.telling > other.telling
}

// holds says whether the agreeing columns show that the rows are the same, and notes whether the tables are copies.
// That two keys have the same values shows nothing, since any two tables may count from 1. Nor does one time beside
// them, which a row and its subtype share.
func (l *Link) holds(a, b *sampledRows, names kinship) bool {
	const unlikely = 8
	isNamedAlike := names != unrelated
	if !isNamedAlike && l.nats < unlikely {
		return false
	}
	weight := 0.0
	for _, pair := range l.Columns[l.Key:l.telling] {
		if a.Columns[pair[0]].Family() == column.Instant {
			weight += 0.5
		} else {
			weight++
		}
	}
	fromOnce := a.isKey(l.keyColumns(0))
	toOnce := b.isKey(l.keyColumns(1))
	narrower := max(l.FromShare, l.ToShare)
	wider := min(l.FromShare, l.ToShare)
	sizes := float64(min(a.Rows, b.Rows)) / float64(max(a.Rows, b.Rows))
	isHistory := l.Key == 1 && (weight >= 2 || isNamedAlike) && wider >= 0.5 && narrower >= 0.8 && sizes >= 0.125
	l.IsCopy = fromOnce && toOnce && (l.Key == 1 || sizes >= 0.5 || isNamedAlike) || isHistory
	onlyCounts := len(l.Columns) == 1 && isCounter(a.Columns[l.Columns[0][0]]) && min(len(a.Columns), len(b.Columns)) > 1
	switch {
	case names == staged && l.IsCopy && sizes >= 0.8 && isSameName(a.Columns[l.Columns[0][0]], b.Columns[l.Columns[0][1]]):
		return true
	case isNamedAlike && l.IsCopy && (l.nats >= unlikely/2 || a.Rows == b.Rows && !onlyCounts):
		return true
	case l.Key > 1 && wider >= 0.5 && narrower == 1 && sizes >= 0.8: // a table that only links others
		return l.IsCopy && l.nats >= unlikely
	}
	return l.nats >= unlikely && (weight >= 2 || weight >= 1 && narrower >= 0.5)
}

func (l *Link) keyColumns(side int) (columns []int) {
	for _, pair := range l.Columns[:l.Key] {
		columns = append(columns, pair[side])
	}
	return columns
}

// likelyKeys lists a few ways to pair the rows: by a column that is unique in one table and has the values of one in the
// other, or else by several columns together.
func likelyKeys(a, b *sampledRows) (keys [][][2]int) {
	const mostSingle, mostTogether = 6, 4
	type match struct {
		pair     [2]int
		likeness float64
	}
	var matches []match
	for _, from := range a.varied {
		for _, to := range b.varied {
			if like := likeness(from, to); like > 0 {
				matches = append(matches, match{[2]int{from.Position, to.Position}, like})
			}
		}
	}
	slices.SortStableFunc(matches, func(x, y match) int { return cmp.Compare(y.likeness, x.likeness) })
	var together [][2]int
	anyUnique := false
	for _, each := range matches {
		pair := each.pair
		fromUnique := isNearlyUnique(a.Columns[pair[0]])
		toUnique := isNearlyUnique(b.Columns[pair[1]])
		anyUnique = anyUnique || fromUnique && toUnique
		if (fromUnique || toUnique) && len(keys) < mostSingle {
			keys = append(keys, [][2]int{pair})
		}
		isTaken := slices.ContainsFunc(together, func(other [2]int) bool { return other[0] == pair[0] || other[1] == pair[1] })
		if !isTaken && !fromUnique && !toUnique {
			together = append(together, pair)
		}
	}
	slices.SortStableFunc(together, func(x, y [2]int) int { return cmp.Compare(a.Columns[y[0]].Distinct, a.Columns[x[0]].Distinct) })
	for width := 2; !anyUnique && width <= min(len(together), mostTogether); width++ {
		keys = append(keys, together[:width])
	}
	return keys
}

// likeness is 0 unless one column has half of the other's values. It is higher for columns with as many values, with
// the same name, and that stand early in their tables.
func likeness(a, b *known.Column) float64 {
	small := a
	large := b
	if small.Distinct > large.Distinct {
		small, large = large, small
	}
	if (a.Family() == column.Instant) != (b.Family() == column.Instant) || 20*small.Distinct < large.Distinct {
		return 0
	}
	share := shareFound(small, large)
	if share < 0.5 {
		return 0
	}
	like := share * float64(small.Distinct) / float64(large.Distinct)
	if strings.EqualFold(a.Name, b.Name) {
		like += 0.2
	}
	return like + 0.3/float64(1+a.Position+b.Position)
}

// shareFound is the share of a few of one column's values that another has. It gives up once most are missing.
func shareFound(c, container *known.Column) float64 {
	const probes = 12
	if (known.Pair{From: c, To: container}).IsPlainlyContained() {
		return 1
	}
	tried := 0
	found := 0
	for _, hash := range inplace.Hashes(c.Sketch) {
		has, isKnown := container.Has(hash)
		if !isKnown || tried == probes || tried-found > probes/2 {
			break
		}
		tried++
		if has {
			found++
		}
	}
	return float64(found) / float64(max(1, tried))
}
