package joinpath

import (
	"container/heap"
	"maps"
	"math"
	"math/bits"
	"slices"
)

// The best tree is found for this many tables, in time that triples with each. Any further one is attached to that tree
// by its own cheapest chain.
const mostExactTables = 7

// A search looks for the trees that hold some tables and keys. That is the Steiner tree problem, which is solved here
// as Dreyfus and Wagner did: from the best trees for each subset of the tables.
type search struct {
	*graph
	needed []int // tables, without repeats
	forced []int // keys
}

func newSearch(g *graph, tables []string, forced []int) *search {
	s := &search{graph: g}
	for _, table := range tables {
		s.need(g.numbers[table])
	}
	for _, k := range forced {
		s.force(k)
	}
	return s
}

func (s *search) need(table int) {
	if !slices.Contains(s.needed, table) {
		s.needed = append(s.needed, table)
	}
}

func (s *search) force(k int) {
	s.forced = append(s.forced, k)
	s.need(s.edges[k].child)
	s.need(s.edges[k].parent)
}

// stranded returns a needed table that no keys join to the first, or -1.
func (s *search) stranded() int {
	joined := groups{}
	for table, keys := range s.keysAt {
		for _, k := range keys {
			joined.unite(table, s.edges[k].across(table))
		}
	}
	for _, table := range s.needed {
		if joined.leader(table) != joined.leader(s.needed[0]) {
			return table
		}
	}
	return -1
}

// A branch is the cheapest tree known that reaches a table. It extends one branch by a key, or unites two, or is a start.
type branch struct {
	cost  float64
	key   int // or -1
	parts [2]*branch
}

func (b *branch) appendKeys(keys []int) []int {
	if b == nil {
		return keys
	}
	if b.key >= 0 {
		keys = append(keys, b.key)
	}
	return b.parts[1].appendKeys(b.parts[0].appendKeys(keys))
}

// A reach has two branches for each table: the one at 2*table gives the table no child, and the next one does. A second
// child would then cost a meeting.
type reach []branch

func (s *search) newReach() reach {
	return slices.Repeat(reach{{cost: math.Inf(1), key: -1}}, 2*len(s.tables))
}

func (r reach) best(table int) *branch {
	if r[2*table+1].cost < r[2*table].cost {
		return &r[2*table+1]
	}
	return &r[2*table]
}

// cheapest finds the best tree that has none of the banned keys, if there is one.
func (s *search) cheapest(banned []int) (found tree, exists bool) {
	exact := min(len(s.needed), mostExactTables)
	reaches := make([]reach, 1<<(exact-1)) // for each subset of the tables after the first
	var keys []int
	for set := 1; set < len(reaches); set++ {
		r := s.newReach()
		if bits.OnesCount(uint(set)) == 1 {
			r[2*s.needed[bits.Len(uint(set))]].cost = 0
		}
		for part := (set - 1) & set; part > set^part; part = (part - 1) & set {
			r.unite(reaches[part], reaches[set^part])
		}
		s.spread(r, banned)
		if math.IsInf(r.best(s.needed[0]).cost, 1) {
			return nil, false
		}
		reaches[set], keys = r, r.best(s.needed[0]).appendKeys(nil)
	}
	for _, table := range s.needed[exact:] {
		r := s.reachOf(keys)
		s.spread(r, banned)
		if math.IsInf(r.best(table).cost, 1) {
			return nil, false
		}
		keys = r.best(table).appendKeys(keys)
	}
	return s.trim(keys), true
}

// reachOf starts at the first needed table, and at every table that the keys join to it.
func (s *search) reachOf(keys []int) reach {
	r := s.newReach()
	r[2*s.needed[0]].cost = 0
	for _, k := range keys {
		r[2*s.edges[k].child].cost, r[2*s.edges[k].parent].cost = 0, 0
	}
	for _, k := range keys {
		if e := s.edges[k]; !e.isOneToOne {
			r[2*e.parent].cost, r[2*e.parent+1].cost = math.Inf(1), 0
		}
	}
	return r
}

// unite offers, at each table, the union of a branch of a and a branch of b.
func (r reach) unite(a, b reach) {
	for i := range a {
		for _, j := range [2]int{i &^ 1, i | 1} {
			cost := a[i].cost + b[j].cost + meetingCost*float64(i&j&1)
			if cost < r[i|j].cost {
				r[i|j] = branch{cost, -1, [2]*branch{&a[i], &b[j]}}
			}
		}
	}
}

// spread extends the branches along the keys, cheapest first, as Dijkstra's algorithm does.
func (s *search) spread(r reach, banned []int) {
	var waiting queue
	for at := range r {
		if !math.IsInf(r[at].cost, 1) {
			waiting = append(waiting, visit{r[at].cost, at})
		}
	}
	for heap.Init(&waiting); len(waiting) > 0; {
		v := heap.Pop(&waiting).(visit)
		if v.cost > r[v.at].cost {
			continue
		}
		table, hasChild := v.at/2, v.at%2
		for _, k := range s.keysAt[table] {
			e := s.edges[k]
			next := visit{v.cost + e.cost, 2 * e.across(table)}
			if slices.Contains(s.forced, k) {
				next.cost = v.cost
			}
			switch {
			case e.isOneToOne:
				next.at += hasChild
			case table == e.child:
				next.at++
			default:
				next.cost += meetingCost * float64(hasChild)
			}
			if next.cost < r[next.at].cost && !slices.Contains(banned, k) {
				r[next.at] = branch{next.cost, k, [2]*branch{&r[v.at]}}
				heap.Push(&waiting, next)
			}
		}
	}
}

// trim makes a tree of the forced keys and those that were found. It leaves out each key that would close a cycle, and
// then those that lead to no needed table.
func (s *search) trim(found []int) (t tree) {
	joined, degrees := groups{}, map[int]int{}
	for _, k := range slices.Concat(s.forced, found) {
		if e := s.edges[k]; joined.unite(e.child, e.parent) {
			t = append(t, k)
			degrees[e.child]++
			degrees[e.parent]++
		}
	}
	maps.DeleteFunc(degrees, func(table, _ int) bool { return slices.Contains(s.needed, table) })
	for {
		at := slices.IndexFunc(t, func(k int) bool { return degrees[s.edges[k].child] == 1 || degrees[s.edges[k].parent] == 1 })
		if at < 0 {
			slices.Sort(t)
			return t
		}
		degrees[s.edges[t[at]].child]--
		degrees[s.edges[t[at]].parent]--
		t = slices.Delete(t, at, at+1)
	}
}

// A visit is a place in a reach, with the cost at which it was reached.
type visit struct {
	cost float64
	at   int
}

// A queue is a heap.Interface that gives the cheapest visit first.
type queue []visit

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].cost < q[j].cost }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(v any)        { *q = append(*q, v.(visit)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
