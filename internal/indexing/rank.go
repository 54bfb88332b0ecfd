package indexing

import (
	"cmp"
	"errors"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/internal/rank"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A Ranking is what a search may ask for beyond the records that contain its query. The zero Ranking is nothing more.
type Ranking struct {
	// Score is the name of a score, which ranks the matches and follows their other columns.
	Score string
	// Within has the hashes that the group may have. A value on the command line may be text or what that spells.
	Within  []uint64
	Threads int
}

// IsSet reports whether the search is Rank's.
func (r Ranking) IsSet() bool { return r.Score != "" || r.Within != nil }

// Check refuses an unknown score.
func (r Ranking) Check() error {
	_, err := r.score()
	return err
}

func (r Ranking) score() (rank.Score, error) { return rank.ParseScore(cmp.Or(r.Score, "containment")) }

// Columns are MatchColumns, and the score if one is named.
func (r Ranking) Columns(keyType string) []frontend.Column {
	if r.Score == "" {
		return MatchColumns(keyType)
	}
	return append(MatchColumns(keyType), frontend.Column{Name: "score", Type: "DOUBLE"})
}

// Rank returns the query's matches by score, and then by key.
func (r Ranking) Rank(segments index.Segments, q Query, options index.SearchOptions) (matches []index.ScoredMatch, err error) {
	if q.Sketch != nil {
		return nil, errors.New("with a score or a group, the query must be a list or text, not a sketch")
	}
	score, err := r.score()
	if err != nil {
		return nil, err
	}
	elements, err := q.elements(segments)
	if err != nil {
		return nil, err
	}
	chosen := index.RankOptions{Weighted: score == rank.Weighted, Threshold: options.Threshold, Top: options.Top, Threads: r.Threads}
	for i := range max(1, len(r.Within)) {
		if r.Within != nil {
			chosen.Within = &r.Within[i]
		}
		matches, err = segments.Rank(elements, chosen)
		if err != nil || len(matches) > 0 {
			break
		}
	}
	return matches, err
}

func searchEach(segments index.Segments, readings []Query, options index.SearchOptions) ([]index.Match, error) {
	if len(readings) == 1 {
		return readings[0].Search(segments, options)
	}
	var elements [][]uint64
	for _, q := range readings {
		elements = append(elements, q.Elements)
	}
	return SearchEach(segments, elements, options)
}

// Write gives write the rows of a search, under Columns. Of several readings of the query, a plain search takes the best
// for each record, and a ranked one the reading with the best match.
func (r Ranking) Write(segments index.Segments, readings []Query, options index.SearchOptions, write func([]any) error) error {
	if !r.IsSet() {
		matches, err := searchEach(segments, readings, options)
		for i := 0; err == nil && i < len(matches); i++ {
			err = write(MatchRow(matches[i]))
		}
		return err
	}
	var best []index.ScoredMatch
	for _, q := range readings {
		matches, err := r.Rank(segments, q, options)
		if err != nil {
			return err
		}
		if len(best) == 0 || len(matches) > 0 && matches[0].Score > best[0].Score {
			best = matches
		}
	}
	for _, m := range best {
		row := MatchRow(m.Match)
		if r.Score != "" {
			row = append(row, m.Score)
		}
		err := write(row)
		if err != nil {
			return err
		}
	}
	return nil
}
