package entity

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A tag is what a table's name or folder says of its layer. The zero tag says nothing.
type tag struct {
	stage int
	// word is an affix or a folder that is not in the lexicon, and that copies have shown to mark a layer.
	word string
}

// findLayers gives the tables of one database their layers.
func (m *Map) findLayers(tables []int) {
	for _, t := range tables {
		m.Tables[t].Name = m.known[t].BareName
		m.Tables[t].Hint = cmp.Or(m.names[t].hint, stageOfFolder(m.known[t].Folder).hint)
		// A book_copy is no backup, unless it has the rows of the books.
		if m.Tables[t].Hint == Aside && len(m.copiesOf(t)) == 0 {
			m.Tables[t].Hint = NoHint
			m.names[t].core = naming.Words(m.known[t].BareName)
		}
	}
	families := slices.DeleteFunc(m.families(tables), func(family []int) bool { return len(family) == 1 })
	tags := m.tags(tables, families)
	m.tagUntagged(tables, families, tags)
	layers := m.orderLayers(tables, families, tags)
	for _, t := range tables {
		if len(layers) > 1 || m.Tables[t].Hint == Aside {
			m.Tables[t].Name = m.coreName(t)
		}
		if len(layers) > 1 {
			m.Tables[t].Depth = max(0, slices.Index(layers, tags[t]))
			m.Tables[t].Layer = layers[m.Tables[t].Depth].name()
		}
	}
}

func (t tag) name() string { return cmp.Or(t.word, stageNames[t.stage], "source") }

// coreName keeps a name with a number in it whole, since the number may be all that tells it from another.
func (m *Map) coreName(t int) string {
	bare := m.known[t].BareName
	if core := m.names[t].core; len(core) < len(naming.Words(bare)) {
		return strings.Join(core, "_")
	}
	return bare
}

// tags reads the affixes and the folders. A table that is set aside has none, and is later put beside its origin.
func (m *Map) tags(tables []int, families [][]int) map[int]tag {
	affixes := m.learnAffixes(tables, families)
	isSplit := slices.ContainsFunc(tables, func(t int) bool { return m.known[t].Folder != m.known[tables[0]].Folder })
	// A folder says more than dim_ and fct_ do, if such names stand in several.
	hasTwins := slices.ContainsFunc(tables, func(t int) bool {
		isTwin := func(l *Link) bool { return m.known[l.To].BareName == m.known[t].BareName }
		return m.names[t].hint == Dimension && slices.ContainsFunc(m.copiesOf(t), isTwin)
	})
	tags := map[int]tag{}
	for _, t := range tables {
		n := &m.names[t]
		folder := m.known[t].Folder
		switch {
		case len(n.core) > 1 && affixes[affix{n.core[0], true}]:
			tags[t] = tag{word: n.core[0]}
			n.core = n.core[1:]
		case len(n.core) > 1 && affixes[affix{n.core[len(n.core)-1], false}]:
			tags[t] = tag{word: n.core[len(n.core)-1]}
			n.core = n.core[:len(n.core)-1]
		case isSplit && stageOfFolder(folder).stage != 0 && (n.hint != Dimension && n.hint != Fact || hasTwins):
			tags[t] = tag{stage: stageOfFolder(folder).stage}
		case isSplit && n.stage == 0 && m.Tables[t].Hint != Aside:
			tags[t] = tag{word: folderName(folder)}
		default:
			tags[t] = tag{stage: n.stage}
		}
		m.Tables[t].IsLayerSure = tags[t] != tag{}
	}
	return tags
}

// An affix is a word at the start of a name, or at its end.
type affix struct {
	word    string
	isFirst bool
}

