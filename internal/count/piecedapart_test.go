package count_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/stagetest"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// lasting is a count.Memory of one table. Its pieces last from one order to the next, and it stores their parts.
type lasting struct {
	rows   []*stagetest.Table
	pieces []*count.Piece
	parts  map[string][][]byte
	// listed counts the bytes of the parts that do not fold.
	listed int
}

func (l *lasting) PiecesOf(string) int { return len(l.pieces) }

func (*lasting) Recall(count.Overlap) (answer count.Overlapped, isKnown bool) { return answer, false }

func (*lasting) Remember([]count.Overlap, []count.Overlapped) {}

func (l *lasting) Gather(ctx context.Context, _ string, requests []*count.Request) error {
	for _, r := range requests {
		for at, piece := range l.pieces {
			stored := func(task *count.Task, take func([]byte) error) bool {
				parts := l.parts[fmt.Sprint(at, *task)]
				return parts != nil && !slices.ContainsFunc(parts, func(part []byte) bool { return take(part) != nil })
			}
			var err error
			if part := r.Tasks[0].Derive(&count.Task{}, stored); part != nil && len(r.Tasks) == 1 {
				err = r.Take(0, part)
			} else {
				err = piece.Work(ctx, r.Order, count.Limits{}, func(task, _ int, part []byte) error {
					if key := fmt.Sprint(at, r.Tasks[task]); !r.Tasks[task].Folds() {
						l.parts[key] = append(l.parts[key], slices.Clone(part))
						l.listed += len(part)
					}
					return r.Take(task, part)
				})
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// Each order has four lines, of which the last two have one number. A cut between those leaves a tuple in two pieces.
func TestPiecesThatShareNoTupleCountTheirOwn(t *testing.T) {
	lines := &stagetest.Table{Name: "lines", Header: []string{"order", "number", "code"}}
	for i := range 40000 {
		lines.Rows = append(lines.Rows, []string{fmt.Sprint(i / 4), fmt.Sprint(min(i%4, 2)), fmt.Sprint("C", i%9000)})
	}
	key, code := side.Of("lines", "order", "number"), side.Of("lines", "code")
	rounds := []count.Questions{
		{Overlaps: []count.Overlap{{Parent: key, Depth: count.Rows}, {Parent: key}}},
		{Overlaps: []count.Overlap{{Child: code, Parent: side.Of("lines", "order"), Depth: count.Rows}}},
		{Probes: []count.Probe{{Side: code, Hashes: []uint64{canon.Text([]byte("C8999")), canon.Text([]byte("C9000"))}}}},
		{Overlaps: []count.Overlap{{Child: code, Parent: key, Depth: count.Orphans}}},
	}
	_, whole := stagetest.Describe(t, stagetest.ForKeys, count.Limits{}, lines)
	for _, c := range []struct {
		cut     int
		spare   int64
		isApart bool
	}{{40000, 1 << 28, true}, {36000, 1 << 28, true}, {36000, 0, true}, {35999, 1 << 28, false}} {
		l := &lasting{parts: map[string][][]byte{}}
		for rows := range slices.Chunk(lines.Rows, c.cut) {
			own := &stagetest.Table{Name: lines.Name, Header: lines.Header, Rows: rows}
			l.rows, l.pieces = append(l.rows, own), append(l.pieces, count.NewPiece(own, c.spare))
		}
		counter := count.NewPieced(count.Limits{}, l)
		_, err := counter.Describe(t.Context(), []count.Scanner{lines}, stagetest.ForKeys, func(int, error) bool { return false })
		stagetest.Check(t, err)
		for i, q := range rounds {
			scans := l.rows[0].Scans.Load()
			want, err := whole.Answer(t.Context(), q)
			stagetest.Check(t, err)
			got, err := counter.Answer(t.Context(), q)
			stagetest.Check(t, err)
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%+v, round %d: %v, and in one scan %v", c, i, got, want)
			}
			if i == 0 && c.isApart != (l.listed == 0) {
				t.Errorf("%+v: %d bytes of tuples were listed", c, l.listed)
			}
			if q.Probes != nil && l.rows[0].Scans.Load() > scans {
				t.Errorf("%+v: stored tuples did not spare the probe its scan", c)
			}
		}
	}
}
