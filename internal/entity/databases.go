package entity

import "strings"

// findDatabases groups the tables by their folders, and joins the folders that are layers of one warehouse.
func (m *Map) findDatabases() [][]int {
	folders := groupBy(m.all(), func(t int) string { return m.known[t].Folder })
	folderOf := make([]int, len(m.known))
	for f, tables := range folders {
		for _, t := range tables {
			folderOf[t] = f
		}
	}
	// copied has, for each pair of folders, the tables of the first that have a copy in the second.
	copied := map[[2]int]map[int]bool{}
	for t := range m.known {
		for _, link := range m.copiesOf(t) {
			pair := [2]int{folderOf[t], folderOf[link.To]}
			if pair[0] == pair[1] {
				continue
			}
			if copied[pair] == nil {
				copied[pair] = map[int]bool{}
			}
			copied[pair][t] = true
		}
	}
	databases := newPartition(len(folders))
	for pair, tables := range copied {
		// Two unrelated databases may each have a list of countries.
		if 2*len(tables) >= len(folders[pair[0]]) && (len(tables) > 1 || m.isNamedAsLayer(folders[pair[0]])) {
			databases.join(pair[0], pair[1])
		}
	}
	// A folder of sums has no copies, and belongs with the layers beside it.
	above := func(tables []int) string {
		folder := m.known[tables[0]].Folder
		return folder[:max(0, strings.LastIndex(folder, folderName(folder)))]
	}
	beside := map[string]int{}
	for f, tables := range folders {
		if !m.isNamedAsLayer(tables) {
			continue
		}
		if other, ok := beside[above(tables)]; ok {
			databases.join(f, other)
		}
		beside[above(tables)] = f
	}
	// So does a folder of any name, beside a staging layer whose tables have copies.
	staged := map[string]int{}
	for pair := range copied {
		if tables := folders[pair[0]]; stageOfFolder(m.known[tables[0]].Folder).stage == staging && databases.of(pair[0]) == databases.of(pair[1]) {
			staged[above(tables)] = pair[0]
		}
	}
	for f, tables := range folders {
		if layer, ok := staged[above(tables)]; ok {
			databases.join(f, layer)
		}
	}
	for t := range m.Tables {
		m.Tables[t].Database = m.known[folders[databases.of(folderOf[t])][0]].Folder
	}
	return groupBy(m.all(), func(t int) int { return databases.of(folderOf[t]) })
}

func (m *Map) isNamedAsLayer(folder []int) bool {
	return stageOfFolder(m.known[folder[0]].Folder) != meaning{}
}

// folderOf is a table's folder, with the schema that its name starts with.
func (m *Map) folderOf(t int) string {
	if schema := m.names[t].schema; schema != "" {
		return m.known[t].Folder + "/" + schema
	}
	return m.known[t].Folder
}
