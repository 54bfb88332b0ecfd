package keys

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/tuples"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// Bounds on the work for one child table.
const (
	mostLeads = 96 // composite keys that are looked at
	mostWays  = 64 // ways to fill the parts of one key
	// mostCounted of the references that a few rows do not refute are counted, or mostScanned if that takes a scan.
	mostCounted = 96
	mostScanned = 12
	// tablesAtOnce have their guesses tried together, which bounds the memory that they take.
	tablesAtOnce = 512
)

// plainly is how well names must match for the user's threshold to apply.
const plainly = 0.7

// An option is a column that lies inside a part of a key.
type option struct {
	overlap
	markers []marker
	named   float64 // how well the names match
	features.Part
}

// findComposites tries on a few rows each way of filling a key's parts from one table, and offers the likeliest of
// the survivors to be counted.
func (f *finder) findComposites(ctx context.Context) error {
	for first := 0; first < len(f.tables); first += tablesAtOnce {
		n := min(tablesAtOnce, len(f.tables)-first)
		ways, twins := make([][]*offer, n), make([][][2]*offer, n)
		err := tuples.Parallel(ctx, n, f.counter.Threads, func(_ context.Context, i int) error {
			ways[i], twins[i] = f.guessComposites(first+i), f.sameRowPairs(first+i)
			return nil
		})
		if err != nil {
			return err
		}
		var guesses []tuples.Guess
		starts := make([]int, n)
		for i := range n {
			starts[i] = len(guesses)
			for _, o := range ways[i] {
				guesses = append(guesses, tuples.Guess{Pair: f.pair(o), Least: o.least})
			}
			for _, pair := range twins[i] {
				guesses = append(guesses, f.sameRowGuess(pair))
			}
		}
		trials, err := f.counter.Probe(ctx, guesses)
		if err != nil {
			return err
		}
		err = tuples.Parallel(ctx, n, f.counter.Threads, func(_ context.Context, i int) error {
			f.keepComposites(first+i, ways[i], trials[starts[i]:])
			noteSameRows(twins[i], trials[starts[i]+len(ways[i]):])
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// guessComposites lists the ways in which a table could refer to the composite keys that it has the best leads on.
func (f *finder) guessComposites(t int) (ways []*offer) {
	own := &f.children[t]
	promise := func(key compositeKey) (mean float64) {
		for _, part := range own.leads[key] {
			mean += part / float64(len(key.parts()))
		}
		if f.tables[key.table].Folder != f.tables[t].Folder {
			mean /= 2
		}
		return mean
	}
	leads := slices.SortedFunc(maps.Keys(own.leads), func(a, b compositeKey) int {
		return cmp.Or(cmp.Compare(promise(b), promise(a)), a.table-b.table, slices.Compare(a.columns[:], b.columns[:]))
	})
	own.leads = nil
	known := map[Place][]option{}
	for _, key := range leads[:min(len(leads), mostLeads)] {
		var options [][]option
		for _, part := range key.parts() {
			to := Place{Table: key.table, Column: part}
			if _, ok := known[to]; !ok {
				known[to] = f.options(t, to)
			}
			options = append(options, known[to])
			if len(known[to]) == 0 {
				break
			}
		}
		ways = append(ways, f.fillings(t, key, options)...)
	}
	return ways
}

// options lists the columns of a table that could fill one part of a key.
func (f *finder) options(t int, to Place) (options []option) {
	part := f.profile(to)
	for i, c := range f.catalog.Tables[t].Columns {
		from := Place{Table: t, Column: i}
		if from == to {
			// A row and the row it refers to may share a part that groups rows, such as their tenant.
			if c.Distinct*5 <= f.tables[t].Rows*4 {
				options = append(options, option{overlap: overlap{c, c, c.Distinct}, named: 1})
			}
			continue
		}
		o, isCounted := f.children[t].counts[[2]Place{from, to}]
		if !isCounted {
			if !canCompare(f.column(from).Kind, f.column(to).Kind) || f.isRefuted(c, part, f.Threshold) {
				continue
			}
			o = overlap{from: c, to: part}
			o.shared, isCounted = inclusion.Shared(c, part)
		}
		if isCounted && o.shared == 0 || f.data[t].Sampled(o.from.Slot) == 0 {
			continue
		}
		named := f.ranker.Names().MatchPart(from, to)
		least := f.least(f.column(from), named >= plainly)
		if !isCounted && !f.isRefuted(c, part, least) {
			o.shared = min(c.Distinct, part.Distinct)
		}
		markers, _ := f.markersBetween(o.from, o.to)
		if left := o.from.Distinct - int64(len(markers)); left == 0 || float64(o.shared)/float64(left) < least {
			continue
		}
		if weight := f.ranker.Part(f.newWeighing(o.from).candidate(to, o, markers)); weight.Promise > 0 || o.shared == o.to.Distinct {
			options = append(options, option{o, markers, named, weight})
		}
	}
	return options
}

// fillings lists the likeliest ways to give each part of a key a column of its own from the child table.
func (f *finder) fillings(t int, key compositeKey, options [][]option) (offers []*offer) {
	type way struct {
		parts   []*option
		promise float64
	}
	ways := []way{{}}
	for part := range options {
		var longer []way
		for _, w := range ways {
			for i := range options[part] {
				o := &options[part][i]
				if slices.ContainsFunc(w.parts, func(taken *option) bool { return taken.from.Position == o.from.Position }) {
					continue
				}
				next := way{append(slices.Clip(w.parts), o), w.promise + o.Promise}
				if part > 0 && o.from.Position == w.parts[part-1].from.Position+1 {
					next.promise++ // the columns of a reference mostly stand together, in the key's order
				}
				longer = append(longer, next)
			}
		}
		slices.SortStableFunc(longer, func(a, b way) int { return cmp.Compare(b.promise, a.promise) })
		ways = longer[:min(len(longer), mostWays)]
	}
	for _, w := range ways {
		o := &offer{Candidate: features.Candidate{From: t, To: key.table}, needsCount: true, least: max(f.Threshold, leastUnnamed)}
		named := 0.0
		for _, part := range w.parts {
			o.Child, o.Parent = append(o.Child, part.from), append(o.Parent, part.to)
			named += part.named / float64(len(w.parts))
			o.PartsFit += part.Fit / float64(len(w.parts))
		}
		for i, part := range w.parts {
			o.setMarkers(i, part.markers)
		}
		o.describe()
		if named >= plainly {
			o.least = f.Threshold
		}
		if t != key.table || !features.Within(o.FromColumns, o.ToColumns) {
			offers = append(offers, o)
		}
	}
	return offers
}

// keepComposites offers the likeliest of the ways that their trials did not refute.
func (f *finder) keepComposites(t int, ways []*offer, trials []tuples.Trial) {
	var held, scanned []*offer
	for i, o := range ways {
		if trials[i].Refuted {
			continue
		}
		o.Chance, o.Unique = trials[i].Chance, f.isUnique(t, o.FromColumns)
		o.Oversized = unique.Find(f.keys[o.To], o.ToColumns).Oversized
		// Until they are counted, the tuples are taken to be as many as is certain, and found as often as those tried.
		o.Distinct, o.ToDistinct = int64(trials[i].Tried), f.tables[o.To].Rows
		for _, c := range o.Child {
			o.Distinct = max(o.Distinct, c.Distinct)
		}
		o.Distinct = min(o.Distinct, o.ToDistinct)
		o.Shared = max(1, o.Distinct*int64(trials[i].Found)/int64(trials[i].Tried))
		o.promise = f.ranker.Promise(o.Candidate)
		if pair := f.pair(o); pair.Child.IsHeld() && pair.Parent.IsHeld() {
			held = append(held, o)
		} else {
			scanned = append(scanned, o)
		}
	}
	all := func(*offer) bool { return true }
	own := &f.children[t]
	own.offers = slices.Concat(own.offers, keepBest(f.thin(held), mostCounted, all), keepBest(f.thin(scanned), mostScanned, all))
}

// thin keeps, where one part of a key nearly tells the rows apart alone, the two best ways to complete each column
// that fills it. The other parts are then much alike, and almost any would pass.
func (f *finder) thin(ways []*offer) []*offer {
	return keepBest(ways, 2, func(o *offer) any {
		anchor := slices.IndexFunc(o.Parent, func(c *inclusion.Column) bool { return 5*c.Distinct >= 4*c.Table.Rows })
		if anchor < 0 {
			return o
		}
		key := compositeKey{table: o.To}
		copy(key.columns[:], o.ToColumns)
		return [2]any{key, o.FromColumns[anchor]}
	})
}
