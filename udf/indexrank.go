package udf

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

var rankParameters = []capi.Field{field("score", capi.Varchar), field("within", capi.Any)}

var rankFunction = function{
	Function: &capi.SessionScalar{
		Name: "gbkmv_rank", Overloads: slices.Concat(rankOverloads(capi.Varchar), rankOverloads(capi.ListOf(capi.Varchar))),
		Result: capi.ListOf(capi.StructOf(resultFields(indexing.Ranking{Score: "weighted"}.Columns("VARCHAR"))...)),
		Begin: func(host *capi.Host) (capi.Session, error) {
			return beginSearches(host, (*searches).rank)
		},
	},
	usage: "gbkmv_rank(index, query [, threshold = 0, top = 1 [, within [, score = 'weighted']]])",
	description: "gbkmv_search with a score, which follows the other fields and to which the threshold applies. With within, " +
		"only the records of that group match. The index must be exact.",
	example: "SELECT q, unnest(gbkmv_rank('sets.gbkmv', q), recursive := true) FROM (VALUES (['b', 'c']), (['d'])) t(q)",
}

func rankOverloads(paths *capi.Type) [][]*capi.Type {
	all := []*capi.Type{paths, capi.Any, capi.Double, capi.BigInt, capi.Any, capi.Varchar}
	return [][]*capi.Type{all[:2], all[:4], all[:5], all}
}

func bindRanking(call *capi.Call) (r indexing.Ranking, err error) {
	r.Score = named(call, "score", "")
	group, isWithin := call.Named["within"]
	if isWithin {
		r.Within = groupAt(new(column.Hasher), &group, 0)
	}
	r.Threads, err = hostThreads(call.Host)
	if err != nil {
		return r, err
	}
	return r, r.Check()
}

func groupAt(hasher *column.Hasher, v *column.Vector, row int) []uint64 {
	if !v.Valid(row) {
		return []uint64{index.NoGroup}
	}
	return []uint64{hasher.Row(v, row)}
}

func (s *searches) rank(hasher *column.Hasher, args []column.Vector, row int) (_ any, err error) {
	ranking, options := indexing.Ranking{Score: "weighted", Threads: s.threads}, index.SearchOptions{Top: 1}
	if len(args) > 2 {
		options, err = searchOptions(args[2].Float(row), args[3].Int(row), true)
		if err != nil {
			return nil, err
		}
	}
	if len(args) > 4 {
		ranking.Within = groupAt(hasher, &args[4], row)
	}
	if len(args) > 5 {
		ranking.Score = args[5].Text(row)
	}
	query, segments, err := s.asked(hasher, args, row)
	if err != nil {
		return nil, err
	}
	scored, err := ranking.Rank(segments, query, options)
	matches, scores := make([]index.Match, len(scored)), make([]float64, len(scored))
	for i, m := range scored {
		matches[i], scores[i] = m.Match, m.Score
	}
	columns := matchColumns(matches)
	columns.Fields = append(columns.Fields, scores)
	return columns, err
}
