package tune

import (
	"context"
	"math"
	"slices"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/collection"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/parallel"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

const (
	// Quality is measured at this threshold,
	qualityThreshold = 0.5
	// with as many queries as bring each figure's standard error down to this,
	wantedError = 0.01
	// and at least so many that have a match.
	fewestQueries = 200

	// A short query has at most so many elements.
	shortQuery = 50
	// A query is rare if most of its elements are each in fewer than so many other records.
	rareBelow = 10

	// So many excerpts bring the standard error down to 0.02. Too few do not replace a figure.
	mostExcerpts, fewestExcerpts = 640, 20
)

// An answer counts the records that a query found, without its own.
type answer struct{ right, found, truth, own float64 }

// An accuracy averages over answers.
type accuracy struct{ precision, recall, f1 mean }

func (a *accuracy) add(to answer) {
	a.precision.add(to.right, to.found)
	a.recall.add(to.right, to.truth)
	a.f1.add(2*to.right, to.found+to.truth)
}

// An examiner puts the sample's queries to a draft, for one thread.
type examiner struct {
	referee
	searcher *search.Searcher
	hashes   []uint64
}

// answer scores the query that the searcher was last asked, and the referee last counted.
func (x *examiner) answer(q *sampleQuery, threshold float64) (a answer, err error) {
	a.truth = float64(x.atLeast(threshold*float64(len(q.elements)), q.id))
	err = x.searcher.Collect(threshold, false)
	for i := range x.searcher.Found {
		id := x.searcher.Found[i].ID
		a.right += float64(x.bitmap[id/64] >> (id % 64) & 1)
		if id == q.id {
			a.own = 1
		}
	}
	a.found = float64(len(x.searcher.Found)) - a.own
	return a, err
}

// examine has ask give two answers for each query, and hands them to take
// in order, until enough says so.
func (s *Sample) examine(ctx context.Context, d *collection.Draft, all []sampleQuery, ask func(*examiner, *sampleQuery) ([2]answer, error),
	take func(*sampleQuery, [2]answer), enough func() bool,
) error {
	if err := s.of.Sign(ctx, d); err != nil {
		return err
	}
	ix := search.NewReader(d.File())
	ix.CacheSize /= 2 // the sample's lists are in memory too
	examiners := make(parallel.Scratch[examiner], s.of.Threads)
	var answers [128][2]answer
	for queries := range slices.Chunk(all, len(answers)) {
		if len(all) > 1000 && enough() {
			break
		}
		err := parallel.For(ctx, len(queries), s.of.Threads, func(worker, i int) (err error) {
			x, q := examiners.Of(worker), &queries[i]
			if x.searcher == nil {
				x.searcher = ix.NewSearcher()
			}
			x.hashes = x.hashes[:0]
			for _, e := range q.elements {
				x.hashes = append(x.hashes, s.hashes[e])
			}
			x.count(s, q.elements)
			answers[i], err = ask(x, q)
			return err
		})
		if err != nil {
			return err
		}
		for i := range queries {
			take(&queries[i], answers[i])
		}
	}
	return nil
}

// Measure searches the draft for the sample's queries, as a user would, and fills in
// its quality. It returns the F1 less its standard error, or 0 if no query had a match.
func (s *Sample) Measure(ctx context.Context, d *collection.Draft) (assured float64, err error) {
	var searches, joins accuracy
	var self mean
	err = s.examine(ctx, d, s.measuring, func(x *examiner, q *sampleQuery) (answers [2]answer, err error) {
		for use, stored := range []int{format.Searching: search.NotStored, format.Joining: format.TierAt(s.of.Tiers, q.id)} {
			if err := x.searcher.Ask(x.hashes, q.cut(), stored); err != nil {
				return answers, err
			}
			answers[use], err = x.answer(q, qualityThreshold)
			if err != nil {
				break
			}
		}
		return answers, err
	}, func(q *sampleQuery, answers [2]answer) {
		searches.add(answers[format.Searching])
		joins.add(answers[format.Joining])
		self.add(answers[format.Searching].own, min(1, float64(len(q.elements))))
	}, func() bool {
		return searches.f1.n >= fewestQueries &&
			max(searches.precision.standardError(), searches.recall.standardError(), searches.f1.standardError()) < wantedError
	})
	d.Quality = format.Quality{
		Queries: int64(searches.f1.n), Precision: searches.precision.value(), Recall: searches.recall.value(),
		F1: searches.f1.value(), JoinF1: joins.f1.value(), SelfRecall: self.value(),
	}
	return searches.f1.value() - searches.f1.standardError(), err
}

// MeasureUnseen is Measure for a draft made with Tuner.UnseenReach, at the threshold
// of an inclusion too, and by the kind of query.
func (s *Sample) MeasureUnseen(ctx context.Context, d *collection.Draft) (unseen [format.QueryKinds]format.Unseen, assured float64, err error) {
	return s.measureByKind(ctx, d, s.measuring)
}

// MeasureExcerpts asks the draft for excerpts of its long records, each of which should find the
// record that it is from. Where those of a kind do worse than whole records did, their figure stands.
func (s *Sample) MeasureExcerpts(ctx context.Context, d *collection.Draft) error {
	var queries []sampleQuery
	for _, q := range s.measuring {
		if len(q.excerpt) > 0 {
			queries = append(queries, sampleQuery{id: search.NoRecord, elements: q.excerpt, last: math.MaxUint64})
		}
	}
	excerpts, _, err := s.measureByKind(ctx, d, queries[:min(len(queries), mostExcerpts)])
	for _, kind := range []int{format.ShortQueries, format.RareQueries} {
		own, e := &d.Quality.Unseen[kind], excerpts[kind]
		if e.Queries < min(fewestExcerpts, own.Queries) || e.Queries == 0 {
			continue
		}
		if own.Queries == 0 || e.F1 < own.F1 {
			own.Queries, own.F1 = e.Queries, e.F1
		}
		if own.InclusionQueries == 0 || e.InclusionF1 < own.InclusionF1 {
			own.InclusionQueries, own.InclusionF1 = e.InclusionQueries, e.InclusionF1
		}
	}
	return err
}

func (s *Sample) measureByKind(ctx context.Context, d *collection.Draft, queries []sampleQuery) (unseen [format.QueryKinds]format.Unseen, assured float64, err error) {
	var half, whole [format.QueryKinds]accuracy
	err = s.examine(ctx, d, queries, func(x *examiner, q *sampleQuery) (answers [2]answer, err error) {
		for i, e := range q.elements {
			if s.lists[e].Len() == 1 && q.id != search.NoRecord { // it becomes a neighbour, which the index has never heard of
				x.hashes[i] ^= 1 << (64 - d.Width)
			}
		}
		err = x.searcher.Ask(x.hashes, q.cut(), search.NotStored)
		for i, threshold := range []float64{qualityThreshold, 1} {
			if err == nil {
				answers[i], err = x.answer(q, threshold)
			}
		}
		return answers, err
	}, func(q *sampleQuery, answers [2]answer) {
		for kind, is := range s.kinds(q) {
			if is {
				half[kind].add(answers[0])
				whole[kind].add(answers[1])
			}
		}
	}, func() bool {
		// Queries of some kinds are few, and so are those that are included in another record.
		for kind := range half {
			for _, f1 := range []mean{half[kind].f1, whole[kind].f1} {
				if f1.n >= 20 && f1.standardError() >= 2*wantedError {
					return false
				}
			}
		}
		all := &half[format.AllQueries].f1
		return all.n >= 2*fewestQueries && all.standardError() < wantedError
	})
	for kind := range unseen {
		h, w := &half[kind].f1, &whole[kind].f1
		unseen[kind] = format.Unseen{Queries: int64(h.n), F1: h.value(), InclusionQueries: int64(w.n), InclusionF1: w.value()}
	}
	all := &half[format.AllQueries].f1
	return unseen, all.value() - all.standardError(), err
}

func (s *Sample) kinds(q *sampleQuery) [format.QueryKinds]bool {
	rare := 0
	for _, e := range q.elements {
		if s.lists[e].Len() <= rareBelow {
			rare++
		}
	}
	return [...]bool{format.AllQueries: true, format.ShortQueries: len(q.elements) <= shortQuery, format.RareQueries: 2*rare > len(q.elements)}
}
