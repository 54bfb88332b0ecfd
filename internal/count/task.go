package count

import (
	"context"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
)

// A table can be counted in pieces, such as its files or its partitions on a cluster. Pieced turns questions into
// tasks. Work does them on one piece, and gives parts: bytes that can be stored or sent. A Fold merges the parts of a
// task, in any order and any grouping, into what one scan of all rows would have given.

// A TaskKind says what is wanted of a piece.
type TaskKind uint8

// The kinds of task. The last five are named for the questions that they answer.
const (
	// factsTask describes every column, and those of the side as well.
	factsTask TaskKind = iota
	// sampleTask and integersTask supply a sample or a bitmap that the merged facts lack.
	sampleTask
	integersTask
	// outlineTask finds the fields of the JSON in the side's columns. Its parts are an Outliner's, and no Fold takes them.
	outlineTask
	// tuplesTask lists the side's tuples, as runs of package bag. They are counted, and no Fold takes them.
	tuplesTask
	// countsTask counts the side's tuples, and may scan more than once. A Fold adds the counts up, which is right only if
	// no two pieces have a tuple in common.
	countsTask
	profileTask
	probeTask
	sketchTask
	lookupTask
	translationTask
)

// A Task is one thing to find out about a piece. Equal tasks on equal rows have parts that mean the same.
type Task struct {
	Kind TaskKind
	// Side names no table.
	Side side.Side
	// Hashes are those of the question. For tuples they are, unless nil, the only ones worth listing.
	Hashes []uint64
	// Size is that of a sketch, or the rule of a sample.
	Size int
	// Depth is that of counts. For tuples it is Orphans if the runs must say how often each came.
	Depth Depth
	// Detail is set for facts and profiles.
	Detail catalog.Detail
}

// An Order is the tasks that one scan of each piece of a table does.
type Order struct {
	Table string
	// FirstRows, unless 0, asks for only so many of the first rows of the whole table, as one piece.
	FirstRows int
	// Ranges, unless 0, is how many ranges of hashes the tuples are to be dealt into.
	Ranges int
	Tasks  []Task
}

// A Request is an order, and what becomes of its parts.
type Request struct {
	Order
	// Take is given each part of each task, and must not keep the bytes. Calls may overlap.
	Take func(task int, part []byte) error
	// Excuses, if set, is asked about the order's error. If it returns true, the other orders go on.
	Excuses func(error) bool

	sets []int // for each task of tuples, its place in a Counting
}

// Pieces have orders carried out on every row of their tables, once.
type Pieces interface {
	Gather(ctx context.Context, step string, requests []*Request) error
}

// A Shuffler is Pieces that count tuples where they lie. It deals each range of the runs to one Tally, and returns the
// bytes of each. sets has the place in the counting of each order's tasks.
type Shuffler interface {
	Shuffle(ctx context.Context, step string, orders []Order, sets [][]int, counting Counting) ([][]byte, error)
}

// A Memory is Pieces that remember the answers to overlaps for as long as their tables stay the same. Its pieces
// can be scanned again, and are the same for each order.
type Memory interface {
	// PiecesOf says how many pieces a table has.
	PiecesOf(table string) int
	Recall(Overlap) (Overlapped, bool)
	Remember([]Overlap, []Overlapped)
}

// An Outliner is a Scanner that can find the fields of the JSON in some of its columns.
type Outliner interface {
	Outline(ctx context.Context, positions []int) ([]byte, error)
}
