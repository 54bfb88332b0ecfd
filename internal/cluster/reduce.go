package cluster

import (
	"bufio"
	"context"
	"errors"
	"io"

	"github.com/gbkmv/gbkmv/internal/count"
)

// A reduction is the instruction of Reduce. It has the task of each slot, or else says what to count of the tuples.
type reduction struct {
	Tasks    []count.Task
	Counting *count.Counting
}

// Reduce reads an instruction and then records in the order of their slots, and writes fewer records.
func Reduce(ctx context.Context, in io.Reader, out io.Writer) error {
	buffered := bufio.NewReader(in)
	var r reduction
	if err := readInstruction(buffered, &r); err != nil {
		return err
	}
	var tally *count.Tally
	if r.Counting != nil {
		tally = r.Counting.NewTally()
	}
	next, err := readRecord(buffered)
	for err == nil {
		slot := next.slot
		add, end := r.start(ctx, slot, tally, out)
		for err == nil && next.slot == slot {
			if err := add(next); err != nil {
				return err
			}
			next, err = readRecord(buffered)
		}
		if err := end(); err != nil {
			return err
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	} else if tally == nil {
		return nil
	}
	counted, err := tally.Bytes()
	return errors.Join(err, record{data: counted}.write(out))
}

// start returns what takes the records of a slot, and what is to be done after the last.
func (r *reduction) start(ctx context.Context, slot int64, tally *count.Tally, out io.Writer) (add func(record) error, end func() error) {
	switch {
	case slot < 0:
		sum := record{slot: slot}
		return func(rows record) error {
			sum.member += rows.member
			return nil
		}, func() error { return sum.write(out) }
	case tally != nil:
		return func(run record) error { return tally.Add(int(run.member), run.data) }, func() error { return tally.Count(ctx, 1) }
	case !r.Tasks[slot].Folds():
		return func(part record) error { return part.write(out) }, func() error { return nil }
	}
	fold := &count.Fold{Task: &r.Tasks[slot]}
	return func(part record) error { return fold.Add(part.data) }, func() error {
		merged, err := fold.Bytes()
		return errors.Join(err, record{slot: slot, data: merged}.write(out))
	}
}
