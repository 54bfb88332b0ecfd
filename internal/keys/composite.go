package keys

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/sampled"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// Bounds on the work for one child table.
const (
	mostKeysTried = 96 // composite keys that are looked at
	mostWays      = 64 // ways to fill the parts of one key
	// mostCounted of the references that a few rows do not refute are counted, or mostScanned if that takes a scan.
	mostCounted = 96
	mostScanned = 12
)

// plainly is how well names must match for the user's threshold to apply.
const plainly = 0.7

// TablesAtOnce is how many tables should have their composite references tried together, to bound the memory that
// the guesses take.
const TablesAtOnce = 512

// Composites are the ways in which some tables could refer to keys of several columns, to be tried on a few rows.
type Composites struct {
	*trials
	first int
	// ways and twins are by table, from the first. starts has the place of each table's first guess.
	ways   [][]*candidate
	twins  [][][2]*candidate
	starts []int
}

// ProposeComposites works on the tables from first up to end, whose references of one column are given.
func ProposeComposites(ctx context.Context, s *Singles, singles Candidates, first, end int) (*Composites, error) {
	n := end - first
	c := &Composites{first: first, ways: make([][]*candidate, n), twins: make([][][2]*candidate, n), starts: make([]int, n)}
	own := make([][]guess, n)
	err := threads.Each(ctx, n, s.Threads, func(i int) {
		c.ways[i] = s.guessComposites(first + i)
		c.twins[i] = sameRowPairs(singles[first+i])
		own[i] = append(guessesOf(c.ways[i], true), guessesOf(sameRowGuesses(c.twins[i]), false)...)
	})
	if err != nil {
		return nil, err
	}
	var guesses []guess
	for i := range n {
		c.starts[i] = len(guesses)
		guesses = append(guesses, own[i]...)
	}
	c.trials, err = newTrials(ctx, s.Ground, guesses)
	return c, err
}

// AddTo adds the likeliest of the ways that their trials do not refute.
func (c *Composites) AddTo(ctx context.Context, candidates Candidates, a count.Answers) error {
	results, err := c.results(ctx, a)
	if err != nil {
		return err
	}
	return threads.Each(ctx, len(c.ways), c.Threads, func(i int) {
		t := c.first + i
		own := results[c.starts[i]:]
		candidates[t] = append(candidates[t], c.likeliest(t, c.ways[i], own)...)
		noteSameRows(c.twins[i], own[len(c.ways[i]):])
	})
}

// likeliest returns the likeliest of the ways that their trials did not refute.
func (g *Ground) likeliest(t int, ways []*candidate, trials []sampled.Trial) []*candidate {
	var held, scanned, open []*candidate
	for i, o := range ways {
		if trials[i].Refuted {
			continue
		}
		o.Chance = trials[i].Chance
		o.Unique = g.isUnique(t, o.FromColumns)
		o.Oversized = unique.Find(g.Keys[o.To], o.ToColumns).Oversized
		// Until they are counted, the tuples are taken to be as many as is certain, and found as often as those tried.
		o.Distinct = int64(trials[i].Tried)
		o.ToDistinct = g.Tables[o.To].Rows
		for _, c := range o.child {
			o.Distinct = max(o.Distinct, c.Distinct)
		}
		o.Distinct = min(o.Distinct, o.ToDistinct)
		o.Shared = max(1, o.Distinct*int64(1+trials[i].Found)/int64(1+trials[i].Tried))
		if trials[i].IsOpen {
			o.Chance = density(o.parent)
		}
		o.roughScore = g.Ranker.RoughScore(&o.Candidate)
		switch {
		case trials[i].IsOpen:
			open = append(open, o)
		case o.child[0].IsHeld() && o.parent[0].IsHeld():
			held = append(held, o)
		default:
			scanned = append(scanned, o)
		}
	}
	all := func(*candidate) bool { return true }
	return slices.Concat(keepBest(thin(held), mostCounted, all), keepBest(thin(scanned), mostScanned, all), keepBest(thin(open), mostScanned, all))
}

// thin keeps, where one part of a key nearly tells the rows apart alone, the two best ways to complete each column
// that fills it. The other parts are then much alike, and almost any would pass.
func thin(ways []*candidate) []*candidate {
	return keepBest(ways, 2, func(o *candidate) any {
		anchor := slices.IndexFunc(o.parent, func(c *known.Column) bool { return 5*c.Distinct >= 4*c.Table.Rows })
		if anchor < 0 {
			return o
		}
		key := compositeKey{table: o.To}
		copy(key.columns[:], o.ToColumns)
		return [2]any{key, o.FromColumns[anchor]}
	})
}

// density is the share of all combinations of a key's values that its table has.
func density(key []*known.Column) float64 {
	share := float64(key[0].Table.Rows)
	for _, c := range key {
		share /= float64(c.Distinct)
	}
	return min(1, share)
}
