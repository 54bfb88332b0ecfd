// Package features collects the candidates for foreign keys, and describes each by named numbers that package model
// weighs. It sees statistics only, never data. In all of its input, the zero value of a field means clean data, or
// that nothing is known.
package features

// MaxWidth is the most columns in a key.
const MaxWidth = 5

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
	// Unique says that no value occurs twice, and NearlyUnique that the column is a key but for some duplicates.
	Unique, NearlyUnique bool
	// Length is the mean length of text, or the digits of the longest integer.
	Length float64
	// Integers is nil where the values are not known to be whole numbers.
	Integers IntegerSet
	// IsFraction is true of numbers that are not whole, and IsList where each row has several values.
	IsFraction, IsList bool
	// IsEveryDay says that the values are dates, or numbers such as 20240131, with hardly a day missing. IsMonthly says
	// that they are the first days of months, and HasTimeOfDay that they are not all at midnight.
	IsEveryDay, IsMonthly, HasTimeOfDay bool

	// The rest comes from a sample of the rows.

	// Spaces is the mean number of spaces in a text.
	Spaces float64
	// Collision is the chance that two rows have the same value.
	Collision float64
	// Mean is the mean of the rows' integers.
	Mean float64
	// Trend is the correlation of the rows' integers with those that number the rows, or 0 if none do.
	Trend float64
}

// A Table is the statistics of one table.
type Table struct {
	// Name is without the folder or schema, and Folder is equal for the tables of one database.
	Name, Folder string
	Rows         int64
	Columns      []Column
	// Primary is the columns of the likeliest key, if there is one. It may have a few duplicates.
	Primary []int
	// Layer is equal for the tables of a database that are meant to be joined with each other, and less upstream.
	Layer int
	// The first three are what the table's name says. IsAboutAnother is true of a table that has figures about the rows
	// of another, or is its backup.
	IsDimension, IsFact, IsSummary, IsAboutAnother bool
	// Calendar says, from 0 to 1, how plainly it is a list of days.
	Calendar float64
}

// A Shape is what a table's reference to itself makes of its rows.
type Shape int

// The shapes.
const (
	Unknown Shape = iota
	Tree          // every chain of references ends at a row that refers to none
	Tangle        // some chain runs in a circle
)

// A Repetition is why values occur more than once in a parent's key.
type Repetition int

// The repetitions.
const (
	Clashes   Repetition = iota // different rows have the same key
	Copies                      // whole rows come twice
	History                     // a row has versions, told apart by a time or a number
	Snapshots                   // the whole table is there once for each day or load
)

// A Condition picks the rows of a child in which a column, the type beside a polymorphic reference, has one value.
type Condition struct {
	Column int
	Value  string
}

// A Candidate is an inclusion of columns of the table From in a key of the table To.
type Candidate struct {
	From, To               int
	FromColumns, ToColumns []int
	// Distinct and ToDistinct count the values of each side, and Shared those of both. They are counted under the
	// reading and the condition, and without the values in NoParent.
	Distinct, ToDistinct, Shared int64
	// Unique says that no value occurs twice in the child.
	Unique bool
	// Chance, for several columns, is how often values drawn from different rows of the child make a parent's key.
	Chance float64
	// PartsFit, for several columns, is the mean of their Part.Fit.
	PartsFit float64
	Shape    Shape

	// Duplicates counts the parent's values that occur more than once, and ExtraRows the rows that repeat one.
	Duplicates, ExtraRows int64
	Repetition            Repetition
	// NoParent is the child's values that were set aside as meaning "no parent", spelled as the reason shows them.
	NoParent []string
	// Reading says how the two sides were made to match, in words that follow "matches": "ignoring letter case".
	Reading string
	// ReadAs and ParentReadAs, unless nil, are the statistics of a single column as it was compared: under the
	// reading and the condition, and without the values in NoParent.
	ReadAs, ParentReadAs *Column
	// Condition is nil unless the reference is polymorphic. Each condition of a column has a parent of its own.
	Condition *Condition
	// Oversized says that fewer of the parent's columns are already unique. Such a candidate is scored, but never chosen.
	Oversized bool
	// Declared says that the source declares this key.
	Declared bool
	// Vouched is the log-odds that evidence from outside the data adds to the model's, and Voucher names that evidence
	// for the reason. The Voucher of a Declared key stands in place of the source.
	Vouched float64
	Voucher string
	// SameRow is the share of the child's rows in which another of its columns finds the same row of the parent, by
	// another key. Near 1, one of the two was copied along with the other.
	SameRow float64
	// FromShare and ToShare are the shares of each table's columns that the other has too, in the rows that the
	// candidate pairs. They are 0 unless that is more than chance.
	FromShare, ToShare float64
	// Tag is the caller's own, and comes back with the verdict.
	Tag any
}
