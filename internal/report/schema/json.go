package schema

import (
	"encoding/json"
	"io"

	"github.com/gbkmv/gbkmv/discover"
)

// A Document is the JSON model. It and the types below fix the field names, which users' programs read.
// Fields may be added; any other change needs a new version.
type Document struct {
	Version     int          `json:"version"`
	Tables      []jsonTable  `json:"tables"`
	ForeignKeys []jsonKey    `json:"foreign_keys"`
	Warnings    []string     `json:"warnings"`
	Unread      []jsonUnread `json:"unread"`
}

type jsonUnread struct {
	Path    string `json:"path"`
	Message string `json:"message"`
}

type jsonTable struct {
	Name       string       `json:"name"`
	Rows       int64        `json:"row_count"`
	PrimaryKey []string     `json:"primary_key"`
	UniqueKeys [][]string   `json:"unique_keys"`
	Columns    []jsonColumn `json:"columns"`
	Relation   string       `json:"relation,omitempty"` // what stands for the table after FROM

	// These are the table's role.
	Grain       []string `json:"grain"`
	Kind        string   `json:"kind,omitempty"`
	Layer       string   `json:"layer,omitempty"`
	LayerDepth  int      `json:"layer_depth,omitempty"`
	DerivedFrom []string `json:"derived_from,omitempty"`
	Derivation  string   `json:"derivation,omitempty"`
	Reason      string   `json:"reason,omitempty"`
	PartOf      string   `json:"part_of,omitempty"`
}

type jsonColumn struct {
	Name     string  `json:"name"`
	Type     string  `json:"type"`
	Nulls    int64   `json:"null_count"`
	Distinct int64   `json:"distinct_count"`
	IsExact  bool    `json:"is_exact"`
	Min      *string `json:"min_value"`
	Max      *string `json:"max_value"`
}

type jsonKey struct {
	FromTable    string   `json:"from_table"`
	FromColumns  []string `json:"from_columns"`
	ToTable      string   `json:"to_table"`
	ToColumns    []string `json:"to_columns"`
	Containment  float64  `json:"containment"`
	IsExact      bool     `json:"is_exact"`
	FromDistinct int64    `json:"from_distinct"`
	ToDistinct   int64    `json:"to_distinct"`
	Score        float64  `json:"score"`
	Reason       string   `json:"reason"`
	Chosen       bool     `json:"chosen"`
	Nullable     bool     `json:"nullable"`
	OneToOne     bool     `json:"one_to_one"`
	Orphans      int64    `json:"orphans"`
	OrphanRows   int64    `json:"orphan_rows,omitempty"` // absent where there are none, or they were not counted
	OrphanSQL    string   `json:"orphan_sql,omitempty"`
	JoinSQL      string   `json:"join_sql,omitempty"` // a whole query

	JoinCondition  string   `json:"join_condition,omitempty"`
	IsPlain        bool     `json:"is_plain"`
	IsDeclared     bool     `json:"is_declared"`
	Duplicates     int64    `json:"duplicates"`
	ImpliedBy      string   `json:"implied_by,omitempty"`
	NoParent       []string `json:"no_parent,omitempty"`
	OrphanExamples []string `json:"orphan_examples,omitempty"`
	MatchRule      string   `json:"match_rule,omitempty"`
	IsNew          bool     `json:"is_new,omitempty"`
	Decision       string   `json:"decision,omitempty"`
	PicksVersion   bool     `json:"picks_version,omitempty"`
	ToWhole        string   `json:"to_whole,omitempty"`
	SharedWith     []string `json:"shared_with,omitempty"`
	Coverage       float64  `json:"coverage,omitempty"`

	// These are what a check holds a later load against.
	FromFullName  string   `json:"from_full_name,omitempty"`
	ToFullName    string   `json:"to_full_name,omitempty"`
	FromRows      int64    `json:"from_rows,omitempty"`
	NullRows      int64    `json:"null_rows,omitempty"`
	NoParentRows  int64    `json:"no_parent_rows,omitempty"`
	FromGrain     []string `json:"from_grain,omitempty"`
	RepeatColumns []string `json:"repeat_columns,omitempty"`
	RepeatedRows  int64    `json:"repeated_rows,omitempty"`
	OtherTables   []string `json:"other_tables,omitempty"`
}

// NewDocument copies a schema. Its lists are never nil, so never null.
func NewDocument(schema *discover.Schema) Document {
	out := Document{Version: 1, Tables: []jsonTable{}, ForeignKeys: []jsonKey{}, Warnings: append([]string{}, schema.Warnings...)}
	out.Unread = make([]jsonUnread, len(schema.Unread))
	for i, failure := range schema.Unread {
		out.Unread[i] = jsonUnread{failure.Path, failure.Err.Error()}
	}
	for _, t := range schema.Tables {
		columns := []jsonColumn{}
		for _, c := range t.Columns {
			column := jsonColumn{Name: c.Name, Type: c.Type, Nulls: c.Nulls, Distinct: c.Distinct, IsExact: c.IsExact}
			if c.Min != "" || c.Max != "" {
				column.Min, column.Max = &c.Min, &c.Max
			}
			columns = append(columns, column)
		}
		out.Tables = append(out.Tables, jsonTable{
			Name: t.Name, Rows: t.Rows, Columns: columns, Relation: t.Relation,
			PrimaryKey: append([]string{}, t.PrimaryKey...),
			UniqueKeys: append([][]string{}, t.UniqueKeys...),
			Grain:      append([]string{}, t.Role.Grain...),
			Kind:       t.Role.Kind, Layer: t.Role.Layer, LayerDepth: t.Role.Depth, Reason: t.Role.Reason,
			DerivedFrom: t.Role.DerivedFrom, Derivation: t.Role.Derivation, PartOf: t.Role.PartOf,
		})
	}
	for _, k := range schema.ForeignKeys {
		out.ForeignKeys = append(out.ForeignKeys, jsonKey{
			FromTable: k.FromTable, FromColumns: k.FromColumns, ToTable: k.ToTable, ToColumns: k.ToColumns,
			Containment: k.Containment, IsExact: k.IsExact, FromDistinct: k.FromDistinct, ToDistinct: k.ToDistinct,
			Score: k.Score, Reason: k.Reason, Chosen: k.Chosen, Nullable: k.Nullable, OneToOne: k.OneToOne,
			Orphans: k.Orphans, OrphanRows: k.OrphanRows, OrphanSQL: k.OrphanSQL, JoinSQL: k.JoinSQL,
			JoinCondition: k.JoinCondition, IsPlain: k.IsPlain, IsDeclared: k.Declared, Duplicates: k.Duplicates,
			ImpliedBy: k.ImpliedBy, NoParent: k.NoParent, OrphanExamples: k.OrphanExamples, MatchRule: k.Match,
			IsNew: k.IsNew, Decision: k.Decision, PicksVersion: k.PicksVersion, ToWhole: k.ToWhole, SharedWith: k.SharedWith, Coverage: k.Coverage,
			FromFullName: k.FromFullName, ToFullName: k.ToFullName, FromRows: k.FromRows, NullRows: k.NullRows, NoParentRows: k.NoParentRows,
			FromGrain: k.FromGrain, RepeatColumns: k.RepeatColumns, RepeatedRows: k.RepeatedRows, OtherTables: k.OtherTables,
		})
	}
	return out
}

// JSON writes the whole model: tables, column profiles, keys and warnings.
func JSON(w io.Writer, schema *discover.Schema) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(NewDocument(schema))
}
