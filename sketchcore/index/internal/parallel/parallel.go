// Package parallel spreads the short steps of a build over threads.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/gbkmv/gbkmv/internal/threads"
)

// For does jobs 0 to jobs-1, in no fixed order, on up to workers goroutines of
// which the caller's is one. Each tells do its own number, below workers, so that
// it can keep memory from job to job. The first error ends the work.
func For(ctx context.Context, jobs, workers int, do func(worker, job int) error) error {
	var next atomic.Int64
	var failure atomic.Pointer[error]
	work := func(worker int) {
		err := threads.Guard(func() error {
			for job := int(next.Add(1) - 1); job < jobs && failure.Load() == nil; job = int(next.Add(1) - 1) {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := do(worker, job); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			failure.CompareAndSwap(nil, &err)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(workers, jobs); worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// A Scratch holds one T for each worker, apart from the others in memory so that
// the workers do not write to the same line of the cache.
type Scratch[T any] []struct {
	value T
	_     [64]byte
}

// Of returns a worker's own value.
func (s Scratch[T]) Of(worker int) *T { return &s[worker].value }
