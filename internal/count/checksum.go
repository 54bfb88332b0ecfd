package count

import (
	"context"
	"regexp"
	"slices"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/catalog"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// oneSpelling matches the types of which two values with one hash also have one text. So they stay equal under every
// reading, as 0.0 and -0.0 or a month and 30 days need not.
var oneSpelling = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DECIMAL\(\d+,\d+\)|BOOLEAN|VARCHAR|BLOB|UUID|DATE|TIMESTAMP[A-Z_ ]*)$`)

// summedColumns lists the positions of the columns that a checksum covers, and spells their types.
func summedColumns(headings []catalog.Heading) (positions []int, types string) {
	var spelled []byte
	for position, h := range headings {
		if oneSpelling.MatchString(h.Type) {
			positions = append(positions, position)
			spelled = append(append(spelled, h.Type...), ';')
		}
	}
	return positions, string(spelled)
}

// A summer is a scanner whose first scan also adds up a hash of each row. The sum does not depend on the order of the
// rows, and two tables with different rows have the same one as seldom as two values have one hash.
type summer struct {
	Scanner
	positions []int
	sum       atomic.Uint64
	// isSpent says that the first scan has begun, and isComplete that it has summed all rows under their final types.
	isSpent    atomic.Bool
	isComplete bool
}

func (s *summer) ScanFirst(ctx context.Context, newSink func() Sink) (wrong []int, err error) {
	s.isSpent.Store(true)
	wrong, err = s.Scanner.ScanFirst(ctx, s.summing(s.positions, newSink))
	s.isComplete = err == nil && len(wrong) == 0
	return wrong, err
}

func (s *summer) Scan(ctx context.Context, columns []Cells, newSink func() Sink) error {
	if s.isSpent.Swap(true) {
		return s.Scanner.Scan(ctx, columns, newSink)
	}
	places := make([]int, len(s.positions))
	for i, position := range s.positions {
		places[i] = slices.Index(columns, Cells{Position: position})
	}
	if slices.Contains(places, -1) {
		return s.Scanner.Scan(ctx, columns, newSink)
	}
	err := s.Scanner.Scan(ctx, columns, s.summing(places, newSink))
	s.isComplete = err == nil
	return err
}

// summing adds the rows of the vectors at some places to the sum, on their way to a sink.
func (s *summer) summing(places []int, newSink func() Sink) func() Sink {
	return func() Sink {
		sink := newSink()
		var hasher column.Hasher
		var rows []uint64
		return func(vectors []column.Vector) error {
			rows = append(rows[:0], make([]uint64, vectors[0].Len)...)
			for _, at := range places {
				for row, hash := range side.HashRows(&hasher, &vectors[at]).Rows {
					rows[row] = side.Extend(rows[row], hash)
				}
			}
			var sum uint64
			for _, tuple := range rows {
				sum += scramble(tuple)
			}
			s.sum.Add(sum)
			return sink(vectors)
		}
	}
}

// scramble is a bijection that is far from linear. A tuple's hash only adds its last value, so without it two rows
// could swap those and leave the sum as it was.
func scramble(x uint64) uint64 {
	x = (x ^ x>>32) * 0xD6E8FEB86659FD93
	x = (x ^ x>>32) * 0xD6E8FEB86659FD93
	return x ^ x>>32
}
