package keys

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/entity"
)

// A Role is what one table is in its warehouse.
type Role struct {
	entity.Role
	// Grain is the columns that identify one row, if any do.
	Grain []int
}

// Roles describes each table, given the judged references. With onlyGrains, a table that is no history gets no more.
func Roles(ctx context.Context, g *Ground, references []Reference, onlyGrains bool) ([]Role, error) {
	keyed := make([]entity.Keyed, len(g.Tables))
	for _, ref := range references {
		if !ref.Chosen || ref.From == ref.To {
			continue
		}
		own := &keyed[ref.From]
		own.Referring = slices.Compact(slices.Sorted(slices.Values(append(own.Referring, ref.FromColumns...))))
		own.Parents = append(own.Parents, ref.To)
		keyed[ref.To].IsReferredTo = true
	}
	err := g.EachTable(ctx, func(t int) {
		keyed[t].Grain, keyed[t].HasVersions = g.grainOf(t)
		keyed[t].IsCalendar = g.Tables[t].Calendar >= 0.5
		keyed[t].Figures = g.Ranker.Figures(t)
	})
	if err != nil {
		return nil, err
	}
	roles := make([]Role, len(g.Tables))
	return roles, g.EachTable(ctx, func(t int) {
		roles[t] = Role{entity.Role{Origin: -1}, keyed[t].Grain}
		if !onlyGrains || keyed[t].HasVersions {
			roles[t].Role = g.Map.Role(t, keyed)
		}
	})
}
