package keys

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/inclusion"
)

// Find searches profiled tables for keys and for the references to them, which it leaves to be judged. A reference
// has at least the threshold of its values in its parent. Tables keep their positions.
func Find(ctx context.Context, c *inclusion.Catalog, threshold float64) (*Result, error) {
	search, err := sampleTables(ctx, c)
	if err != nil {
		return nil, err
	}
	var places []Place // by each column's ID
	for t, table := range c.Tables {
		for _, col := range table.Columns {
			places = append(places, Place{Table: t, Column: col.Position})
		}
	}
	search.Threshold, search.Counter = threshold, NewCounter(c)
	search.IsExact = func(p Place) bool { return c.Tables[p.Table].Columns[p.Column].IsExact }
	search.Inclusions = func(ctx context.Context, container func(Place) bool, least func(child, parent Place) float64, yield func(Inclusion)) error {
		opts := inclusion.Search{
			Threshold: threshold,
			Container: func(to *inclusion.Column) bool { return container(places[to.ID()]) },
			Pair: func(from, to *inclusion.Column) bool {
				needs := least(places[from.ID()], places[to.ID()])
				return needs <= 1 && !inclusion.Refuted(from, to, needs)
			},
		}
		return c.Inclusions(ctx, opts, func(in inclusion.Inclusion) error {
			if child, parent := places[in.From.ID()], places[in.To.ID()]; in.Containment == 1 || in.Containment >= least(child, parent) {
				yield(Inclusion{Child: child, Parent: parent, Distinct: in.From.Distinct, Shared: in.Shared})
			}
			return nil
		})
	}
	return search.run(ctx)
}
