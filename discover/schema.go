package discover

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
	// of its columns is NULL. The target of every foreign key is the primary
	// key or one of these, with its columns in the same order.
	UniqueKeys [][]string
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

// ForeignKey is a reference from columns of one table to a key of another, or
// of the same one. FromColumns[i] refers to ToColumns[i].
type ForeignKey struct {
	FromTable   string   `column:"from_table"`
	FromColumns []string `column:"from_columns"`
	ToTable     string   `column:"to_table"`
	ToColumns   []string `column:"to_columns"`

	// Containment is the share of the child's distinct values that the parent has.
	Containment float64 `column:"containment"`
	// IsExact says that Containment was counted and not estimated.
	IsExact      bool  `column:"is_exact"`
	FromDistinct int64 `column:"from_distinct"`
	ToDistinct   int64 `column:"to_distinct"`

	// Score, from 0 to 1, is the strength of the evidence, and Reason spells it out.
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
	// JoinSQL pairs the child's rows with the parent's.
	JoinSQL string

	// Nullable says that some child row has a NULL in the reference.
	Nullable bool
	// OneToOne says that no two child rows refer to the same parent row.
	OneToOne bool

	orphanRowsKnown bool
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
