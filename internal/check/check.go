package check

import (
	"cmp"
	"context"
	"errors"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/tablename"
)

// A Result is a saved key as it stands today, or the same key in a new part of its table.
type Result struct {
	Saved *saved.Key
	// IsCounted is false if a table or column of the key is missing. There is then no more than the problem.
	IsCounted bool
	Key       side.Key
	Counts    count.Overlapped
	Problems  []string
}

// A Report has a result for each saved key, in their order, and then those of new parts.
type Report struct {
	Results   []Result
	NewTables []string
}

// Run counts all that it needs in one batch of questions.
func Run(ctx context.Context, tables *known.Tables, names *tablename.Index, counter count.Counter, keys []saved.Key, t Tolerances) (*Report, error) {
	resolver := saved.NewResolver(tables, names)
	report := &Report{Results: make([]Result, len(keys))}
	measuring := NewMeasuring(tables)
	added := newTables(tables, resolver, keys)
	for _, table := range added {
		report.NewTables = append(report.NewTables, table.Name)
	}
	widen := &widener{tables: tables, added: added, wholes: map[string]string{}}
	var counted []*Result
	var matches []side.Key
	for i := range keys {
		r := &report.Results[i]
		r.Saved = &keys[i]
		key, err := resolver.Resolve(r.Saved)
		if err != nil {
			r.Problems = []string{err.Error()}
			continue
		}
		if len(side.PartsOf(key.To.Table)) > 1 { // so a repeat in a new part is a duplicate
			key = widen.withNewParts(key)
		}
		r.IsCounted = true
		r.Key = key
		apart, err := apartIn(resolver, key.From.Table, r.Saved)
		if err != nil && r.Saved.Grain != "" {
			r.Problems = []string{"the grain is gone: " + err.Error()}
		}
		measuring.Add(key.From, apart)
		counted = append(counted, r)
		matches = append(matches, key)
	}
	parts := partsOf(widen, report.Results)
	for _, p := range parts {
		matches = append(matches, p.matches...)
	}
	widerMatch := map[*Result]int{}
	for _, r := range counted {
		if wider := widen.withNewParts(widen.asDeclared(r.Key)); wider.To.ID() != r.Key.To.ID() {
			widerMatch[r] = len(matches)
			matches = append(matches, wider)
		}
	}

	questions := measuring.Questions
	first := len(questions.Overlaps)
	for _, key := range matches {
		questions.Unite(key.To.Table)
		questions.Overlaps = append(questions.Overlaps, count.Overlap{Child: key.From, Parent: key.To, Depth: count.Orphans})
	}
	// A parent that keeps its deleted rows gains duplicates in the course of business. Its live rows must have none.
	liveQuestion := map[*Result]int{}
	for _, r := range counted {
		if v := r.Key.Version; v != nil && v.IsLive {
			live := r.Key.To
			live.Where = v.Current()
			liveQuestion[r] = len(questions.Overlaps)
			questions.Overlaps = append(questions.Overlaps, count.Overlap{Parent: live, Depth: count.Rows})
		}
	}
	answers, err := counter.Answer(ctx, questions)
	if err != nil {
		return nil, err
	}
	overlaps := answers.Overlaps[first:]
	for i, load := range measuring.Loads(answers) {
		r := counted[i]
		r.Counts = overlaps[i]
		if at, isAsked := widerMatch[r]; isAsked && isBetter(overlaps[at], r.Counts) {
			r.Key = matches[at]
			r.Counts = overlaps[at]
		}
		was, now := *r.Saved, r.Counts
		if at, isAsked := liveQuestion[r]; isAsked {
			was.Duplicates, now.Parent = 0, answers.Overlaps[at].Parent
		}
		r.Problems = append(r.Problems, t.Problems(&was, now, load)...)
	}
	overlaps = overlaps[len(counted):]
	for _, p := range parts {
		report.Results = append(report.Results, p.result(overlaps[:len(p.matches)]))
		overlaps = overlaps[len(p.matches):]
	}
	return report, nil
}

// apartIn finds the columns that should tell the rows of a key's child apart. It gives the zero side if none were saved.
func apartIn(resolver *saved.Resolver, table string, was *saved.Key) (side.Side, error) {
	joined := cmp.Or(was.Grain, was.RepeatColumns)
	if joined == "" {
		return side.Side{}, nil
	}
	child, _ := resolver.Table(table, "") // the key has been resolved
	apart, err := saved.Columns(child, joined)
	if err == nil && resolver.HasList(apart) {
		return side.Side{}, errors.New("a list cannot be part of one")
	}
	return apart, err
}
