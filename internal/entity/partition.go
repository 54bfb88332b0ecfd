package entity

// A partition sorts the numbers below its length into sets. Each set is known by its least member.
type partition []int

func newPartition(n int) partition {
	p := make(partition, n)
	for i := range p {
		p[i] = i
	}
	return p
}

func (p partition) of(i int) int {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

func (p partition) join(a, b int) {
	a, b = p.of(a), p.of(b)
	p[max(a, b)] = min(a, b)
}

// groupBy sorts tables by their keys, in the order in which the keys first come.
func groupBy[K comparable](tables []int, key func(t int) K) (groups [][]int) {
	places := map[K]int{}
	for _, t := range tables {
		at, ok := places[key(t)]
		if !ok {
			at = len(groups)
			places[key(t)] = at
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], t)
	}
	return groups
}
