package engine

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
)

// sampleSize is the most rows of each table that fit, all together, in 256 MiB.
func (s *Search) sampleSize() int {
	const room, leastSampled = 256 << 20, 1 << 9
	for rows := catalog.MostSampled; ; rows /= 2 {
		bytes := int64(0)
		for _, t := range s.Tables.All {
			bytes += 8 * min(t.Rows, int64(rows)) * int64(len(t.Columns))
		}
		if bytes <= room || rows == leastSampled {
			return rows
		}
	}
}

func (s *Search) sampleAll(ctx context.Context) error {
	var columns [][]*known.Column
	for _, t := range s.Tables.All {
		columns = append(columns, t.Columns)
	}
	return s.draw(ctx, columns)
}

// sample draws the rows of some more columns. The rows of a sample belong together, so the others are read again.
func (s *Search) sample(ctx context.Context, tables *survey.Survey, more []*known.Column) error {
	var columns [][]*known.Column
	for i, c := range more {
		if i > 0 && c.Table == more[i-1].Table {
			continue
		}
		own := slices.Clone(c.Table.Columns)
		for _, plain := range c.Table.Columns {
			for _, derived := range plain.Readings() {
				if tables.Describe(derived) != nil || slices.Contains(more, derived) {
					own = append(own, derived)
				}
			}
		}
		slices.SortFunc(own, known.Compare)
		columns = append(columns, own)
	}
	return s.draw(ctx, columns)
}

func (s *Search) draw(ctx context.Context, tables [][]*known.Column) error {
	q := count.Questions{Step: "Sampling"}
	rows := s.sampleSize()
	var asked [][]*known.Column
	for _, columns := range tables {
		columns = slices.DeleteFunc(slices.Clone(columns), (*known.Column).IsList)
		if len(columns) > 0 && columns[0].Table.Rows > 0 {
			q.Samples = append(q.Samples, count.Sample{Table: columns[0].Table.Name, Columns: known.SideOf(columns...).Columns, Rows: rows})
			asked = append(asked, columns)
		}
	}
	answers, err := s.Counter.Answer(ctx, q)
	for t, sampled := range answers.Samples {
		for i, c := range asked[t] {
			facts := *c.Column
			facts.Sample, facts.Look = sampled.Hashes[i], sampled.Looks[i]
			c.Learn(&facts, c.IsTrial)
		}
	}
	return err
}
