package entity

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/naming"
)

// A tag is what a table's name or folder says of its layer. The zero tag says nothing.
type tag struct {
	stage int
	// word is an affix or a folder that copies have shown to mark a layer. With a stage, that layer comes just before it.
	word string
}

// findLayers gives the tables of one database their layers.
func (m *Map) findLayers(tables []int) {
	for _, t := range tables {
		m.Tables[t].Name = m.known[t].BareName
		m.Tables[t].Hint = cmp.Or(m.names[t].hint, stageOfFolder(m.folderOf(t)).hint)
		// A book_copy is no backup, unless it has the rows of the books.
		if m.Tables[t].Hint == Aside && len(m.copiesOf(t)) == 0 {
			m.Tables[t].Hint = NoHint
			m.names[t].core = naming.Words(m.known[t].BareName)
		}
	}
	isAlone := func(family []int) bool { return len(family) == 1 }
	families := slices.DeleteFunc(m.families(tables), isAlone)
	tags := m.tags(tables, families)
	m.findBackups(families, tags)
	m.tagUntagged(tables, slices.DeleteFunc(m.withNamesakes(tables), isAlone), tags)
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
	isSplit := slices.ContainsFunc(tables, func(t int) bool { return m.folderOf(t) != m.folderOf(tables[0]) })
	// A folder says more than dim_ and fct_ do, if such names stand in several.
	hasTwins := slices.ContainsFunc(tables, func(t int) bool {
		isTwin := func(l *Link) bool { return m.names[l.To].text == m.names[t].text }
		return m.names[t].hint == Dimension && slices.ContainsFunc(m.copiesOf(t), isTwin)
	})
	rivals := m.rivalWords(tables, families)
	tags := map[int]tag{}
	for _, t := range tables {
		n := &m.names[t]
		folder := m.folderOf(t)
		switch {
		case n.level != "":
			tags[t] = tag{word: "layer " + n.level}
		case rivals[n.first] != tag{} && n.hint == NoHint:
			tags[t] = rivals[n.first]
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
	m.joinSubjects(tables, families, tags)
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

// orderLayers lists the layers from upstream down. It gives none unless copies run between them: dim_ and fct_ alone
// make no layers.
func (m *Map) orderLayers(tables []int, families [][]int, tags map[int]tag) (layers []tag) {
	isConfirmed := false
	leads := map[[2]tag]float64{} // of the copies in one layer over those in another
	downstream := map[tag]int{}   // how much more often a layer's copy looks made from another than the reverse
	for _, a := range slices.Concat(families...) {
		for _, link := range m.copiesOf(a) {
			if b := link.To; tags[a] != tags[b] && m.Tables[a].Hint != Aside && m.Tables[b].Hint != Aside {
				isConfirmed = isConfirmed || m.Tables[a].IsLayerSure && m.Tables[b].IsLayerSure
				leads[[2]tag{tags[a], tags[b]}] += link.lead
				downstream[tags[a]] += m.byUpstream(a, b)
			}
		}
	}
	for _, t := range tables {
		if isConfirmed && !slices.Contains(layers, tags[t]) {
			layers = append(layers, tags[t])
		}
	}
	// Unless the data says otherwise, a layer of an unknown name comes after the raw one, and before the others.
	rank := func(t tag) int {
		if t.stage != 0 || t.word == "" {
			return 2*t.stage - min(len(t.word), 1)
		}
		if leads[[2]tag{t, {stage: staging}}] >= 2*decisive {
			return 2*staging + 1
		}
		return 2*raw + 1
	}
	slices.SortStableFunc(layers, func(a, b tag) int {
		if strings.HasPrefix(a.word, "layer ") && strings.HasPrefix(b.word, "layer ") {
			return cmp.Compare(a.word, b.word)
		}
		return cmp.Or(rank(a)-rank(b), cmp.Compare(leads[[2]tag{a, b}], 0), downstream[a]-downstream[b])
	})
	return layers
}
