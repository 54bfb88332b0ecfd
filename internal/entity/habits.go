package entity

import "slices"

// One table's copies can mislead. These put it where the others of its kind are.

// followMajority takes the plain name beside a staged table for its source, where the marts are named as such. Nearly all
// plain names must be sources already, or else nearly every staged table must have one beside it that it may be made of.
func (m *Map) followMajority(families [][]int, tags, placed map[int]tag, common custom) {
	all := slices.Concat(families...)
	isStaged := func(t int) bool { return m.isStaged(t, tags) }
	isSource := func(t int) bool { return tags[t].stage == raw || placed[t].stage == raw }
	isNamedMart := func(t int) bool {
		return tags[t].stage >= vault && (m.Tables[t].Hint == Dimension || m.Tables[t].Hint == Fact)
	}
	var beside []int
	sourced := 0
	for _, family := range families {
		isBeside := func(t int) bool {
			return placed[t].stage == marts && slices.ContainsFunc(family, func(staged int) bool {
				link := m.Link(t, staged)
				return isStaged(staged) && (m.AreNamesakes(t, staged) || link != nil && link.FromShare >= 0.7 && link.lead < decisive)
			})
		}
		if at := slices.IndexFunc(family, isBeside); slices.ContainsFunc(family, isSource) {
			sourced += countFunc(family, isStaged)
		} else if at >= 0 {
			beside = append(beside, family[at])
		}
	}
	areSources := 4*countFunc(all, func(t int) bool { return placed[t].stage == raw }) >= 3*len(placed)
	fillsGaps := len(beside) > 1 && sourced+len(beside) >= countFunc(all, isStaged) && common.leadOverStaging < decisive/2.0
	if countFunc(all, isNamedMart) > 1 && (areSources || fillsGaps) {
		for _, t := range beside {
			placed[t] = tag{stage: raw}
		}
	}
}

// followPrefixes puts the tables whose names start with one system or project, such as crm_, where most of them are.
func (m *Map) followPrefixes(untagged []int, placed map[int]tag) {
	const fewest = 3
	isThing := map[string]bool{}
	for _, n := range m.names {
		if len(n.core) == 1 {
			isThing[n.core[0]] = true
		}
	}
	prefixOf := func(t int) string {
		if core := m.names[t].core; len(core) > 1 && !isThing[core[0]] {
			return core[0]
		}
		return ""
	}
	for _, tables := range groupBy(untagged, prefixOf) {
		for _, place := range []tag{{stage: raw}, {stage: marts}} {
			there := countFunc(tables, func(t int) bool { return placed[t] == place })
			if prefixOf(tables[0]) == "" || there < fewest || 3*there < 2*countFunc(tables, func(t int) bool { return placed[t] != tag{} }) {
				continue
			}
			for _, t := range tables {
				placed[t], m.Tables[t].IsLayerSure = place, true
			}
		}
	}
}

// rivalWords finds the words that mark a layer of their own, though another word for the same stage is there too, as in
// landing_orders and raw_orders. Half of the other word's tables must have such a copy.
func (m *Map) rivalWords(tables []int, families [][]int) map[string]tag {
	rivals := map[string]tag{}
	startsWith := func(word string) func(int) bool { return func(t int) bool { return m.names[t].first == word } }
	for _, word := range earlierWords {
		for later, meant := range firstWords {
			if meant != firstWords[word] || slices.Contains(earlierWords, later) {
				continue
			}
			both := 0
			for _, family := range families {
				if slices.ContainsFunc(family, startsWith(word)) && slices.ContainsFunc(family, startsWith(later)) {
					both++
				}
			}
			if both > 1 && 2*both >= countFunc(tables, startsWith(later)) {
				rivals[word] = tag{meant.stage, word}
			}
		}
	}
	// Beside raw_orders, src_orders is the staged table.
	if slices.ContainsFunc(families, func(family []int) bool {
		return slices.ContainsFunc(family, startsWith("raw")) && slices.ContainsFunc(family, startsWith("src"))
	}) {
		rivals["src"] = tag{stage: staging}
	}
	return rivals
}

// earlierWords come before the other words for their stage.
var earlierWords = []string{"landing", "lnd", "ext", "source", "base", "dw", "dwh"}
