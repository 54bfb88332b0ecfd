package discover

import (
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/queries"
	"github.com/gbkmv/gbkmv/internal/side"
)

// manyLost is the share of a side's rows that a join must fail to match for a warning.
const manyLost = 0.1

// doubtJoins counts each join that people use just as they wrote it, and warns of those that multiply rows or lose many.
func (s *search) doubtJoins(ctx context.Context, references []keys.Reference) ([]Warning, error) {
	var open []queries.Join
	var bothWays []side.Key
	for _, join := range s.joins {
		reversed := side.Key{From: join.Sides.To, To: join.Sides.From}
		isList := func(of side.Side) bool {
			return slices.ContainsFunc(of.Columns, func(c side.Column) bool { return s.scanned.Tables.Find(of.Table, c).IsList() })
		}
		// The join of a polymorphic key goes with a filter on its type, which is not counted here.
		settles := func(r keys.Reference) bool {
			plain := r.Key
			plain.From.Where = nil
			isSound := r.Key.Rule() == "" && r.Shared == r.Distinct && r.Duplicates == 0
			return r.Chosen && (isSound || r.Condition != nil) && keys.IsAmong(plain, []side.Key{join.Sides, reversed})
		}
		if join.Pairing > 0 && !isList(join.Sides.From) && !isList(join.Sides.To) && !slices.ContainsFunc(references, settles) {
			open = append(open, join)
			bothWays = append(bothWays, join.Sides, reversed)
		}
	}
	overlaps, err := s.scanned.Recount(ctx, bothWays)
	if err != nil {
		return nil, err
	}
	var warnings []Warning
	for i, join := range open {
		key := bothWays[2*i]
		counts := overlaps[2*i]
		if isLikelierChild(overlaps[2*i+1], counts) {
			key = bothWays[2*i+1]
			counts = overlaps[2*i+1]
		}
		warnings = append(warnings, doubtsOf(join, key, counts)...)
	}
	return warnings, nil
}

// isLikelierChild compares the two directions of a join. The parent is the side with fewer rows for each value, and of
// two unique sides the one that has more of the other. Its rows need not all be matched.
func isLikelierChild(a, b count.Overlapped) bool {
	if a.Parent.Unique() && b.Parent.Unique() {
		return a.Child.Rows < b.Child.Rows
	}
	return float64(a.Child.Rows)*float64(b.Child.Distinct) > float64(b.Child.Rows)*float64(a.Child.Distinct)
}

func doubtsOf(join queries.Join, key side.Key, counts count.Overlapped) (warnings []Warning) {
	start := func(queries int) string {
		if queries == 1 {
			return fmt.Sprintf("1 query joins %s to %s", key.From, key.To)
		}
		return fmt.Sprintf("%d queries join %s to %s", queries, key.From, key.To)
	}
	if join.Repeating > 0 && counts.Parent.Duplicates > 0 && counts.Shared > 0 {
		warnings = append(warnings, Warning{Kind: "used-join", Message: fmt.Sprintf(
			"%s, which multiplies rows unless a filter picks one: neither side is unique, and %s has %d rows for %d values",
			start(join.Repeating), key.To.Table, counts.Parent.Rows, counts.Parent.Distinct)})
	}
	if float64(counts.OrphanRows) > manyLost*float64(counts.Child.Rows) {
		warnings = append(warnings, Warning{Kind: "used-join", Message: fmt.Sprintf(
			"%s, which finds no match for %d of the %d rows of %s that have a value", start(join.Pairing), counts.OrphanRows, counts.Child.Rows, key.From.Table)})
	}
	return warnings
}
