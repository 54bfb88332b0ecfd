// Package rank decides which inclusions between columns are foreign keys. It sees statistics only, never data.
//
// Each candidate gets a list of signals, whose weighted sum is its log-odds against the column referring to nothing.
// The candidates of one column compete for a probability, which is the score. A second round adds what the first
// learned of the schema as a whole, and the winners are then thinned to a consistent set.
package rank

// A Kind is a family of column types.
type Kind int

// The kinds. Other is what never identifies a row: fractions, truth values, prose, lists.
const (
	Other Kind = iota
	Integer
	Text
	Temporal
)

// IntegerSet is the distinct values of a column of whole numbers.
type IntegerSet interface {
	Min() int64
	Max() int64
	// Rank counts the values that are at most v.
	Rank(v int64) int64
	// Runs counts the stretches of consecutive values, or as many as are known of.
	Runs() int64
}

// A Column is the statistics of one column.
type Column struct {
	Name     string
	Type     string
	Kind     Kind
	Nulls    int64
	Distinct int64
	// Unique says that no value occurs twice.
	Unique bool
	// Length is the mean length of text, or the digits of the longest integer.
	Length float64
	// Integers is nil where the values are not known to be whole numbers.
	Integers IntegerSet
}

// A Table is the statistics of one table.
type Table struct {
	Name    string
	Rows    int64
	Columns []Column
	// Primary is the columns of the likeliest key, if there is one.
	Primary []int
}

// A Shape is what a table's reference to itself makes of its rows.
type Shape int

// The shapes.
const (
	Unknown Shape = iota
	Tree          // every chain of references ends at a row that refers to none
	Tangle        // some chain runs in a circle
)

// A Candidate is an inclusion of columns of the table From in a unique key of the table To.
type Candidate struct {
	From, To               int
	FromColumns, ToColumns []int
	// Distinct and ToDistinct count the values of each side, and Shared those of both.
	Distinct, ToDistinct, Shared int64
	// Unique says that no value occurs twice in the child.
	Unique bool
	// Chance, for several columns, is how often values drawn from different rows of the child make a parent's key.
	Chance float64
	// PartsFit, for several columns, is the mean of their Part.Fit.
	PartsFit float64
	Shape    Shape
}

// A Verdict is the judgement of one candidate.
type Verdict struct {
	Candidate
	Score  float64
	Chosen bool

	signals   Signals
	clues     clues
	objection string // why one that scored well enough was not chosen
}

func (c *Candidate) isComposite() bool { return len(c.FromColumns) > 1 }

// isCounter reports whether the values are about 1, 2, 3 and so on, as those of any surrogate key are.
func (c *Column) isCounter() bool {
	s := c.Integers
	return s != nil && s.Min() >= 0 && s.Min() <= 1 && float64(c.Distinct) >= 0.9*float64(s.Max())
}

// Signals returns what the score was made from, for fitting weights.
func (v *Verdict) Signals() Signals { return v.signals }
