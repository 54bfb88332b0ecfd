package inclusion

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
)

// count counts the values that each pair shares. It leaves the columns of the pairs, and those of also, with exact
// distinct counts. It takes one round of scans, of just the columns that the facts do not hold whole.
func (f *Finder) count(ctx context.Context, pairs []Pair, also []*Column, depth count.Depth) ([]int64, error) {
	counting := known.Count(pairs, also, depth)
	answers, err := f.Counter.Answer(ctx, counting.Questions)
	if err != nil {
		return nil, err
	}
	return counting.Learn(answers), nil
}

// verify counts the shared values of each pair, and returns those that reach the threshold. It leaves the columns
// of those pairs with exact distinct counts.
func (f *Finder) verify(ctx context.Context, pairs []Pair, threshold float64) (map[Pair]int64, error) {
	shared, err := f.count(ctx, pairs, nil, count.Containment)
	if err != nil {
		return nil, err
	}
	verified := map[Pair]int64{}
	var containers []*Column
	for i, p := range pairs {
		if shared[i] >= catalog.Needed(p.From.Distinct, threshold) {
			verified[p] = shared[i]
			containers = append(containers, p.To)
		}
	}
	_, err = f.count(ctx, nil, containers, count.Values)
	return verified, err
}

// profile gives derived columns the facts of all their rows, or unless that is 0 of so many first rows.
func (f *Finder) profile(ctx context.Context, columns []*Column, firstRows int) error {
	q := count.Questions{Step: "Respelling"}
	for _, c := range columns {
		q.Profiles = append(q.Profiles, count.Profile{Table: c.Table.Name, Column: c.Named(), FirstRows: firstRows})
	}
	answers, err := f.Counter.Answer(ctx, q)
	for i, facts := range answers.Profiles {
		columns[i].Learn(facts, firstRows > 0 && int64(firstRows) < columns[i].Table.Rows)
	}
	return err
}

// profileInFull scans the derived columns whose facts are still those of a sample.
func (f *Finder) profileInFull(ctx context.Context, columns []*Column) error {
	trials := slices.DeleteFunc(slices.Clone(columns), func(c *Column) bool { return !c.IsTrial })
	slices.SortFunc(trials, known.Compare)
	return f.profile(ctx, slices.Compact(trials), 0)
}
