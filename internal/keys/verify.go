package keys

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
)

// respelling says which columns to try in other spellings. It leaves out labels: unique text with spaces in it that is not
// its table's key and is not named as an identifier. Without their prefixes, labels such as "Hall 1" and "Hall 2" are one
// more counter, and would match every other. A label takes part only beside other text, if their names match.
func (f *finder) respelling() inclusion.Respelling {
	search, wanted := inclusion.Respelling{Threshold: f.Threshold}, map[*inclusion.Column]bool{}
	isLabel := func(at Place) bool {
		c := f.column(at)
		return c.Kind == features.Text && (c.Unique || c.NearlyUnique) && at.Column > 0 &&
			!slices.Contains(f.tables[at.Table].Primary, at.Column) && f.ranker.Names().Marked(at) == 0 && c.Spaces > 0
	}
	for t := range f.tables {
		for _, pair := range f.children[t].named {
			from := f.place(pair.from)
			if !isLabel(pair.to.place) || f.column(from).Kind == features.Text && !isLabel(from) {
				search.Named = append(search.Named, inclusion.Pair{From: pair.from, To: pair.to.Column})
				wanted[pair.from], wanted[pair.to.Column] = true, true
			}
		}
	}
	for t, table := range f.catalog.Tables {
		for _, c := range table.Columns {
			if wanted[c] || !isLabel(f.place(c)) {
				search.Children = append(search.Children, c)
			}
		}
		for _, p := range f.parents.byTable[t] {
			if wanted[p.Column] || !isLabel(p.place) {
				search.Parents = append(search.Parents, p.Column)
			}
		}
	}
	return search
}

// respell notes the pairs that match better in another spelling, and samples the columns in those spellings.
func (f *finder) respell(ctx context.Context, search inclusion.Respelling) error {
	found, err := f.catalog.Respell(ctx, search)
	if err != nil {
		return err
	}
	isNamed := map[inclusion.Pair]bool{}
	for _, pair := range search.Named {
		isNamed[pair] = true
	}
	respelled := map[*inclusion.Table][]*inclusion.Column{}
	var tables []*inclusion.Table
	for _, in := range found {
		from, to := f.place(in.From), f.place(in.To)
		if !f.isNear(from.Table, to.Table) && !isNamed[inclusion.Pair{From: in.From.Plain(), To: in.To.Plain()}] {
			continue
		}
		f.children[from.Table].counts[[2]Place{from, to}] = overlap{in.From, in.To, in.Shared}
		for _, c := range []*inclusion.Column{in.From, in.To} {
			if views := f.children[f.position[c.Table]].views; c.Slot < len(views) && views[c.Slot] != nil {
				continue
			}
			if respelled[c.Table] == nil {
				tables = append(tables, c.Table)
			}
			respelled[c.Table] = append(respelled[c.Table], c)
		}
	}
	rows := sampleSize(f.catalog)
	return f.catalog.EachTable(ctx, "Sampling", tables, func(ctx context.Context, i int) error {
		return f.draw(ctx, f.position[tables[i]], rows, respelled[tables[i]])
	})
}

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
