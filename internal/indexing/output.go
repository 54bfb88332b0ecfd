package indexing

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/frontend"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// MatchColumns are the columns of a search.
func MatchColumns(keyType string) []frontend.Column {
	return []frontend.Column{
		{Name: "key", Type: keyType}, {Name: "containment", Type: "DOUBLE"}, {Name: "lower", Type: "DOUBLE"}, {Name: "upper", Type: "DOUBLE"}, {Name: "size", Type: "BIGINT"}, {Name: "is_exact", Type: "BOOLEAN"},
	}
}

// MatchRow gives the cells under MatchColumns.
func MatchRow(m index.Match) []any {
	return []any{m.Key.Value(), m.Containment, m.Lower, m.Upper, m.Size, m.Exact}
}

// PairColumns are the columns of a join.
func PairColumns(keyType string) []frontend.Column {
	return slices.Concat([]frontend.Column{{Name: "container", Type: keyType}, {Name: "query", Type: keyType}}, MatchColumns(keyType)[1:], []frontend.Column{{Name: "query_size", Type: "BIGINT"}})
}

// PairRow gives the cells under PairColumns.
func PairRow(p index.Pair) []any {
	return []any{p.Key.Value(), p.Query.Value(), p.Containment, p.Lower, p.Upper, p.Size, p.Exact, p.QuerySize}
}

// Describe returns the columns and the one row that describe an index.
func Describe(info index.Info) (columns []frontend.Column, row []any) {
	add := func(name string, value any, known bool) {
		sql := "VARCHAR"
		switch value.(type) {
		case int64:
			sql = "BIGINT"
		case float64:
			sql = "DOUBLE"
		case bool:
			sql = "BOOLEAN"
		}
		if !known {
			value = nil
		}
		columns, row = append(columns, frontend.Column{Name: name, Type: sql}), append(row, value)
	}
	q, measured := info.Quality, info.Exact || info.Quality.Queries > 0
	add("records", info.Records, true)
	add("elements", info.Elements, true)
	add("bytes", info.Bytes, true)
	add("exact_bytes", info.ExactBytes, info.ExactBytes > 0)
	add("is_exact", info.Exact, true)
	add("precision", q.Precision, measured)
	add("recall", q.Recall, measured)
	add("f1", q.F1, measured)
	add("join_f1", q.JoinF1, measured)
	add("self_recall", q.SelfRecall, measured || q.SelfRecall > 0)
	add("measured_queries", q.Queries, true)
	add("key_type", info.KeyType, true)
	add("layout", info.Layout.String(), true)
	add("budget", info.Budget.String(), true)
	add("plan_id", fmt.Sprintf("%016x", info.PlanID), true)
	add("tau", info.Tau, true)
	add("buffer_size", info.Buffer, true)
	add("kept_share", info.KeptShare, true)
	add("fingerprint_bits", int64(info.FingerprintBits), true)
	add("list_bytes", info.ListBytes, true)
	add("dictionary_bytes", info.DictionaryBytes, true)
	add("record_bytes", info.RecordBytes, true)
	add("other_bytes", info.Bytes-info.ListBytes-info.DictionaryBytes-info.RecordBytes, true)
	add("warning", info.Warning, info.Warning != "")
	addUnseen := func(queries string, a index.Accuracy) {
		add(queries+"_f1", a.F1, info.Exact || a.Queries > 0)
		add(queries+"_inclusion_f1", a.InclusionF1, info.Exact || a.InclusionQueries > 0)
	}
	addUnseen("unseen", info.Unseen)
	addUnseen("short", info.UnseenShort)
	addUnseen("rare", info.UnseenRare)
	add("signature_bytes", info.SignatureBytes, true)
	add("removals", info.Removals, true)
	add("tokens", info.Tokens, info.Tokens != "")
	add("has_groups", info.Grouped, true)
	return columns, row
}

// DescribeAll checks every page of each segment, and writes its row.
func DescribeAll(segments index.Segments, write func([]any) error) error {
	for _, ix := range segments {
		if err := ix.Verify(); err != nil {
			return err
		}
		_, row := Describe(ix.Info())
		if err := write(row); err != nil {
			return err
		}
	}
	return nil
}

func ranked(matches []index.Match) []index.Match {
	slices.SortStableFunc(matches, func(a, b index.Match) int {
		return cmp.Or(cmp.Compare(b.Containment, a.Containment), a.Key.Compare(b.Key))
	})
	return matches
}

func firstOf(matches []index.Match, top int) []index.Match {
	if top > 0 {
		return matches[:min(len(matches), top)]
	}
	return matches
}