// learnAffixes finds the words by which the names of many copies differ from those of their other copies. A word that
// only a few tables have, as _text or _history, marks no layer.
func (m *Map) learnAffixes(tables []int, families [][]int) map[affix]bool {
	marked := map[affix]int{}
	for _, family := range families {
		found := map[affix]bool{}
		for _, t := range family {
			core := m.names[t].core
			if len(core) < 2 || m.names[t].stage != 0 {
				continue
			}
			for _, other := range family {
				words := m.names[other].core
				isRenamed := func(own, others []string) bool { return slices.Equal(own, words) || slices.Equal(own, others) }
				if len(words) == 0 || slices.Equal(words, core) {
					continue
				}
				if isRenamed(core[1:], words[1:]) {
					found[affix{core[0], true}] = true
				}
				if isRenamed(core[:len(core)-1], words[:len(words)-1]) {
					found[affix{core[len(core)-1], false}] = true
				}
			}
		}
		for a := range found {
			marked[a]++
		}
	}
	affixes := map[affix]bool{}
	for a, count := range marked {
		affixes[a] = count >= 2 && 6*count >= len(tables) && 2*count >= len(families)
	}
	return affixes
}

// tagUntagged places the tables whose names say nothing, by their copies.
func (m *Map) tagUntagged(tables []int, families [][]int, tags map[int]tag) {
	isUntagged := func(t int) bool { return tags[t] == tag{} && m.Tables[t].Hint != Aside }
	copied := 0
	for _, family := range families {
		if untagged := slices.DeleteFunc(slices.Clone(family), func(t int) bool { return !isUntagged(t) }); len(untagged) > 1 {
			copied += len(untagged)
		}
	}
	// With no names to go by, each family's first table is taken to be in one layer, its second in the next, and so on.
	goesByRank := len(families) > 1 && 2*copied >= len(tables)
	votes := map[tag]int{}
	placed := map[int]tag{}
	for _, family := range families {
		untagged := slices.DeleteFunc(slices.Clone(family), func(t int) bool { return !isUntagged(t) })
		slices.SortStableFunc(untagged, m.byUpstream)
		for rank, t := range untagged {
			switch {
			case goesByRank:
				placed[t] = tag{word: fmt.Sprint("layer ", min(rank, m.usualCopies(families)-1)+1)}
			case slices.ContainsFunc(family, func(other int) bool { return tags[other] != tag{} && tags[other].stage != marts }):
				placed[t] = m.besideTagged(t, family, tags)
			case slices.ContainsFunc(family, func(other int) bool { return m.Tables[other].Hint == Dimension && m.names[other].isLike(m.names[t]) }):
				placed[t] = tag{stage: raw}
			default:
				continue
			}
			m.Tables[t].IsLayerSure = true
			votes[placed[t]]++
		}
	}
	maps.Copy(tags, placed)
	usual := usualTag(tables, tags, votes)
	for _, t := range tables {
		if isUntagged(t) {
			tags[t] = usual
		}
	}
	for _, family := range m.families(tables) {
		for _, t := range family {
			if m.Tables[t].Hint == Aside && tags[t] == (tag{}) {
				tags[t] = m.besideOrigin(t, family, tags, usual)
			}
		}
	}
}

// usualCopies is the size of the middle family. A family that has more has a backup, not a layer of its own.
func (m *Map) usualCopies(families [][]int) int {
	sizes := make([]int, len(families))
	for i, family := range families {
		sizes[i] = len(family)
	}
	slices.Sort(sizes)
	return sizes[(len(sizes)-1)/2]
}

// byUpstream puts first the copy that the other was more likely made from. A copy tends to lose rows and gain columns.
func (m *Map) byUpstream(a, b int) int {
	x := m.known[a]
	y := m.known[b]
	return cmp.Or(cmp.Compare(y.Rows, x.Rows), cmp.Compare(len(x.Columns), len(y.Columns)), cmp.Compare(len(x.BareName), len(y.BareName)))
}

