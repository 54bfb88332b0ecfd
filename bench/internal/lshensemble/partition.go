package lshensemble

import (
	"math"
	"slices"
)

// Cuts chooses at most so many partitions for New.
func Cuts(records [][]uint64, partitions int) []int {
	sizes := make([]int, len(records))
	for id, record := range records {
		sizes[id] = len(record)
	}
	slices.Sort(sizes)
	return partitionSizes(sizes, partitions)
}

// partitionSizes cuts the ascending sizes into at most so many ranges, and
// returns the largest size of each. A record of size x in a range that ends at
// u causes false positives in proportion to (u - x) / u; the cuts minimise the sum.
func partitionSizes(ascending []int, parts int) []int {
	var sizes []int
	records, elements := []float64{0}, []float64{0} // of all sizes before each
	total := 0
	for i, size := range ascending {
		total += size
		if i+1 == len(ascending) || ascending[i+1] != size {
			sizes, records, elements = append(sizes, size), append(records, float64(i+1)), append(elements, float64(total))
		}
	}
	if len(sizes) <= parts {
		return sizes
	}
	// best[n] is the least cost of the first n sizes in the ranges so far.
	best, starts := slices.Repeat([]float64{math.Inf(1)}, len(sizes)+1), make([][]int, parts)
	best[0] = 0
	for part := range starts {
		next := slices.Repeat([]float64{math.Inf(1)}, len(best))
		starts[part] = make([]int, len(best))
		for end := 1; end < len(best); end++ {
			share := 1 / float64(sizes[end-1])
			for start, before := range best[:end] {
				if cost := before + records[end] - records[start] - (elements[end]-elements[start])*share; cost < next[end] {
					next[end], starts[part][end] = cost, start
				}
			}
		}
		best = next
	}
	largest := make([]int, parts)
	for part, end := parts-1, len(sizes); part >= 0; part-- {
		largest[part], end = sizes[end-1], starts[part][end]
	}
	return largest
}
