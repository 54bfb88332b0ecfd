// Package survey turns the facts about some tables into the statistics that keys are weighed by.
package survey

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/sampled"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/threads"
)

// A Place is a column, by the positions of its table and of itself.
type Place = naming.Place

// Options say what to search for.
type Options struct {
	// Threshold is the least share of a reference's values that its parent has.
	Threshold float64
	// IgnoreDeclared searches a database as if it declared no keys.
	IgnoreDeclared bool
	// TestedUnique has, by table, the columns that a dbt project tests to be unique. They count as declared.
	TestedUnique map[string][][]int
	// Threads bounds the goroutines of each stage.
	Threads int
}

// A Survey describes each table of a search in several ways, at the same place in each list.
type Survey struct {
	Options
	Known   []*known.Table
	Tables  []features.Table
	Samples []*sampled.Table
	Map     *entity.Map
	// Ranker reads Tables and their names.
	Ranker *features.Schema

	described [][]*Description // by table and slot; nil for a reading that nothing matched
}

// Of surveys tables whose facts have samples.
func Of(ctx context.Context, tables []*known.Table, m *entity.Map, opts Options) (*Survey, error) {
	n := len(tables)
	s := &Survey{
		Options: opts, Known: tables, Map: m, Tables: make([]features.Table, n), Samples: make([]*sampled.Table, n), described: make([][]*Description, n),
	}
	err := s.EachTable(ctx, func(t int) {
		table := tables[t]
		role := &m.Tables[t]
		var samples []side.Hashes
		s.Tables[t] = features.Table{
			Name: role.Name, Folder: role.Database, Layer: role.Depth, Rows: table.Rows, IsAboutAnother: !role.Defines,
			IsDimension: role.Hint == entity.Dimension, IsFact: role.Hint == entity.Fact, IsSummary: role.Hint == entity.Summary,
		}
		for _, c := range table.Columns {
			samples = append(samples, c.Sample)
			s.Tables[t].Columns = append(s.Tables[t].Columns, s.describe(c).statistics)
		}
		describeTrends(&s.Tables[t], samples)
		s.Samples[t] = sampled.Of(samples)
		s.Tables[t].Calendar = calendarOf(&s.Tables[t], table.Columns)
	})
	if err != nil {
		return nil, err
	}
	s.Ranker = features.New(s.Tables)
	s.Ranker.Threads = opts.Threads
	return s, nil
}

// EachTable works on all threads.
func (s *Survey) EachTable(ctx context.Context, work func(t int)) error {
	return threads.Each(ctx, len(s.Known), s.Threads, work)
}

// An Addition is the questions that give some derived columns their part of the sample.
type Addition struct {
	Questions count.Questions

	survey  *Survey
	columns []*known.Column
}

// Add begins to survey some derived columns.
func (s *Survey) Add(columns []*known.Column) *Addition {
	a := &Addition{Questions: count.Questions{Step: "Sampling"}, survey: s, columns: columns}
	for _, c := range columns {
		if !c.IsList() {
			a.Questions.Translations = append(a.Questions.Translations, count.Translation{Table: c.Table.Name, Column: c.Named(), Hashes: c.Base.Sample.Rows})
		}
	}
	return a
}

// Learn describes the columns.
func (a *Addition) Learn(answers count.Answers) {
	samples := answers.Translations
	for _, c := range a.columns {
		if !c.IsList() {
			c.Learn(c.WithSample(samples[0]), c.IsTrial)
			samples = samples[1:]
		}
		a.survey.describe(c)
	}
}

// describe touches only the column's own table.
func (s *Survey) describe(c *known.Column) *Description {
	d := &Description{statistics: statistics(c)}
	d.findMarkers(c)
	t := c.Table.Number
	for len(s.described[t]) <= c.Slot {
		s.described[t] = append(s.described[t], nil)
	}
	s.described[t][c.Slot] = d
	return d
}

// Describe returns nil for a derived column that was not added.
func (s *Survey) Describe(c *known.Column) *Description {
	if described := s.described[c.Table.Number]; c.Slot < len(described) {
		return described[c.Slot]
	}
	return nil
}

// Refresh takes in the counts that the plain columns have learned since they were surveyed.
func (s *Survey) Refresh() {
	for t, table := range s.Known {
		for i, c := range table.Columns {
			if !c.IsExact || c.IsWhole() {
				continue
			}
			statistics := &s.Tables[t].Columns[i]
			statistics.Distinct = c.Distinct
			statistics.Integers = c.Integers()
			s.Describe(c).findMarkers(c)
		}
	}
}

// Column returns the statistics of a plain column.
func (s *Survey) Column(p Place) *features.Column { return &s.Tables[p.Table].Columns[p.Column] }

// At returns a plain column.
func (s *Survey) At(p Place) *known.Column { return s.Known[p.Table].Columns[p.Column] }

// Names returns the reading of the tables' names.
func (s *Survey) Names() *naming.Names { return s.Ranker.Names() }

// PlaceOf returns the place of a column, or of the one that it is a reading of.
func PlaceOf(c *known.Column) Place { return Place{Table: c.Table.Number, Column: c.Position} }

// Declared returns the keys that a table's database declares, unless those are ignored.
func (s *Survey) Declared(t int) catalog.Declared {
	if s.IgnoreDeclared {
		return catalog.Declared{}
	}
	declared := s.Known[t].Declared
	declared.Unique = slices.Concat(declared.Unique, s.TestedUnique[s.Known[t].Name])
	return declared
}
