package grid

import "strings"

// TheRoot stands for the root in a Nest's SQL. No name or string in SQL can have it.
const TheRoot = "\x00"

// A Nest says how a column is taken from one that its table has when DuckDB reads that by itself. It is zero for a column
// that DuckDB gives as it is.
type Nest struct {
	// Root is the name of that column, and SQL an expression of TheRoot.
	Root, SQL string
}

// Of spells the column, given its root in SQL.
func (n Nest) Of(root string) string { return strings.ReplaceAll(n.SQL, TheRoot, root) }
