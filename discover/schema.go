package discover

// Schema is what discovery learned about a set of tables. It is plain data:
// writers read it, and nothing in it reaches back to the database.
type Schema struct {
	// Tables are in the order of their names.
	Tables []SchemaTable
	// ForeignKeys are ordered by child table, then by the position of the
	// child's columns, then best first. Runners-up are present only on request.
	ForeignKeys []ForeignKey
	// Warnings name the columns that look like keys but have duplicates.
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
	FromTable   string
	FromColumns []string
	ToTable     string
	ToColumns   []string

	// Containment is the share of the child's distinct values that the parent has.
	Containment float64
	// IsExact says that Containment was counted and not estimated.
	IsExact      bool
	FromDistinct int64
	ToDistinct   int64
	// Orphans counts the child's distinct values that the parent lacks, and
	// OrphanSQL, empty when there are none, lists the rows that hold them.
	Orphans   int64
	OrphanSQL string
	// OrphanRows counts those rows, or a list's items. It is left 0 for a runner-up, since it takes another scan.
	OrphanRows int64
	// JoinSQL pairs the child's rows with the parent's.
	JoinSQL string

	// Nullable says that some child row has a NULL in the reference.
	Nullable bool
	// OneToOne says that no two child rows refer to the same parent row.
	OneToOne bool

	// Score, from 0 to 1, is the strength of the evidence, and Reason spells it out.
	Score  float64
	Reason string
	// Chosen is false for a runner-up, which is no part of the schema.
	Chosen bool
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
