package driver

import (
	"context"
	"errors"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A column's type comes from all of its cells, so a sheet is usually read once for its types and again for its values.
// A large file is spared the first of those passes. Its first rows give provisional types, and its first scan both
// converts by them and tallies the cells. Only the columns whose types turn out otherwise have to be read again.

// Guess is Survey for a sheet whose first pass is put off, and of which only a sample is read now. It returns nil if
// the sample cannot say which columns the table has. The caller must set the part's Finish.
func (in *Input) Guess(ctx context.Context, sheet, sample *grid.Sheet) *Part {
	if sample == nil {
		return nil
	}
	part, err := in.Survey(ctx, sample)
	if err != nil || slices.Contains(part.names, "") {
		return nil // a whole first pass will meet the same error, and may find a way round it
	}
	part.Sheet = sheet
	return part
}

// IsProvisional reports whether the table's types are a guess, until ScanFirst has ended.
func (t *Table) IsProvisional() bool {
	r, isSheet := t.Reader.(*sheets)
	return isSheet && slices.ContainsFunc(r.parts, func(part *Part) bool { return part.Finish != nil })
}

// A FileNote is a note with the path of the file that it is about.
type FileNote struct {
	grid.Note
	Path string
}

// ScanGuessed scans some columns of a provisional table by their guessed types, and so makes the first passes that its
// parts still lack. Without newSink it makes only those.
func (s *Session) ScanGuessed(ctx context.Context, t *Table, columns []Column, newSink func() Sink) (err error) {
	defer grid.Recover(&err)
	r := t.Reader.(*sheets)
	scan := &firstScan{sheets: r, workers: s.Threads, numbers: Numbers(columns), sinks: SinkPool{NewSink: newSink}}
	if newSink == nil {
		scan.numbers = nil
		scan.sinks.NewSink = func() Sink { return func([]column.Vector) error { return nil } }
	}
	for _, part := range r.parts {
		if part.Finish == nil && newSink == nil {
			continue
		}
		err := scan.readPart(ctx, part)
		if err != nil && len(r.parts) > 1 {
			return locate.Failure{Path: part.input.Path, Err: err}
		}
		if err != nil {
			return err
		}
	}
	// Until here, a scan that was interrupted can begin again.
	for _, part := range r.parts {
		part.Finish = nil
	}
	return nil
}

// ScanFirst is ScanGuessed, and then gives the columns and the table their final descriptions. It returns the
// positions, among those columns, of the ones whose values were wrong.
func (s *Session) ScanFirst(ctx context.Context, t *Table, columns []Column, newSink func() Sink) (wrong []int, notes []FileNote, err error) {
	defer grid.Recover(&err)
	if err := s.ScanGuessed(ctx, t, columns, newSink); err != nil {
		return nil, nil, err
	}
	r := t.Reader.(*sheets)
	failed := map[int]bool{}
	for _, part := range r.parts {
		for _, n := range part.misfits {
			failed[n] = true
		}
		for _, note := range part.lateNotes {
			notes = append(notes, FileNote{note, part.input.Path})
		}
	}
	guessed := r.rules
	t.Origin = r.decide(s.Cells)
	for i := range columns {
		columns[i].Note = r.rules[columns[i].Number].Note
		r.describe(&columns[i])
	}
	s.keepCodesApart(ctx, r, columns)
	for i, c := range columns {
		if failed[c.Number] || !r.rules[c.Number].Agrees(&guessed[c.Number]) {
			wrong = append(wrong, i)
		}
	}
	return wrong, notes, nil
}

// A firstScan is the work of one call of ScanGuessed.
type firstScan struct {
	*sheets
	workers int
	numbers []int // of the columns that are wanted
	sinks   SinkPool
}

func (f *firstScan) readPart(ctx context.Context, part *Part) error {
	f.sinks.ReturnAll()
	if part.Finish == nil {
		return f.scanPart(ctx, f.workers, part, f.numbers, &f.sinks)
	}
	var shares [][]grid.Trial
	passErr := part.Each(ctx, f.workers, func() grid.Sink {
		trials := make([]grid.Trial, len(part.Headers))
		for n, at := range part.sources {
			if at >= 0 {
				trials[at] = grid.NewTrial(&f.rules[n])
			}
		}
		shares = append(shares, trials)
		return f.trySink(part, trials, f.sinks.Take())
	})
	clear(part.tallies)
	part.misfits = nil
	for _, trials := range shares {
		for at := range trials {
			part.tallies[at].Add(&trials[at].Tally)
		}
		for _, n := range f.numbers {
			if part.sources[n] >= 0 && trials[part.sources[n]].Failed {
				part.misfits = append(part.misfits, n)
			}
		}
	}
	final, err := part.Finish(ctx, passErr)
	if err != nil {
		return err
	}
	if final != part {
		if !slices.Equal(final.names, part.names) {
			return errors.New("has quotes further down that give its header another meaning; say how it is quoted with " + part.input.Spelling.Of("Quote"))
		}
		part.Sheet, part.Call, part.tallies = final.Sheet, final.Call, final.tallies
		part.misfits = f.numbers // the rows were cut in the wrong places
	}
	part.lateNotes = part.Notes()
	return nil
}

// trySink tallies every column of a part's batches, since each can settle how another is read, and converts those that
// are wanted.
func (f *firstScan) trySink(part *Part, trials []grid.Trial, to Sink) grid.Sink {
	converters, vectors := make([]grid.Converter, len(f.numbers)), make([]column.Vector, len(f.numbers))
	isWanted := make([]bool, len(trials))
	for _, n := range f.numbers {
		if part.sources[n] >= 0 {
			isWanted[part.sources[n]] = true
		}
	}
	return func(batch *grid.Batch) (err error) {
		for at := range trials {
			if !isWanted[at] {
				trials[at].Add(batch, at)
			}
		}
		for i, n := range f.numbers {
			if part.sources[n] >= 0 {
				vectors[i] = trials[part.sources[n]].Convert(batch, part.sources[n])
				continue
			}
			data, strip := part.constant(n, batch.Rows)
			vectors[i], err = converters[i].Convert(&f.rules[n], data, strip)
			if err != nil {
				return err
			}
		}
		return to(vectors)
	}
}