// besideTagged places a table whose family has tables of the raw or the staging layer. It is their source if the family
// has no raw table, and it has the name of one of them and little that this one lacks. If not, it was made from them.
func (m *Map) besideTagged(t int, family []int, tags map[int]tag) tag {
	isSource := false
	for _, other := range family {
		link := m.Link(t, other)
		switch {
		case tags[other].stage == raw:
			return tag{stage: marts}
		case tags[other].word != "" && (link == nil || m.byUpstream(t, other) <= 0 || m.names[t].isLike(m.names[other])):
			isSource = true
		case tags[other].stage == staging && m.Tables[other].Hint != Step:
			isSource = isSource || m.names[t].isLike(m.names[other]) && !m.isEnriched(t, other) || link != nil && link.IsWhole()
		}
	}
	if isSource {
		return tag{stage: raw}
	}
	return tag{stage: marts}
}

// isEnriched reports whether a table has the columns of another under their names, and more that are figures.
func (m *Map) isEnriched(t, other int) bool {
	link := m.Link(t, other)
	if link == nil || link.ToShare < 0.75 || m.known[t].Rows > m.known[other].Rows {
		return false
	}
	isRenamed := func(pair [2]int) bool {
		return m.known[t].Columns[pair[0]].Name != m.known[other].Columns[pair[1]].Name
	}
	isFigure := func(c *known.Column) bool {
		return c.Family() == column.Float && !slices.ContainsFunc(link.Columns, func(pair [2]int) bool { return pair[0] == c.Position })
	}
	return !slices.ContainsFunc(link.Columns, isRenamed) && link.FromShare <= 0.7 && slices.ContainsFunc(m.known[t].Columns, isFigure)
}

// usualTag is that of the untagged tables that have no copy to go by: the same as for those that have, or else marts if
// the sources are named as such.
func usualTag(tables []int, tags map[int]tag, votes map[tag]int) tag {
	if len(votes) > 0 {
		voted := slices.SortedFunc(maps.Keys(votes), func(a, b tag) int {
			return cmp.Or(votes[b]-votes[a], a.stage-b.stage, cmp.Compare(b.word, a.word))
		})
		return voted[0]
	}
	if slices.ContainsFunc(tables, func(t int) bool { return tags[t].stage == raw || tags[t].stage == staging }) {
		return tag{stage: marts}
	}
	return tag{}
}

// besideOrigin puts a backup in the layer of the table that it is most like.
func (m *Map) besideOrigin(t int, family []int, tags map[int]tag, usual tag) tag {
	best := usual
	most := 0.0
	for _, other := range family {
		link := m.Link(t, other)
		if link == nil || m.Tables[other].Hint == Aside {
			continue
		}
		closeness := m.closeness(link)
		if tags[other].stage == marts && !link.IsWhole() { // a mart has the columns of many tables
			closeness /= 2
		}
		if closeness > most {
			best = tags[other]
			most = closeness
		}
	}
	return best
}

// orderLayers lists the layers from upstream down. It gives none unless copies run between them: dim_ and fct_ alone
// make no layers.
func (m *Map) orderLayers(tables []int, families [][]int, tags map[int]tag) (layers []tag) {
	isConfirmed := false
	downstream := map[tag]int{} // how much more often a layer's copy looks made from another than the reverse
	for _, family := range families {
		for _, a := range family {
			for _, link := range m.copiesOf(a) {
				if b := link.To; tags[a] != tags[b] && m.Tables[b].Database == m.Tables[a].Database {
					isConfirmed = isConfirmed || m.Tables[a].IsLayerSure && m.Tables[b].IsLayerSure
					downstream[tags[a]] += m.byUpstream(a, b)
				}
			}
		}
	}
	for _, t := range tables {
		if isConfirmed && !slices.Contains(layers, tags[t]) {
			layers = append(layers, tags[t])
		}
	}
	rank := func(t tag) int { // a layer of an unknown name comes after the raw one, and before the others
		if t.word != "" {
			return 2*raw + 1
		}
		return 2 * t.stage
	}
	slices.SortStableFunc(layers, func(a, b tag) int {
		if strings.HasPrefix(a.word, "layer ") && strings.HasPrefix(b.word, "layer ") {
			return cmp.Compare(a.word, b.word)
		}
		return cmp.Or(rank(a)-rank(b), downstream[a]-downstream[b])
	})
	return layers
}
