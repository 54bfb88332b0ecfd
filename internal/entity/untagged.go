package entity

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// tagUntagged places the tables whose names say nothing, by their copies.
func (m *Map) tagUntagged(tables []int, families [][]int, tags map[int]tag) {
	isUntagged := func(t int) bool { return tags[t] == tag{} && m.Tables[t].Hint != Aside }
	untagged := make([][]int, len(families))
	copied := 0
	for i, family := range families {
		untagged[i] = slices.DeleteFunc(slices.Clone(family), func(t int) bool { return !isUntagged(t) })
		if len(untagged[i]) > 1 {
			copied += len(untagged[i])
		}
	}
	// With no names to go by, each family's first table is taken to be in one layer, its second in the next, and so on.
	goesByRank := len(families) > 1 && 2*copied >= len(tables)
	all := slices.Concat(untagged...)
	common := custom{m.leadOverStaging(all, tags) + m.sourcesLacking(tables, families, tags), m.martsAreMadeOf(all, tags)}
	copies := usualCopies(families)
	placed := map[int]tag{}
	for i, family := range families {
		slices.SortStableFunc(untagged[i], m.byUpstream)
		for rank, t := range untagged[i] {
			place := m.besideTagged(t, family, tags, common)
			if rank > 0 && place.stage == raw && placed[untagged[i][0]].stage == raw && m.lead(t, untagged[i][0]) >= decisive {
				place.stage = marts
			}
			if goesByRank {
				place = tag{word: fmt.Sprint("layer ", min(rank, copies-1)+1)}
			}
			if place != (tag{}) {
				placed[t] = place
				m.Tables[t].IsLayerSure = true
			}
		}
	}
	if !goesByRank {
		m.followMajority(families, tags, placed, common)
		m.followPrefixes(slices.DeleteFunc(slices.Clone(tables), func(t int) bool { return !isUntagged(t) }), placed)
	}
	votes := map[tag]int{}
	for _, place := range placed {
		votes[place]++
	}
	maps.Copy(tags, placed)
	usual := usualTag(tables, tags, votes)
	spellings := m.spellingsOfLayers(tables, tags)
	for _, t := range tables {
		if isUntagged(t) && usual != (tag{}) && slices.Contains([]string{"ref", "lkp", "lookup"}, m.names[t].first) {
			tags[t] = tag{stage: raw} // which every layer can refer to
		} else if isUntagged(t) {
			tags[t] = m.bySpelling(t, spellings, usual)
		}
	}
	for _, family := range families {
		for _, t := range family {
			if m.Tables[t].Hint == Aside && tags[t] == (tag{}) {
				tags[t] = m.besideOrigin(t, family, tags, usual)
			}
		}
	}
}

// A custom is what the untagged tables of a warehouse have in common. Customers beside stg_customers are the source in
// some warehouses and the mart in others, but seldom both in one.
type custom struct {
	leadOverStaging float64
	// feedMarts says that several of them have most columns of a dimension or a table of facts.
	feedMarts bool
}

// martsAreMadeOf reports whether several of the tables could be the source of a mart.
func (m *Map) martsAreMadeOf(tables []int, tags map[int]tag) bool {
	return countFunc(tables, func(t int) bool {
		return slices.ContainsFunc(m.copiesOf(t), func(l *Link) bool { return tags[l.To].stage == marts && m.mayFeed(l) })
	}) > 1
}

func (m *Map) mayFeed(link *Link) bool {
	return link != nil && m.Tables[link.To].Hint != Summary && link.ToShare >= 0.5 && link.lead < decisive
}

// isRenamedIn reports whether most columns of a link's second table are the first's, many of them under other names.
// Staging renames, and marts keep its names.
func (m *Map) isRenamedIn(link *Link) bool {
	renamed := 0
	for _, pair := range link.Columns {
		if m.known[link.From].Columns[pair[0]].Name != m.known[link.To].Columns[pair[1]].Name {
			renamed++
		}
	}
	return link.ToShare >= 0.7 && 3*renamed >= len(link.Columns)
}

// usualCopies is the size of the middle family. A family that has more has a backup, not a layer of its own.
func usualCopies(families [][]int) int {
	if len(families) == 0 {
		return 0
	}
	sizes := make([]int, len(families))
	for i, family := range families {
		sizes[i] = len(family)
	}
	slices.Sort(sizes)
	return sizes[(len(sizes)-1)/2]
}

