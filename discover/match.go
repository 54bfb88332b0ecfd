package discover

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/match"
)

// MatchOptions say what to match, and how. The zero value is the default. The fields are the flags of "gbkmv match":
// Column, QueryColumn, RecordColumn, Key, QueryKey, RecordKey, Within, Top, Threshold, Tokens and Score.
type MatchOptions = match.Options

// A Match is a query and one of the records that are most like it.
type Match struct {
	// QueryKey and Key are each an int64, a float64 or a bool if one of those holds the key, and otherwise its text.
	QueryKey, Key any
	// Score is from 0 to 1. Containment is the share of the query's elements that the record has.
	Score, Containment float64
}

// Match finds, for each row of the catalog's table, the rows of another catalog's table whose text or list is most like
// its own. The matches come by the query's key, and then best first.
func (c *Catalog) Match(ctx context.Context, records *Catalog, opts MatchOptions) (found []Match, err error) {
	frontend.FillDefaults(&opts)
	ours, err := c.engine.Tables(ctx)
	if err != nil {
		return nil, typed(err)
	}
	theirs, err := records.engine.Tables(ctx)
	if err != nil {
		return nil, typed(err)
	}
	job, err := match.NewJob(ours, theirs, opts, c.host.Spelling)
	if err != nil {
		return nil, typed(err)
	}
	err = job.Run(ctx, c.opts.Threads, func(p match.Pair) error {
		query, record := p.Query.Vector(), p.Record.Vector()
		found = append(found, Match{query.Value(0), record.Value(0), p.Score, p.Containment})
		return nil
	})
	if err != nil {
		return nil, typed(err)
	}
	return found, nil
}
