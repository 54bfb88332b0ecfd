package rank

import (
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
			score = power(weigh(shared)/weigh(query), queryPower) * power(weigh(shared)/weigh(record), recordPower)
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
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 1))
		zipf := rand.NewZipf(random, 1.1, 3, []uint64{20, 300, 20000}[seed%3])
		draw := func(most int) (elements []uint64) {
			for range random.IntN(most + 1) {
				elements = append(elements, zipf.Uint64())
			}
			return elements
		}
		var given, records [][]uint64
		var groups []uint64
		having := map[uint64]int{}
		for range 1600 {
			elements := draw([]int{4, 30}[seed%2])
			given, records, groups = append(given, elements), append(records, distinct(elements)), append(groups, random.Uint64N(4))
			for _, e := range distinct(elements) {
				having[e]++
			}
		}
		c := build(t, given, groups, 1+int(seed%3))
		for range 150 {
			near := given[random.IntN(len(given))]
			q := Query{
				Elements: append(draw(6), near[random.IntN(len(near)+1):]...), Score: Score(random.IntN(2)),
				Threshold: []float64{0, 0, 0.25, 0.5, 1}[random.IntN(5)], Top: []int{1, 1, 2, 10, 0}[random.IntN(5)],
			}
			if random.IntN(2) == 0 {
				q.Within = new(random.Uint64N(5))
			}
			got, want := c.AppendBest(nil, q), scoreAll(records, having, groups, q)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, %+v:\n got %v\nwant %v", seed, q, got, want)
			}
		}
	}
}

func TestTheScoreIsAsDocumented(t *testing.T) {
	c := build(t, [][]uint64{{1, 2, 3}, {1, 4}, {1}}, nil, 1)
	common, rare := math.Pow(math.Log(4/3.5), 2), math.Pow(math.Log(4/1.5), 2)
	want := math.Pow((common+rare)/(common+2*rare), 0.6) // the query also has an element that no record has
	hits := c.AppendBest(nil, Query{Elements: []uint64{1, 4, 9}, Score: Weighted, Top: 1})
	if len(hits) != 1 || hits[0].Record != 1 || math.Abs(hits[0].Score-want) > 1e-3 {
		t.Errorf("got %v, want a score of %v", hits, want)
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
