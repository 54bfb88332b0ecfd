package discover

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/inclusion"
)

// InclusionOptions say which inclusion dependencies to find. The zero value is the default.
type InclusionOptions struct {
	Threshold   float64 `option:"threshold,positional" default:"1" above:"0" most:"1" help:"the least share of a column's distinct values that the other must have"`
	MinDistinct int64   `option:"min_distinct" default:"1" least:"0" help:"leave out contained columns with fewer distinct values"`
	// Estimate skips the second scan. Pairs that need it are listed with bounds if their estimate reaches the
	// threshold, or if there is no estimate.
	Estimate bool `option:"estimate" help:"read the data only once, and give estimates with 95% bounds"`
	// MaxColumns above 1 adds inclusions of several columns. One is listed if its tuples are contained, and all the
	// narrower inclusions within it are listed too. Rows with a NULL in the tuple are left out.
	MaxColumns int  `option:"max_columns" default:"1" least:"1" help:"also find inclusions of several columns, up to this many"`
	Maximal    bool `option:"maximal" help:"hide the inclusions that are part of a wider one"`
}

// An Inclusion says that one table's columns have their values in another's. Its slices may be shared with other
// inclusions.
type Inclusion struct {
	FromTable   string   `column:"from_table"`
	FromColumns []string `column:"from_columns"`
	ToTable     string   `column:"to_table"`
	ToColumns   []string `column:"to_columns"`
	// Containment is the share of the distinct values of the first that the second has. It is NaN for an estimate
	// without evidence.
	Containment float64 `column:"containment"`
	// IsExact says that Containment was counted. It is always true without Estimate, and so are the distinct counts exact.
	IsExact      bool  `column:"is_exact"`
	FromDistinct int64 `column:"from_distinct"`
	ToDistinct   int64 `column:"to_distinct"`
	// Lower and Upper bound the containment at 95% confidence.
	Lower float64 `column:"lower,estimate"`
	Upper float64 `column:"upper,estimate"`
}

var errStopped = errors.New("the caller wants no more")

// Inclusions yields the pairs of different columns whose containment reaches the threshold, in the order of the
// tables and their columns, and then any of several columns, the narrower first. There may be millions, so they are
// not held unless MaxColumns is above 1. An error comes last, with a zero Inclusion.
func (c *Catalog) Inclusions(ctx context.Context, opts InclusionOptions) iter.Seq2[Inclusion, error] {
	return func(yield func(Inclusion, error) bool) {
		err := c.findInclusions(ctx, opts, func(found Inclusion) error {
			if !yield(found, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(Inclusion{}, typed(err))
		}
	}
}

func (c *Catalog) findInclusions(ctx context.Context, opts InclusionOptions, yield func(Inclusion) error) error {
	if err := frontend.FillAndCheck(&opts, c.host.Spelling); err != nil {
		return err
	}
	profiles, err := c.profile(ctx, inclusion.Options{Spellings: opts.Threshold < 1})
	if err != nil {
		return err
	}
	search := inclusion.Search{Threshold: opts.Threshold, MinDistinct: opts.MinDistinct, Estimate: opts.Estimate}
	if opts.MaxColumns > 1 {
		return c.findWideInclusions(ctx, profiles, inclusion.WideSearch{Search: search, MaxColumns: opts.MaxColumns, Maximal: opts.Maximal}, yield)
	}
	var names [][]string // by each column's ID
	for _, table := range profiles.Tables {
		for _, col := range table.Columns {
			names = append(names, []string{col.Name})
		}
	}
	var warned *inclusion.Column
	return profiles.Inclusions(ctx, search, func(in inclusion.Inclusion) error {
		if in.From != warned && c.warnIfSpelledApart(in.From, in.To) {
			warned = in.From
		}
		return yield(Inclusion{
			FromTable: in.From.Table.Source.Name, FromColumns: names[in.From.Plain().ID()],
			ToTable: in.To.Table.Source.Name, ToColumns: names[in.To.Plain().ID()],
			Containment: in.Containment, IsExact: in.IsExact, FromDistinct: in.From.Distinct, ToDistinct: in.To.Distinct,
			Lower: in.Lower, Upper: in.Upper,
		})
	})
}

func (c *Catalog) findWideInclusions(ctx context.Context, profiles *inclusion.Catalog, search inclusion.WideSearch, yield func(Inclusion) error) error {
	found, err := profiles.WideInclusions(ctx, search)
	if tooMany, ok := errors.AsType[*inclusion.TooManyError](err); ok {
		return c.explainTooMany(tooMany)
	}
	var warned *inclusion.Column
	for i := 0; err == nil && i < len(found); i++ {
		w := found[i]
		in := Inclusion{
			FromTable: w.Parts[0].From.Table.Source.Name, ToTable: w.Parts[0].To.Table.Source.Name,
			Containment: w.Containment, IsExact: w.IsExact, FromDistinct: w.FromDistinct, ToDistinct: w.ToDistinct,
			Lower: w.Lower, Upper: w.Upper,
		}
		if first := w.Parts[0]; len(w.Parts) == 1 && first.From != warned && c.warnIfSpelledApart(first.From, first.To) {
			warned = first.From
		}
		for _, part := range w.Parts {
			in.FromColumns, in.ToColumns = append(in.FromColumns, part.From.Name), append(in.ToColumns, part.To.Name)
		}
		err = yield(in)
	}
	return err
}

// warnIfSpelledApart tells of a pair that matches only because its cells were read as numbers.
func (c *Catalog) warnIfSpelledApart(from, to *inclusion.Column) bool {
	fromCell, toCell, found := inclusion.SpelledApart(from, to)
	if !found {
		return false
	}
	example := ": it has " + fromCell + " where that has " + toCell
	if c.opts.NoValues {
		example = ""
	}
	c.warn(Warning{Kind: "same-number", Path: from.Table.Source.Path, Message: fmt.Sprintf(
		"column %q matches %s.%s as numbers, but not as written%s; if these are codes, they differ", from.Name, to.Table.Source.Name, to.Name, example)})
	return true
}

// explainTooMany names the tables at fault, and the options that help.
func (c *Catalog) explainTooMany(tooMany *inclusion.TooManyError) error {
	var worst []string
	for _, p := range tooMany.Worst {
		count := fmt.Sprint(p.Candidates)
		if p.Candidates > inclusion.MostCandidates {
			count = fmt.Sprint("over ", inclusion.MostCandidates)
		}
		worst = append(worst, fmt.Sprintf("%s of %q in %q", count, p.From.Source.Name, p.To.Source.Name))
	}
	spell := c.host.Spelling
	return spell.Invalid("MaxColumns", "is too high for these tables: %v (%s). Columns of few values lie in one another by chance: "+
		"leave them out with %s, leave out tables with %s, or stop at %s",
		tooMany, strings.Join(worst, ", "), spell.Of("MinDistinct"), spell.Of("Exclude"), spell.Of("MaxColumns", fmt.Sprint(tooMany.Width-1)))
}
