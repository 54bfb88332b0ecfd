package rank

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func build(t *testing.T, records [][]uint64, groups []uint64, workers int) *Collection {
	t.Helper()
	c, err := Build(t.Context(), len(records), groups, workers, func() Reader {
		return func(elements []uint64, record int) []uint64 { return append(elements, records[record]...) }
	})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func distinct(elements []uint64) []uint64 {
	return slices.Compact(slices.Sorted(slices.Values(elements)))
}

// scoreAll is the truth. Its records have no repeats.
func scoreAll(records [][]uint64, having map[uint64]int, groups []uint64, q Query) (hits []Hit) {
	weigh := func(elements []uint64) (sum float64) {
		for _, e := range elements {
			sum += float64(weight(max(1, having[e]), len(records)))
		}
		return sum
	}
	query := distinct(q.Elements)
	times := map[uint64]int{}
	for _, e := range q.Elements {
		times[e]++
	}
	withRepeats := func(elements []uint64) float64 {
		return weigh(elements) + weigh(slices.DeleteFunc(slices.Clone(elements), func(e uint64) bool { return times[e] < 2 }))
	}
	mass := withRepeats(query)
	for i, record := range records {
		shared := slices.DeleteFunc(slices.Clone(record), func(e uint64) bool {
			_, found := slices.BinarySearch(query, e)
			return !found
		})
		if len(shared) == 0 || q.Within != nil && groups[i] != *q.Within {
			continue
		}
		containment := float64(len(shared)) / float64(len(query))
		score := containment
		if q.Score == Weighted {
			score = withRepeats(shared) / mass * power(weigh(query)/weigh(record), recordPower)
		}
		if score >= q.Threshold {
			hits = append(hits, Hit{i, score, containment, len(record)})
		}
	}
	slices.SortFunc(hits, compareHits)
	if q.Top > 0 {
		hits = hits[:min(len(hits), q.Top)]
	}
	return hits
}

func TestPruningLosesNothing(t *testing.T) {
	for seed := range uint64(8) {
		size, queries, kinds := 1600, 100, uint64(4)
		if seed >= 6 { // enough for several bands, in a group too
			size, queries, kinds = 5*bandLength, 25, 2
		}
		random := rand.New(rand.NewPCG(seed, 1))
		zipf := rand.NewZipf(random, 1.1, 3, []uint64{20000, 300, 20}[seed%3])
		draw := func(most int) (elements []uint64) {
			for range random.IntN(most + 1) {
				elements = append(elements, zipf.Uint64())
			}
			return elements
		}
		var given, records [][]uint64
		var groups []uint64
		having := map[uint64]int{}
		for range size {
			elements := draw([]int{4, 30, 4, 30, 4, 30, 8, 8}[seed])
			given, records, groups = append(given, elements), append(records, distinct(elements)), append(groups, random.Uint64N(kinds))
			for _, e := range distinct(elements) {
				having[e]++
			}
		}
		if seed%4 == 3 {
			groups = nil
		}
		c := build(t, given, groups, 1+int(seed%3))
		for range queries {
			near := given[random.IntN(len(given))]
			q := Query{
				Elements: append(draw(6), near[random.IntN(len(near)+1):]...), Score: Score(random.IntN(2)),
				Threshold: []float64{0, 0, 0.25, 0.5, 1}[random.IntN(5)], Top: []int{1, 1, 2, 10, 0}[random.IntN(5)],
			}
			if groups != nil && random.IntN(2) == 0 {
				q.Within = new(random.Uint64N(kinds + 1))
			}
			got, want := c.AppendBest(nil, q), scoreAll(records, having, groups, q)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, %+v:\n got %.500s\nwant %.500s", seed, q, fmt.Sprint(got), fmt.Sprint(want))
			}
		}
	}
}

func TestTheScoreIsAsDocumented(t *testing.T) {
	c := build(t, [][]uint64{{1, 2, 3}, {1, 4}, {1}}, nil, 1)
	common, rare := math.Pow(math.Log(4/3.5), 2), math.Pow(math.Log(4/1.5), 2)
	want := math.Pow((common+rare)/(common+2*rare), 0.7) // the query also has an element that no record has
	hits := c.AppendBest(nil, Query{Elements: []uint64{1, 4, 9}, Score: Weighted, Top: 1})
	if len(hits) != 1 || hits[0].Record != 1 || math.Abs(hits[0].Score-want) > 1e-3 {
		t.Errorf("got %v, want a score of %v", hits, want)
	}
	want = (common + 2*rare) / (common + 4*rare) * math.Pow((common+2*rare)/(common+rare), 0.3)
	hits = c.AppendBest(nil, Query{Elements: []uint64{4, 9, 1, 4, 9, 4, 9}, Score: Weighted, Top: 1})
	if len(hits) != 1 || math.Abs(hits[0].Score-want) > 1e-3 || hits[0].Containment != 2.0/3 {
		t.Errorf("with repeats: got %v, want a score of %v", hits, want)
	}
}

// Their weights add up to more than a sum's 31 bits.
func TestLargeSets(t *testing.T) {
	records := make([][]uint64, 2000)
	for e := range uint64(60000) {
		records[e%3] = append(records[e%3], e, e+1)
	}
	hits := build(t, records, nil, 2).AppendBest(nil, Query{Elements: records[1], Score: Weighted, Top: 2})
	if len(hits) != 2 || hits[0] != (Hit{1, 1, 1, 40000}) || hits[1].Containment != 0.5 {
		t.Errorf("got %v", hits)
	}
}
