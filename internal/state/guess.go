package state

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// The types of a table of text are a guess until each of its files has had a first pass, and the names of its entries
// depend on them. So the pass describes each group by the guessed types, and the facts are kept if the guess was right.

// decideTypes makes the types of the provisional tables final. It returns the requests, less those that were excused.
func (p *Pieces) decideTypes(ctx context.Context, step string, requests []*count.Request) ([]*count.Request, error) {
	var open []*count.Request // each asks for the facts, since that comes first
	var jobs []job
	for _, r := range requests {
		t := p.tables[r.Table]
		if !t.IsProvisional() {
			continue
		}
		open = append(open, r)
		for _, g := range t.groups {
			if 2*g.guessed > g.bytes && g.id != "" {
				jobs = append(jobs, job{Request: r, table: t, group: g})
			}
		}
	}
	err := p.each(ctx, step, jobs, func(ctx context.Context, j job) error {
		// The table meets any error again below.
		_ = p.work(ctx, j, j.Order, func(_, _ int, part []byte) error {
			j.group.guessedFacts = slices.Clone(part)
			return nil
		})
		return nil
	})
	if err != nil {
		return nil, err
	}
	wasRight := make([]bool, len(open))
	isExcused := make([]bool, len(open))
	err = threads.Parallel(ctx, len(open), p.limits.Threads, func(ctx context.Context, i int) error {
		wrong, err := p.tables[open[i].Table].ScanFirst(ctx, nil)
		wasRight[i] = len(wrong) == 0
		if isExcused[i] = err != nil && open[i].Excuses != nil && open[i].Excuses(err); isExcused[i] {
			return nil
		}
		return err
	})
	for i := 0; err == nil && i < len(open); i++ {
		if isExcused[i] {
			requests = slices.DeleteFunc(slices.Clone(requests), func(r *count.Request) bool { return r == open[i] })
			continue
		}
		guessed := p.tables[open[i].Table]
		p.Add(guessed.Table, nil)
		if wasRight[i] {
			err = p.inherit(ctx, p.tables[open[i].Table], guessed.groups, &open[i].Tasks[0])
		}
	}
	return requests, err
}

// inherit gives the groups of a table what the same groups learned under its guessed types.
func (p *Pieces) inherit(ctx context.Context, t *table, guessed []*group, facts *count.Task) error {
	for _, g := range t.groups {
		at := slices.IndexFunc(guessed, func(earlier *group) bool { return slices.Equal(earlier.pieces, g.pieces) })
		if at < 0 || guessed[at].guessedFacts == nil || p.folder.firstChanged(g.stamps) != nil {
			continue
		}
		rows, err := t.Only(ctx, g.pieces)
		if err != nil {
			return err
		}
		g.piece = guessed[at].piece
		g.piece.Reopen(p.scannerOf(rows))
		p.folder.put(p.folder.name(g.id, t.keyOf(facts, 0)), guessed[at].guessedFacts)
	}
	return nil
}
