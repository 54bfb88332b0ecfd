package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/tablename"
)

// A Match pairs some tables with the nodes that they are.
type Match struct {
	NodeOf  map[string]*Node
	TableOf map[*Node]string
	// Doubts tell of the tables that could be several nodes.
	Doubts []string
}

// Match finds each node's table. Files need not be in folders that are named for their schemas, so several nodes may
// fit one table. The one whose schema fits too is then taken, or else the first, which is a model if any is.
func (p *Project) Match(names *tablename.Index) *Match {
	var tables []string
	claims := map[string][]*Node{}
	for _, n := range p.Nodes {
		table := names.FindQualified(n.Relation)
		if table == "" {
			continue
		}
		if claims[table] == nil {
			tables = append(tables, table)
		}
		claims[table] = append(claims[table], n)
	}
	m := &Match{NodeOf: map[string]*Node{}, TableOf: map[*Node]string{}}
	for _, table := range tables {
		rivals := claims[table]
		placed := slices.IndexFunc(rivals, func(n *Node) bool {
			return slices.Contains(names.All(strings.Join(n.Relation[1:], ".")), table) || slices.Contains(names.All(strings.Join(n.Relation[1:], "/")), table)
		})
		node := rivals[max(0, placed)]
		m.NodeOf[table] = node
		for _, rival := range rivals {
			// One table may well be a model of one package and a source of another.
			if slices.Equal(rival.Relation, node.Relation) {
				m.TableOf[rival] = table
			} else if placed < 0 {
				m.Doubts = append(m.Doubts, fmt.Sprintf("%s was taken for the %s in the schema %s, though a %s in %s has its name too; to tell them apart, name its folder for its schema",
					table, node.Kind, node.Relation[1], rival.Kind, rival.Relation[1]))
			}
		}
	}
	return m
}

// Upstream lists the tables that a table is made from, in the order of their names. nearest stops at the first table on
// each way up.
func (m *Match) Upstream(table string, nearest bool) (tables []string) {
	seen := map[*Node]bool{}
	var visit func(n *Node)
	visit = func(n *Node) {
		for _, parent := range n.Parents {
			if seen[parent] {
				continue
			}
			seen[parent] = true
			found, isTable := m.TableOf[parent]
			if isTable && found != table {
				tables = append(tables, found)
			}
			if !isTable || !nearest || found == table {
				visit(parent)
			}
		}
	}
	visit(m.NodeOf[table])
	slices.Sort(tables)
	return slices.Compact(tables)
}
