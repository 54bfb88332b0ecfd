package entity

import "slices"

// joinSubjects makes one layer of the marts that are kept in a schema for each subject, such as core and finance. A folder
// stays a layer of its own if it may hold the sources, or if its tables are there again among the other marts.
func (m *Map) joinSubjects(tables []int, families [][]int, tags map[int]tag) {
	isInOwnLayer := func(t int) bool { return tags[t] == tag{word: folderName(m.folderOf(t))} }
	var subjects [][]int
	hasSources := slices.ContainsFunc(tables, func(t int) bool { return tags[t].stage == raw })
	for _, folder := range groupBy(tables, m.folderOf) {
		switch own := slices.DeleteFunc(folder, func(t int) bool { return !isInOwnLayer(t) }); {
		case len(own) == 0:
		case m.maySupply(own, families, tags):
			hasSources = true
		default:
			subjects = append(subjects, own)
		}
	}
	hasStaging := slices.ContainsFunc(tables, func(t int) bool { return m.isStaged(t, tags) })
	inSubjects := slices.Concat(subjects...)
	isThereAgain := func(t int) bool {
		return slices.ContainsFunc(m.copiesOf(t), func(l *Link) bool {
			isMart := tags[l.To].stage == marts || slices.Contains(inSubjects, l.To)
			return isMart && m.folderOf(l.To) != m.folderOf(t) && (!hasStaging || m.AreNamesakes(t, l.To))
		})
	}
	var joined []int
	for _, own := range subjects {
		hasMarts := slices.ContainsFunc(tables, func(t int) bool { return tags[t].stage == marts && m.folderOf(t) == m.folderOf(own[0]) })
		if hasMarts || (hasSources || hasStaging) && 2*countFunc(own, isThereAgain) < len(own) {
			joined = append(joined, own...)
		}
	}
	for _, t := range joined {
		tags[t] = tag{stage: marts}
		m.Tables[t].IsLayerSure = len(m.copiesOf(t)) > 0 // or else it may be a seed
	}
}

// maySupply reports whether the tables of a folder look like the sources of others that have none.
func (m *Map) maySupply(folder []int, families [][]int, tags map[int]tag) bool {
	supplied, lead := 0, 0.0
	for _, family := range families {
		at := slices.IndexFunc(family, func(t int) bool { return slices.Contains(folder, t) })
		made := slices.IndexFunc(family, func(t int) bool { return m.isStaged(t, tags) })
		if made < 0 {
			made = slices.IndexFunc(family, func(t int) bool { return !slices.Contains(folder, t) && tags[t].stage != raw })
		}
		if at >= 0 && made >= 0 && !slices.ContainsFunc(family, func(t int) bool { return tags[t].stage == raw }) {
			supplied++
			lead += m.lead(family[at], family[made])
		}
	}
	return (supplied > 1 && 3*supplied >= len(folder) || 2*supplied >= len(folder)) && lead < float64(supplied)*decisive/2
}
