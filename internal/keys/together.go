package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/side/reading"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// One side may write together what the other has in two columns. The code is then cut in two, which makes a key of two
// columns like any other.

// A half is one part of a sample of some codes.
type half struct {
	reading reading.Reading
	values  [][]byte
	hashes  []uint64
}

// halvesOf lists the ways to cut a column's codes. Each half comes as it is, and as a number if that differs.
func halvesOf(c *known.Column) (ways [][2]half) {
	sample := inclusion.SampleOf(c, mostTested/4)
	spellings := func(r reading.Reading) (halves []half) {
		for _, r.Form = range []reading.Form{reading.Any, reading.Number} {
			values := r.Apply(sample)
			if hashes := hashesOf(values); halves == nil || !slices.Equal(hashes, halves[0].hashes) {
				halves = append(halves, half{r, values, hashes})
			}
		}
		return halves
	}
	for _, cut := range reading.Cuts(sample) {
		for _, first := range spellings(cut[0]) {
			for _, second := range spellings(cut[1]) {
				// A half that is the same in every code is only a prefix or a suffix.
				if len(slices.Compact(slices.Clone(first.hashes))) > 1 && len(slices.Compact(slices.Clone(second.hashes))) > 1 {
					ways = append(ways, [2]half{first, second}, [2]half{second, first})
				}
			}
		}
	}
	return ways
}

// isIn reports whether at least a share of the half's values are in a column, as far as its facts tell.
func (h *half) isIn(c *known.Column, share float64) bool {
	const glance = 6
	if found, tried := lookUp(c, h.hashes[:min(glance, len(h.hashes))]); found == 0 && tried > 0 && share > 0.5 {
		return false
	}
	found, tried := lookUp(c, h.hashes)
	return tried > 0 && float64(found) >= share*float64(tried)
}

// shareInSample is the share of the halves, put together, that are among the sampled rows of two columns.
func shareInSample(halves [2]half, columns []*known.Column) float64 {
	isSampled := map[uint64]bool{}
	for i, hash := range halves[0].hashes {
		isSampled[side.Extend(hash, halves[1].hashes[i])] = false
	}
	found := 0
	tuples := sampledTuples(columns, nil)
	for _, tuple := range tuples.All() {
		if was, isWanted := isSampled[tuple]; isWanted && !was {
			isSampled[tuple] = true
			found++
		}
	}
	return float64(found) / float64(len(isSampled))
}

// cutInTwo links a code to a primary key of two columns.
func (l *Links) cutInTwo(c *known.Column) (links []*link) {
	at := survey.PlaceOf(c)
	stats := l.Column(at)
	if c.Distinct < fewestUnnamed || stats.IsFraction || c.Family() != column.Text && (stats.Integers == nil || stats.Integers.Min() < 100 || l.Names().IsMeasure(at)) {
		return nil
	}
	var ways [][2]half
	for _, t := range l.tableNames.byFolder[l.Tables[at.Table].Folder] {
		for _, key := range l.Keys[t] {
			if len(key.Columns) != 2 || t == at.Table || key.Oversized && !key.Designed && key.Columns[1] > 2 || l.isPassedOver(at, t, key.Columns...) {
				continue
			}
			parent := []*known.Column{l.Known[t].Columns[key.Columns[0]], l.Known[t].Columns[key.Columns[1]]}
			// The halves of any number lie in two counters, and only a scan could refute them in a large table.
			areNumbers := parent[0].HoldsOnlyIntegers() && parent[1].HoldsOnlyIntegers()
			needsMark := areNumbers && !parent[0].IsHeld() && !l.namesTableOf(c, parent[0])
			if needsMark && stats.Integers != nil {
				continue
			}
			if ways == nil {
				ways = append([][2]half{}, halvesOf(c)...)
			}
			for _, way := range ways {
				if needsMark && !way[0].reading.Has(reading.Field) {
					continue
				}
				if way[0].isIn(parent[0], leastLinked) && way[1].isIn(parent[1], leastLinked) && (!parent[0].IsHeld() || shareInSample(way, parent) >= leastLinked) {
					child := []*known.Column{c.Read(way[0].reading), c.Read(way[1].reading)}
					links = append(links, l.linkOfTwo(child, parent, way))
				}
			}
		}
	}
	return links
}

// writtenTogether links a column and the next to a primary key that is a code.
func (l *Links) writtenTogether(c *known.Column) (links []*link) {
	columns := c.Table.Columns
	if c.Position+1 == len(columns) || c.Distinct < 2 || c.Sampled() == 0 || columns[c.Position+1].Sampled() == 0 {
		return nil
	}
	child := columns[c.Position : c.Position+2]
	for _, code := range l.codes[l.Tables[c.Table.Number].Folder] {
		for _, way := range code.ways {
			const anyShare = 0.25
			isSmall := child[0].Distinct <= code.Distinct && child[1].Distinct <= code.Distinct && child[1].Distinct > 1
			if code.Table == c.Table || !isSmall || !way[0].isIn(child[0], 0.6) || !way[1].isIn(child[1], 0.6) || shareInSample(way, child) < anyShare {
				continue
			}
			links = append(links, l.linkOfTwo(child, []*known.Column{code.Read(way[0].reading), code.Read(way[1].reading)}, way))
		}
	}
	return links
}

// A code is a primary key of text, and the ways to cut it.
type code struct {
	*known.Column
	ways [][2]half
}

// findCodes lists them by their folders.
func (l *Links) findCodes() map[string][]code {
	codes := map[string][]code{}
	for folder, tables := range l.tableNames.byFolder {
		for _, t := range tables {
			primary := l.Tables[t].Primary
			if len(primary) != 1 {
				continue
			}
			found := code{Column: l.Known[t].Columns[primary[0]]}
			if found.Family() == column.Text && found.Distinct >= fewestUnnamed {
				found.ways = halvesOf(found.Column)
				codes[folder] = append(codes[folder], found)
			}
		}
	}
	return codes
}

func (l *Links) linkOfTwo(child, parent []*known.Column, way [2]half) *link {
	k := &link{kind: wholeColumn, child: child, parent: parent, values: tuplesOf(way[0].values, way[1].values)}
	if l.namesTableOf(child[0], parent[0]) && child[0].Plain() == child[1].Plain() {
		k.support, k.isVouched = namedForParent, true
	}
	return k
}

func (l *Links) namesTableOf(child, parent *known.Column) bool {
	return l.Names().Match(survey.PlaceOf(child), survey.PlaceOf(parent)).Table.Strength() >= plainly
}
