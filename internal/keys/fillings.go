package keys

import (
	"cmp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/marker"
)

// An option is a column that lies inside a part of a key.
type option struct {
	overlap
	markers []marker.Marker
	named   float64 // how well the names match
	features.Part
}

// A likelyKey is a composite key that some columns of a table fit parts of.
type likelyKey struct {
	*compositeKey
	// best has the rough score of the best column for each part, and roughScore their mean.
	best       [features.MaxWidth]float64
	roughScore float64
}

// likelyKeys sums up a table's fits, the likeliest key first.
func (g *Ground) likelyKeys(t int, fits []fit) (keys []likelyKey) {
	placeOf := make(map[*compositeKey]int, len(fits))
	keys = make([]likelyKey, 0, len(fits))
	for _, f := range fits {
		if _, ok := placeOf[f.key]; !ok {
			placeOf[f.key] = len(keys)
			keys = append(keys, likelyKey{compositeKey: f.key})
		}
		best := &keys[placeOf[f.key]].best[f.part]
		*best = max(*best, f.roughScore)
	}
	for i := range keys {
		key := &keys[i]
		for _, part := range key.best {
			key.roughScore += part / float64(len(key.parts()))
		}
		if g.Tables[key.table].Folder != g.Tables[t].Folder {
			key.roughScore /= 2
		}
	}
	slices.SortFunc(keys, func(a, b likelyKey) int {
		if a.roughScore != b.roughScore {
			return cmp.Compare(b.roughScore, a.roughScore)
		}
		return cmp.Or(a.table-b.table, slices.Compare(a.columns[:], b.columns[:]))
	})
	return keys
}

// guessComposites lists the ways in which a table could refer to the composite keys that it fits best.
func (s *Singles) guessComposites(t int) (ways []*candidate) {
	likelyKeys := s.likelyKeys(t, s.searches[t].fits)
	s.searches[t].fits = nil
	optionsOf := map[Place][]option{}
	for _, key := range likelyKeys[:min(len(likelyKeys), mostKeysTried)] {
		var options [][]option
		for _, part := range key.parts() {
			to := Place{Table: key.table, Column: part}
			if _, ok := optionsOf[to]; !ok {
				optionsOf[to] = s.options(t, to)
			}
			options = append(options, optionsOf[to])
			if len(optionsOf[to]) == 0 {
				break
			}
		}
		ways = append(ways, s.fillings(t, key.compositeKey, options)...)
	}
	return ways
}

// options lists the columns of a table that could fill one part of a key.
func (s *Singles) options(t int, to Place) (options []option) {
	part := s.At(to)
	for i, c := range s.Known[t].Columns {
		from := Place{Table: t, Column: i}
		if from == to {
			// A row and the row it refers to may share a part that groups rows, such as their tenant.
			if c.Distinct*5 <= s.Tables[t].Rows*4 {
				options = append(options, option{overlap: overlap{c, c, c.Distinct}, named: 1})
			}
			continue
		}
		o, isCounted := s.scanned(c, part)
		if !isCounted {
			if !canCompare(s.Column(from).Kind, s.Column(to).Kind) || s.isRefuted(c, part, s.Threshold) {
				continue
			}
			o, isCounted = overlapInFacts(c, part)
		}
		isFarTooFew := float64(o.shared+1) < s.Threshold*float64(o.from.Distinct-int64(len(s.Describe(o.from).Markers)))
		if isCounted && (o.shared == 0 || isFarTooFew) || o.from.Sampled() == 0 {
			continue
		}
		named := s.Names().MatchPart(from, to)
		least := s.least(s.Column(from), named >= plainly)
		if !isCounted && !s.isRefuted(c, part, least) {
			o.shared = min(c.Distinct, part.Distinct)
		}
		markers := s.MarkersBetween(o.from, o.to)
		if left := o.from.Distinct - int64(len(markers)); left == 0 || float64(o.shared)/float64(left) < least {
			continue
		}
		inclusion := s.newWeighing(o.from).candidateOf(to, o, markers)
		if weight := s.Ranker.Part(&inclusion, named); weight.RoughScore > 0 || o.shared == o.to.Distinct {
			options = append(options, option{o, markers, named, weight})
		}
	}
	return options
}

// fillings lists the likeliest ways to give each part of a key a column of its own from the child table.
func (g *Ground) fillings(t int, key *compositeKey, options [][]option) (candidates []*candidate) {
	type way struct {
		parts      [features.MaxWidth]*option
		roughScore float64
	}
	ways := []way{{}}
	for part := range options {
		longer := make([]way, 0, len(ways)*len(options[part]))
		for _, w := range ways {
			for i := range options[part] {
				o := &options[part][i]
				if slices.ContainsFunc(w.parts[:part], func(taken *option) bool { return taken.from.Position == o.from.Position }) {
					continue
				}
				next := way{w.parts, w.roughScore + o.RoughScore}
				next.parts[part] = o
				if part > 0 && o.from.Position == w.parts[part-1].from.Position+1 {
					next.roughScore++ // the columns of a reference mostly stand together, in the key's order
				}
				longer = append(longer, next)
			}
		}
		slices.SortStableFunc(longer, func(a, b way) int { return cmp.Compare(b.roughScore, a.roughScore) })
		ways = longer[:min(len(longer), mostWays)]
	}
	for _, w := range ways {
		o := &candidate{Candidate: features.Candidate{From: t, To: key.table}, needsCount: true, least: max(g.Threshold, leastUnnamed)}
		width := len(options)
		columns := make([]*known.Column, 2*width)
		o.child, o.parent = columns[:width:width], columns[width:]
		named := 0.0
		for i, part := range w.parts[:width] {
			o.child[i], o.parent[i] = part.from, part.to
			named += part.named / float64(width)
			o.PartsFit += part.Fit / float64(width)
			o.setMarkers(i, part.markers)
		}
		o.describe()
		if named >= plainly {
			o.least = g.Threshold
		}
		if t != key.table || !features.Within(o.FromColumns, o.ToColumns) {
			candidates = append(candidates, o)
		}
	}
	return candidates
}
