package keys

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/inclusion"
	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/keys/unique"
	"github.com/gbkmv/gbkmv/internal/known"
)

// Respelling says which columns to try in other spellings. Without their prefixes, "Hall 1", "Hall 2" and so on are one
// more counter, and match every other, so such columns are left out unless their names speak for them.
func (s *Singles) Respelling() inclusion.Respelling {
	search := inclusion.Respelling{Threshold: s.Threshold, Given: s.byDay()}
	wanted := map[*known.Column]bool{}
	named := 0
	for t := range s.Tables {
		named += len(s.searches[t].named)
	}
	search.Named = make([]known.Pair, 0, named)
	for t := range s.Tables {
		for _, pair := range s.searches[t].named {
			if pair.mayBeRespelled {
				search.Named = append(search.Named, known.Pair{From: pair.from, To: pair.to.Column})
				wanted[pair.from] = true
				wanted[pair.to.Column] = true
			}
		}
	}
	for t, table := range s.Known {
		for _, c := range table.Columns {
			if wanted[c] || !table.IsWhole() && !s.isLabel(survey.PlaceOf(c)) && !s.countsNothingHere(c) {
				search.Children = append(search.Children, c)
			}
		}
		for _, p := range s.parents.byTable[t] {
			if wanted[p.Column] || !p.isLabel {
				search.Parents = append(search.Parents, p.Column)
			}
		}
	}
	return search
}

// mayBeRespelled reports whether a parent that the column is named for is worth trying in other spellings.
func (w *weighing) mayBeRespelled(to *parent) bool {
	return !to.isLabel || !w.isLabel(w.at) && (w.Column(w.at).Kind == features.Text || w.match(to.place).Key.Strength() >= plainly)
}

// isLabel is true of unique text that has spaces in it or is numbered, if it is not its table's key and is not named as
// an identifier.
func (g *Ground) isLabel(at Place) bool {
	c := g.Column(at)
	names := g.Names()
	if c.Kind != features.Text || !c.Unique && !c.NearlyUnique || at.Column == 0 || names.Marked(at) > 0 ||
		slices.Contains(g.Tables[at.Table].Primary, at.Column) {
		return false
	}
	_, _, isNumbered := numbering(g.At(at))
	return c.Spaces > 0 || isNumbered && !names.IsBlank(at)
}

// countsNothingHere is true of a column of a large table that numbers things from 1 without a gap, as Desk#001 to
// Desk#250 does, where no key has about that many values. It would take a scan to find that it lies in every longer counter.
func (g *Ground) countsNothingHere(c *known.Column) bool {
	first, last, isNumbered := numbering(c)
	return isNumbered && first == 1 && last == c.Distinct && c.Table.Rows > catalog.MostSampled &&
		!slices.ContainsFunc(g.parents.all, func(p *parent) bool { return p.isKey && 2*p.Distinct >= last && p.Distinct <= 2*last })
}

// numbering gives the numbers that a column's least and greatest text end in, if the same prefix stands before both.
func numbering(c *known.Column) (first, last int64, ok bool) {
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

// NoteRespelled takes in what a search under readings has found. It returns the columns that the survey lacks.
func (g *Ground) NoteRespelled(search inclusion.Respelling, found []inclusion.Inclusion) (unsurveyed []*known.Column) {
	named := known.SetOf(search.Named)
	for _, in := range found {
		if !g.isNear(in.From.Table.Number, in.To.Table.Number) && !named.Has(known.Pair{From: in.From, To: in.To}) {
			continue
		}
		if unique.Find(g.Keys[in.To.Table.Number], []int{in.To.Position}) != nil && g.isPassedOver(survey.PlaceOf(in.From), in.To.Table.Number, in.To.Position) {
			continue
		}
		g.noteOverlap(overlap{in.From, in.To, in.Shared})
		for _, c := range []*known.Column{in.From, in.To} {
			if g.Describe(c) == nil {
				unsurveyed = append(unsurveyed, c)
			}
		}
	}
	slices.SortFunc(unsurveyed, known.Compare)
	return slices.Compact(unsurveyed)
}
