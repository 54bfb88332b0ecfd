package keys

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// respelling says which columns to try in other spellings. Without their prefixes, "Hall 1", "Hall 2" and so on are one
// more counter, and match every other, so such columns are left out unless their names speak for them.
func (f *finder) respelling() inclusion.Respelling {
	search, wanted := inclusion.Respelling{Threshold: f.Threshold}, map[*inclusion.Column]bool{}
	for t := range f.tables {
		for _, pair := range f.children[t].named {
			from, to := f.place(pair.from), pair.to.place
			if !f.isLabel(to) || !f.isLabel(from) && (f.column(from).Kind == features.Text || f.ranker.Names().Match(from, to).Key.Strength() >= plainly) {
				search.Named = append(search.Named, inclusion.Pair{From: pair.from, To: pair.to.Column})
				wanted[pair.from], wanted[pair.to.Column] = true, true
			}
		}
	}
	for t, table := range f.catalog.Tables {
		for _, c := range table.Columns {
			if wanted[c] || !f.isLabel(f.place(c)) && !f.countsNothingHere(c) {
				search.Children = append(search.Children, c)
			}
		}
		for _, p := range f.parents.byTable[t] {
			if wanted[p.Column] || !f.isLabel(p.place) {
				search.Parents = append(search.Parents, p.Column)
			}
		}
	}
	return search
}

// isLabel is true of unique text that has spaces in it or is numbered, if it is not its table's key and is not named as
// an identifier.
func (f *finder) isLabel(at Place) bool {
	c, names := f.column(at), f.ranker.Names()
	if c.Kind != features.Text || !c.Unique && !c.NearlyUnique || at.Column == 0 || names.Marked(at) > 0 ||
		slices.Contains(f.tables[at.Table].Primary, at.Column) {
		return false
	}
	_, _, isNumbered := numbering(f.profile(at))
	return c.Spaces > 0 || isNumbered && !names.IsBlank(at)
}

// countsNothingHere is true of a column of a large table that numbers things from 1 without a gap, as Desk#001 to
// Desk#250 does, where no key has about that many values. It would take a scan to find that it lies in every longer counter.
func (f *finder) countsNothingHere(c *inclusion.Column) bool {
	first, last, isNumbered := numbering(c)
	return isNumbered && first == 1 && last == c.Distinct && c.Table.Rows > mostSampled &&
		!slices.ContainsFunc(f.parents.all, func(p *parent) bool { return p.isKey && 2*p.Distinct >= last && p.Distinct <= 2*last })
}

// numbering gives the numbers that a column's least and greatest text end in, if the same prefix stands before both.
func numbering(c *inclusion.Column) (first, last int64, ok bool) {
	if c.Min == nil || c.Max == nil {
		return 0, 0, false
	}
	prefix := strings.TrimRight(*c.Min, "0123456789")
	if prefix == "" || prefix != strings.TrimRight(*c.Max, "0123456789") {
		return 0, 0, false
	}
	first, firstErr := strconv.ParseInt((*c.Min)[len(prefix):], 10, 64)
	last, lastErr := strconv.ParseInt((*c.Max)[len(prefix):], 10, 64)
	return first, last, firstErr == nil && lastErr == nil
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
