package keys

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// countOpen counts the pairs whose values were not in memory, and with them the keys that are yet to be proven.
func (f *finder) countOpen(ctx context.Context) error {
	var pairs []inclusion.Pair
	var unproven []*inclusion.Column
	for t := range f.tables {
		own := &f.children[t]
		for _, pair := range own.open {
			if _, isRespelled := own.counts[[2]Place{f.place(pair.from), pair.to.place}]; !isRespelled {
				pairs = append(pairs, inclusion.Pair{From: pair.from, To: pair.to.Column})
			}
		}
		for _, key := range f.keys[t] {
			if !key.Proven && key.Designed && len(key.Columns) == 1 {
				unproven = append(unproven, f.profile(Place{Table: t, Column: key.Columns[0]}))
			}
		}
	}
	shared, err := f.catalog.Count(ctx, pairs, unproven)
	if err != nil {
		return err
	}
	for i, pair := range pairs {
		from := f.place(pair.From)
		f.children[from.Table].counts[[2]Place{from, f.place(pair.To)}] = overlap{pair.From, pair.To, shared[i]}
	}
	return nil
}

// finishSingles weighs the pairs that took a scan, and keeps the best candidates of each of a table's columns.
func (f *finder) finishSingles(t int) {
	own := &f.children[t]
	clear(own.readAs) // counts have become exact since
	own.offers = slices.DeleteFunc(own.offers, func(o *offer) bool {
		_, isRespelled := own.counts[[2]Place{f.place(o.Child[0]), f.place(o.Parent[0])}]
		return isRespelled
	})
	for _, places := range slices.SortedFunc(maps.Keys(own.counts), comparePlaces) {
		o, parents := own.counts[places], f.parents.byTable[places[1].Table]
		to := parents[slices.IndexFunc(parents, func(p *parent) bool { return p.place == places[1] })]
		w := f.newWeighing(o.from)
		w.weigh(pairing{o.from, to, f.ranker.Points(places[0], places[1])}, o)
		own.offers = append(own.offers, w.best...)
	}
	own.offers = slices.DeleteFunc(own.offers, func(o *offer) bool { return unique.Find(f.keys[o.To], o.ToColumns) == nil })
	own.offers = keepBest(own.offers, mostRivals, func(o *offer) int { return o.FromColumns[0] })
	for _, o := range own.offers {
		if o.From == o.To {
			o.Shape = f.shape(o)
		}
	}
}

func comparePlaces(a, b [2]Place) int {
	return cmp.Or(a[0].Column-b[0].Column, a[1].Table-b[1].Table, a[1].Column-b[1].Column)
}
