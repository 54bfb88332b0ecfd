package match

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/rank"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/tokens"
)

// A Pair is a query and one of its matches.
type Pair struct {
	Query, Record      Key
	Score, Containment float64
}

// Columns are those of the result, under the SQL types of the queries' and the records' keys.
func Columns(queryKey, recordKey string) []frontend.Column {
	return []frontend.Column{
		{Name: "query_key", Type: queryKey}, {Name: "key", Type: recordKey}, {Name: "score", Type: "DOUBLE"}, {Name: "containment", Type: "DOUBLE"},
	}
}

// A Job is a match whose columns have been found, and whose rows are yet to be read.
type Job struct {
	layouts [2]layout // of the queries and the records
	options Options
	rule    tokens.Rule // as the user gave it
	score   rank.Score
	spell   message.Spelling
}

// NewJob finds the columns that the options name. Their defaults must have been filled in.
func NewJob(queries, records *source.Set, options Options, spell message.Spelling) (j *Job, err error) {
	j = &Job{options: options, spell: spell}
	j.rule, j.score, err = options.parse(spell)
	choices := options.Choices()
	for i, set := range []*source.Set{queries, records} {
		if err == nil {
			j.layouts[i], err = locate(set, choices[i], choices[1-i].Column, spell)
		}
	}
	return j, err
}

// Columns are those of the job's result.
func (j *Job) Columns() []frontend.Column {
	return Columns(j.layouts[0].keyType(), j.layouts[1].keyType())
}

// Run gives emit the pairs by the query's key, then best first, and then by the record's key. It uses up to workers
// goroutines, or with 0 one for each CPU.
func (j *Job) Run(ctx context.Context, workers int, emit func(Pair) error) error {
	workers = cmp.Or(workers, threads.Count)
	sides := []*side{{layout: j.layouts[0]}, {layout: j.layouts[1]}}
	err := threads.Parallel(ctx, len(sides), len(sides), func(ctx context.Context, i int) error { return sides[i].read(ctx) })
	if err != nil {
		return err
	}
	queries, records := sides[0], sides[1]
	rule, err := j.settleForms(queries, records)
	if err != nil {
		return err
	}
	collection, err := rank.Build(ctx, records.sets(), records.groups(), workers, func() rank.Reader { return records.newReader(rule) })
	if err != nil {
		return err
	}
	// A job is enough queries to be worth handing over, and few enough that their matches are a small part of memory.
	perJob := max(1, min(256, queries.sets()/(8*workers), 1<<16/j.options.Top))
	groups := queries.groups()
	newWorker := func() func(job int) ([]Pair, error) {
		read := queries.newReader(rule)
		q := rank.Query{Score: j.score, Threshold: j.options.Threshold, Top: j.options.Top}
		var hits []rank.Hit
		return func(job int) ([]Pair, error) {
			pairs := make([]Pair, 0, perJob)
			for set := job * perJob; set < min((job+1)*perJob, queries.sets()) && ctx.Err() == nil; set++ {
				if groups != nil {
					q.Within = &groups[set]
				}
				q.Elements = read(q.Elements[:0], set)
				hits = collection.AppendBest(hits[:0], q)
				for _, hit := range hits {
					pairs = append(pairs, Pair{queries.keyOf(set), records.keyOf(hit.Record), hit.Score, hit.Containment})
				}
			}
			return pairs, ctx.Err()
		}
	}
	return threads.Ordered(ctx, (queries.sets()+perJob-1)/perJob, workers, newWorker, func(pairs []Pair) (err error) {
		for i := 0; err == nil && i < len(pairs); i++ {
			err = emit(pairs[i])
		}
		return err
	})
}

// settleForms decides whether text is split or spells lists, and returns the rule that splits it.
func (j *Job) settleForms(queries, records *side) (tokens.Rule, error) {
	if j.rule.IsSet() {
		if queries.form == hashes && records.form == hashes {
			return j.rule, fmt.Errorf("%s splits text, and both columns are lists", j.spell.Of("Tokens"))
		}
		return j.rule, nil
	}
	hasLists := func(s *side) bool { return s.form == hashes || s.sets() == 0 || s.spellsLists() }
	areLists := hasLists(queries) && hasLists(records)
	for _, s := range []*side{queries, records} {
		switch {
		case areLists && s.form == text:
			s.form = writtenList
		case !areLists && s.form == hashes:
			return j.rule, fmt.Errorf("%s has lists, and the other table has text; say how to split that with %s", s.table.Path, j.spell.Of("Tokens", "words"))
		}
	}
	return tokens.Mixed.Usual(), nil
}