func (m *Map) isStaged(t int, tags map[int]tag) bool {
	return tags[t].stage == staging && m.Tables[t].Hint != Step
}

// leadOverStaging is the mean lead of some tables over their namesakes in the staging layer.
func (m *Map) leadOverStaging(tables []int, tags map[int]tag) float64 {
	sum := 0.0
	count := 1.0
	for _, t := range tables {
		for _, link := range m.copiesOf(t) {
			if m.isStaged(link.To, tags) && m.AreNamesakes(t, link.To) {
				sum += link.lead
				count++
			}
		}
	}
	return sum / count
}

// sourcesLacking grows with the share of the staged tables that have nothing beside them which could be their source. Where
// the sources are there, hardly any lacks one.
func (m *Map) sourcesLacking(tables []int, families [][]int, tags map[int]tag) float64 {
	isStaged := func(t int) bool { return m.isStaged(t, tags) }
	staged := countFunc(tables, isStaged)
	lacking := staged
	for _, family := range families {
		if slices.ContainsFunc(family, func(t int) bool { return tags[t].stage < staging && m.Tables[t].Hint != Aside }) {
			lacking -= countFunc(family, isStaged)
		}
	}
	return min(0.75, 3*float64(lacking)/float64(max(1, staged)))
}

func countFunc(tables []int, holds func(t int) bool) int {
	return len(tables) - len(slices.DeleteFunc(slices.Clone(tables), holds))
}

// besideTagged places a table by the others of its family. It is their source if none of them is raw, and it is named
// as one of them or is the whole of it, and does not look made from it. If not, it was made from them.
func (m *Map) besideTagged(t int, family []int, tags map[int]tag, common custom) (place tag) {
	for _, other := range family {
		link := m.Link(t, other)
		isNamesake := m.AreNamesakes(t, other)
		isSource := false
		switch {
		case tags[other].stage == raw:
			return tag{stage: marts}
		case tags[other].word != "":
			isSource = link == nil || m.byUpstream(t, other) <= 0 || isNamesake
		case m.isStaged(other, tags) && isNamesake:
			isSource = 0.75*m.lead(t, other)+2.5*common.leadOverStaging < decisive
		case m.isStaged(other, tags):
			isSource = link != nil && (link.IsWhole() || m.isRenamedIn(link)) && link.lead < decisive
		case tags[other].stage >= vault:
			isSource = m.Tables[other].Hint != Summary && (isNamesake || m.lead(t, other) <= -decisive) || common.feedMarts && m.mayFeed(link)
			if !isSource || slices.ContainsFunc(family, func(staged int) bool { return m.isStaged(staged, tags) }) {
				continue
			}
		case tags[other] == tag{}:
			continue
		}
		if isSource || place.stage == raw {
			place.stage = raw
		} else {
			place.stage = marts
		}
	}
	return place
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
	if slices.ContainsFunc(tables, func(t int) bool { return tags[t] != tag{} && tags[t].stage != marts }) {
		return tag{stage: marts}
	}
	return tag{}
}

// spellingsOfLayers has, for each name of a column, the layers that surely have it.
func (m *Map) spellingsOfLayers(tables []int, tags map[int]tag) map[string][]tag {
	spellings := map[string][]tag{}
	for _, t := range tables {
		for _, c := range m.known[t].Columns {
			if m.Tables[t].IsLayerSure && !slices.Contains(spellings[c.Name], tags[t]) {
				spellings[c.Name] = append(spellings[c.Name], tags[t])
			}
		}
	}
	return spellings
}

// bySpelling puts a table that has no copy among the marts if it has more names of columns that only they have than names
// that only the usual layer has. Sources do not take up the words of marts. One such name is enough if it stands first.
func (m *Map) bySpelling(t int, spellings map[string][]tag, usual tag) tag {
	votes := 0
	for _, c := range m.known[t].Columns {
		switch layers := spellings[c.Name]; {
		case slices.Contains(layers, usual) && !slices.Contains(layers, tag{stage: marts}):
			votes--
		case slices.Contains(layers, tag{stage: marts}) && !slices.Contains(layers, usual):
			votes += 2 - min(c.Position, 1)
		}
	}
	if votes > 1 && usual.stage == raw {
		return tag{stage: marts}
	}
	return usual
}
