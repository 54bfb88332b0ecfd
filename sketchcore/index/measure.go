package index

import (
	"context"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/tune"
)

func (c *job) drawSample(ctx context.Context) (err error) {
	if c.sample == nil {
		c.sample, err = tune.DrawSample(ctx, c.Collection)
	}
	return err
}

// measure fills in the draft's quality. It returns the F1 that queries can be
// relied on to reach, whether or not they are among the records.
func (c *job) measure(ctx context.Context, d *draft) (assured float64, err error) {
	d.measured = true
	if d.Exact() {
		d.Quality = format.Quality{Precision: 1, Recall: 1, F1: 1, JoinF1: 1, SelfRecall: 1}
		for kind := range d.Quality.Unseen {
			d.Quality.Unseen[kind] = format.Unseen{F1: 1, InclusionF1: 1}
		}
		return 1, nil
	}
	if err := c.drawSample(ctx); err != nil {
		return 0, err
	}
	own, err := c.sample.Measure(ctx, d.Draft)
	if err != nil {
		return 0, err
	}
	// The buffer favours the elements of the records, which flatters them as queries.
	// So they are asked again, of a twin whose buffer was chosen without them.
	twin := d.Draft
	if d.unseenReach != nil {
		twin, err = c.Encode(ctx, d.Plan, d.unseenReach, format.NoCeiling)
		if err != nil {
			return 0, err
		}
		defer twin.Tape.Free()
	} else if d.Buffered > 0 {
		return own, nil
	}
	d.Quality.Unseen, assured, err = c.sample.MeasureUnseen(ctx, twin)
	if err == nil {
		err = c.sample.MeasureExcerpts(ctx, d.Draft)
	}
	return min(own, assured), err
}

// isPoor reports whether searches for whole records, seen or not, were measured to be poor.
func isPoor(q *format.Quality) bool {
	unseen := q.Unseen[format.AllQueries]
	return q.Queries >= enoughQueries && min(q.F1, q.Precision, q.Recall) < poorF1 || unseen.Queries >= enoughQueries && unseen.F1 < poorF1
}
