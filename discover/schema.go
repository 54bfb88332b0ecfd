package discover

import "github.com/gbkmv/gbkmv/internal/side"

// Schema is what discovery learned about a set of tables. It is plain data:
// writers read it, and nothing in it reaches back to the database.
type Schema struct {
	// Tables are in the order of their names.
	Tables []SchemaTable
	// ForeignKeys are ordered by child table, then by the position of the
	// child's columns, then best first. Runners-up are present only on request.
	ForeignKeys []ForeignKey
	// Warnings are the messages of those that the search gave to Options.OnWarning.
	Warnings []string
	// Unread lists the files and tables that could not be read, and so take no part.
	Unread []*ReadError
}

// SchemaTable is one table with its keys.
type SchemaTable struct {
	Name    string
	Rows    int64
	Columns []SchemaColumn
	// PrimaryKey is the likeliest identifier of a row: unique and never NULL.
	// It is empty where the table has none.
	PrimaryKey []string
	// UniqueKeys are the other keys. Each is unique among the rows where none
	// of its columns is NULL. The target of every foreign key without
	// Duplicates is the primary key or one of these, with its columns in the
	// same order.
	UniqueKeys [][]string
	// Relation stands for the table after FROM, in any DuckDB that can read the source.
	Relation string
	// DatabaseSchema and DatabaseTable are its names in its database, and empty for a file.
	DatabaseSchema, DatabaseTable string
	// Role says what the table is in its warehouse.
	Role TableRole
	// Dbt is nil unless KeyOptions.Manifest has the table.
	Dbt *DbtNode
}

// SchemaColumn is the profile of one column.
type SchemaColumn struct {
	Name     string
	Type     string // as DuckDB spells it
	Nulls    int64
	Distinct int64
	IsExact  bool   // whether Distinct is a count and not an estimate
	Min, Max string // empty where the column has no value
}

// The decisions that a person can make about a key.
const (
	Accepted = "accepted"
	Rejected = "rejected"
)

// ForeignKey is a reference from columns of one table to a key of another, or
// of the same one. FromColumns[i] refers to ToColumns[i], unless
// the child has one column in which the parent's two are written together.
type ForeignKey struct {
	FromTable   string   `column:"from_table"`
	FromColumns []string `column:"from_columns"`
	ToTable     string   `column:"to_table"`
	ToColumns   []string `column:"to_columns"`

	// Containment is the share of the child's distinct values that the parent has. Like every count of the child, it
	// leaves out the values in NoParent, and the rows that do not meet the condition.
	Containment float64 `column:"containment"`
	// IsExact says that Containment was counted and not estimated.
	IsExact      bool  `column:"is_exact"`
	FromDistinct int64 `column:"from_distinct"`
	ToDistinct   int64 `column:"to_distinct"`

	// Score, from 0 to 1, is the probability that this is a foreign key, and Reason spells out the evidence.
	Score  float64 `column:"score"`
	Reason string  `column:"reason"`
	// Chosen is false for a runner-up, which is no part of the schema.
	Chosen bool `column:"is_chosen"`

	// Orphans counts the child's distinct values that the parent lacks.
	Orphans int64 `column:"orphans"`
	// OrphanRows counts the rows, or a list's items, that hold them. It is left 0 for a runner-up, since it takes another scan.
	OrphanRows int64 `column:"orphan_rows" when:"orphanRowsKnown"`
	// OrphanSQL lists those rows, and is empty when there are none.
	OrphanSQL string `column:"orphan_sql" when:"OrphanSQL"`

	// ImpliedBy is another chosen key from which this one follows, as String spells it, or empty.
	ImpliedBy string `column:"implied_by" when:"ImpliedBy"`
	// JoinCondition is true for just the rows that were counted as a match. It calls the tables child and parent.
	JoinCondition string `column:"join_sql"`
	// Duplicates counts the parent's values that occur more than once. A join repeats the child's rows that have one.
	Duplicates int64 `column:"duplicates"`
	// Declared says that the database declares this key.
	Declared bool `column:"is_declared"`
	// OrphanExamples are up to three of a chosen key's orphans, unless Options.NoValues is set.
	OrphanExamples []string `column:"orphan_examples" when:"OrphanExamples"`
	// Match holds the readings, markers and condition as JSON, for Catalog.Check to follow. It is empty if there are none.
	Match string `column:"match_rule" when:"Match"`

	// FromFullName and ToFullName are the tables' names with their schemas or folders. They still find the tables when
	// others of the same names have appeared.
	FromFullName string `column:"from_full_name" when:"FromFullName"`
	ToFullName   string `column:"to_full_name" when:"ToFullName"`
	// FromRows counts the child's rows, NullRows the NULLs of the key's column that has most, and NoParentRows the
	// rows with a marker. A check holds later loads against these and the following.
	FromRows     int64 `column:"from_rows"`
	NullRows     int64 `column:"null_rows"`
	NoParentRows int64 `column:"no_parent_rows"`
	// FromGrain is the columns that identify a row of the child. Where none do, RepeatColumns come nearest, and
	// RepeatedRows counts the rows that equal an earlier one in those.
	FromGrain     []string `column:"from_grain" when:"FromGrain"`
	RepeatColumns []string `column:"repeat_columns" when:"RepeatColumns"`
	RepeatedRows  int64    `column:"repeated_rows" when:"RepeatColumns"`
	// OtherTables has the full names of the tables that are in no chosen key. Only the first chosen key has it.
	OtherTables []string `column:"other_tables" when:"OtherTables"`

	// IsNew says that saved keys were given, and that this one is chosen and was not among them.
	IsNew bool `column:"is_new"`
	// Decision is Accepted or Rejected if the saved keys say so, and else empty. A rejected key is never chosen.
	Decision string `column:"decision" when:"Decision"`

	// Coverage is the share of the parent's keys that the child uses.
	Coverage float64 `column:"coverage"`

	// JoinSQL is a whole query that pairs the child's rows with the parent's.
	JoinSQL string
	// FromSQL and ToSQL are the expressions that JoinCondition sets equal, and FilterSQL what else it asks of the child.
	// IsPlain says that it is no more than equal columns.
	FromSQL, ToSQL []string
	FilterSQL      string
	IsPlain        bool
	// NoParent lists the child's values that mean "no parent", such as -1 and N/A.
	NoParent []string
	// ConditionColumn is empty unless the reference is polymorphic. It then holds for the rows in which that column has
	// the ConditionValue.
	ConditionColumn, ConditionValue string

	// Nullable says that some child row refers to no parent: it has a NULL or a marker, or does not meet the condition.
	Nullable bool
	// OneToOne says that no two child rows refer to the same parent row.
	OneToOne bool
	// PicksVersion says that the parent is a history, of which JoinCondition picks one version of each row. Its
	// Duplicates then multiply no rows.
	PicksVersion bool
	// ToWhole is empty unless the parent is a part, and then names the whole as TableRole.PartOf does. The child has
	// such a key to each part, and together they are one reference.
	ToWhole string
	// SharedWith names the other tables among which the child's values are shared out. The child has such a key to each,
	// with the counts of all those parents together.
	SharedWith []string
	// LinksSources says that the two tables are of different systems, which were named as separate sources.
	LinksSources bool

	orphanRowsKnown bool
	sides           side.Key
}

// Chosen returns the foreign keys without the runners-up.
func (s *Schema) Chosen() []ForeignKey {
	var keys []ForeignKey
	for _, key := range s.ForeignKeys {
		if key.Chosen {
			keys = append(keys, key)
		}
	}
	return keys
}
