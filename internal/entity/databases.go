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
	beside := map[string]int{}
	for f, tables := range folders {
		if !m.isNamedAsLayer(tables) {
			continue
		}
		folder := m.known[tables[0]].Folder
		above := folder[:max(0, strings.LastIndex(folder, folderName(folder)))]
		if other, ok := beside[above]; ok {
			databases.join(f, other)
		}
		beside[above] = f
	}
	for t := range m.Tables {
		m.Tables[t].Database = m.known[folders[databases.of(folderOf[t])][0]].Folder
	}
	return groupBy(m.all(), func(t int) int { return databases.of(folderOf[t]) })
}

func (m *Map) isNamedAsLayer(folder []int) bool {
	return stageOfFolder(m.known[folder[0]].Folder) != meaning{}
}
