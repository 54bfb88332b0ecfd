// Package count answers questions about tables exactly, up to collisions of 64-bit hashes.
//
// Questions and answers are plain data, and name tables and columns as a side does. They come in batches, since all
// the questions about one table cost one scan of it. The answers depend on the rows alone, and never on the memory or
// the threads that counting was given.
package count

import (
	"context"
	"slices"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// A Counter answers questions, one batch at a time.
type Counter interface {
	Answer(ctx context.Context, q Questions) (Answers, error)
}

// Questions are one batch. The zero value asks nothing, and costs nothing.
type Questions struct {
	// Step names the work, for a display of progress.
	Step string
	// Wholes names tables in parts, as side.Whole does, and asks for their facts. Other questions may then name them.
	Wholes       []string
	Overlaps     []Overlap
	Probes       []Probe
	Sketches     []Sketch
	Lookups      []Lookup
	Profiles     []Profile
	Translations []Translation
	// Hold has no answer. It says that many more questions about these sides' columns will follow, so that a counter
	// may keep their rows at hand.
	Hold []side.Side
}

// Answers has an entry for each question, at the same place in the list of the same name.
type Answers struct {
	Wholes   []*catalog.Table
	Overlaps []Overlapped
	// Probes has the hashes that were found, ascending.
	Probes   [][]uint64
	Sketches []*sketchcore.Sketch
	// Lookups has the cells of a row for each hash, or nil where no row has it.
	Lookups  [][][]string
	Profiles []*catalog.Column
	// Translations has a hash for each hash. Where the cells of one value differ under the reading, it is the greatest.
	Translations [][]uint64
}

// An Overlap asks how the tuples of two sides meet. With a zero Child it asks only for the parent's counts.
type Overlap struct {
	Child, Parent side.Side
	Depth         Depth
}

// A Depth says how much of an overlap is to be counted.
type Depth int

// The depths.
const (
	// Values counts the distinct tuples of each side, and those of both.
	Values Depth = iota
	// Rows also counts each side's rows, and the parent's duplicates.
	Rows
	// Orphans is Rows, and also counts the child's rows that have no parent.
	Orphans
	// Containment is Values, but lets the counter leave the parent uncounted where that is cheaper.
	Containment
)

// Overlapped answers an Overlap.
type Overlapped struct {
	Child, Parent Counts
	// Shared counts the distinct tuples that both sides have.
	Shared int64
	// At the depth Orphans, OrphanRows counts the child's rows whose tuple the parent lacks, and Orphans has the three
	// least hashes of those tuples.
	OrphanRows int64
	Orphans    []uint64
}

// Counts describe the tuples of one side.
type Counts struct {
	// IsCounted is false for a side that was not asked about, or that the depth Containment let off.
	IsCounted bool
	Distinct  int64
	// At the depth Rows, Rows counts the rows that have a tuple, and a parent's Duplicates the tuples that occur more
	// than once.
	Rows, Duplicates int64
	// Markers are the side's hashes that are in package marker, ascending.
	Markers []uint64
}

// Unique reports whether no tuple occurs twice. It needs the depth Rows.
func (c Counts) Unique() bool { return c.Rows == c.Distinct }

// A Probe asks which of some tuples a side has. The hashes are distinct.
type Probe struct {
	Side   side.Side
	Hashes []uint64
}

// A Sketch asks for the smallest hashes of a side's tuples.
type Sketch struct {
	Side side.Side
	Size int
	// AnyRows lets the counter look at only a few rows, of its own choice.
	AnyRows bool
}

// A Lookup asks how some of a side's tuples are written, before the side's readings. For a list it gives the item.
type Lookup struct {
	Side   side.Side
	Hashes []uint64
}

// A Profile asks for the facts about a column under a reading.
type Profile struct {
	Table  string
	Column side.Column
	// FirstRows, unless 0, limits the facts to so many of the table's first rows.
	FirstRows int
}

// A Translation asks what a reading makes of some values of a column that is no list.
type Translation struct {
	Table  string
	Column side.Column
	// Hashes are those of the values as they are. They may repeat.
	Hashes []uint64
}

// Unite lets the questions name a table, if it is one in parts.
func (q *Questions) Unite(table string) {
	if len(side.PartsOf(table)) > 1 && !slices.Contains(q.Wholes, table) {
		q.Wholes = append(q.Wholes, table)
	}
}
