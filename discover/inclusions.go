package discover

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/known"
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
	// JSONFields adds a column for each field of the JSON in cells, as ForeignKeys always does.
	JSONFields bool `option:"json_fields" help:"add a column for each field of the JSON in cells"`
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
	scanned, err := c.engine.Scan(ctx, catalog.Detail{Comparable: true, Examples: opts.Threshold < 1, Fields: opts.JSONFields})
	if err != nil {
		return err
	}
	search := inclusion.Search{Threshold: opts.Threshold, MinDistinct: opts.MinDistinct, Estimate: opts.Estimate}
	if opts.MaxColumns > 1 {
		return c.findWideInclusions(ctx, scanned, inclusion.WideSearch{Search: search, MaxColumns: opts.MaxColumns, Maximal: opts.Maximal}, yield)
	}
	names := make([][][]string, len(scanned.Tables.All)) // by table and position, to be shared by millions of rows
	for t, table := range scanned.Tables.All {
		for _, col := range table.Columns {
			names[t] = append(names[t], []string{col.Name})
		}
	}
	codes := codeWarnings{catalog: c}
	return scanned.Inclusions(ctx, search, func(in inclusion.Inclusion) error {
		codes.check(in.From, in.To)
		return yield(Inclusion{
			FromTable: in.From.Table.Name, FromColumns: names[in.From.Table.Number][in.From.Position],
			ToTable: in.To.Table.Name, ToColumns: names[in.To.Table.Number][in.To.Position],
			Containment: in.Containment, IsExact: in.IsExact, FromDistinct: in.From.Distinct, ToDistinct: in.To.Distinct,
			Lower: in.Lower, Upper: in.Upper,
		})
	})
}

func (c *Catalog) findWideInclusions(ctx context.Context, scanned *engine.Scanned, search inclusion.WideSearch, yield func(Inclusion) error) error {
	found, err := scanned.WideInclusions(ctx, search)
	if tooMany, ok := errors.AsType[*inclusion.TooManyError](err); ok {
		return c.explainTooMany(tooMany)
	}
	codes := codeWarnings{catalog: c}
	for i := 0; err == nil && i < len(found); i++ {
		w := found[i]
		in := Inclusion{
			FromTable: w.Parts[0].From.Table.Name, ToTable: w.Parts[0].To.Table.Name,
			Containment: w.Containment, IsExact: w.IsExact, FromDistinct: w.FromDistinct, ToDistinct: w.ToDistinct,
			Lower: w.Lower, Upper: w.Upper,
		}
		if len(w.Parts) == 1 {
			codes.check(w.Parts[0].From, w.Parts[0].To)
		}
		for _, part := range w.Parts {
			in.FromColumns, in.ToColumns = append(in.FromColumns, part.From.Name), append(in.ToColumns, part.To.Name)
		}
		err = yield(in)
	}
	return err
}

// codeWarnings tells, once for each column, of a pair that matches only because its cells were read as numbers.
type codeWarnings struct {
	catalog *Catalog
	codes   inclusion.Codes
	warned  *known.Column
}

func (w *codeWarnings) check(from, to *known.Column) {
	if from == w.warned {
		return
	}
	fromCell, toCell, found := w.codes.SpelledApart(from, to)
	if !found {
		return
	}
	w.warned = from
	example := ": it has " + fromCell + " where that has " + toCell
	if w.catalog.opts.NoValues {
		example = ""
	}
	w.catalog.warn(Warning{Kind: "same-number", Path: from.Table.Path, Message: fmt.Sprintf(
		"column %q matches %s as numbers, but not as written%s; if these are codes, they differ", from.Name, to, example)})
}

// explainTooMany names the tables at fault, and the options that help.
func (c *Catalog) explainTooMany(tooMany *inclusion.TooManyError) error {
	var worst []string
	for _, p := range tooMany.Worst {
		count := fmt.Sprint(p.Candidates)
		if p.Candidates > inclusion.MostCandidates {
			count = fmt.Sprint("over ", inclusion.MostCandidates)
		}
		worst = append(worst, fmt.Sprintf("%s of %q in %q", count, p.From.Name, p.To.Name))
	}
	spell := c.host.Spelling
	return spell.Invalid("MaxColumns", "is too high for these tables: %v (%s). Columns of few values lie in one another by chance: "+
		"leave them out with %s, leave out tables with %s, or stop at %s",
		tooMany, strings.Join(worst, ", "), spell.Of("MinDistinct"), spell.Of("Exclude"), spell.Of("MaxColumns", fmt.Sprint(tooMany.Width-1)))
}
