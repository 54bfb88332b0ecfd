package threads

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Parallel does jobs 0 to jobs-1 on up to workers goroutines, starting them in order. The first error or panic ends
// the work.
func Parallel(ctx context.Context, jobs, workers int, do func(ctx context.Context, job int) error) error {
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	work := func() error {
		for job := int(next.Add(1)) - 1; job < jobs; job = int(next.Add(1)) - 1 {
			if err := context.Cause(ctx); err != nil {
				return err
			}
			if err := do(ctx, job); err != nil {
				return err
			}
		}
		return nil
	}
	for range min(jobs, workers) {
		group.Go(func() error { return Guard(work) })
	}
	return group.Wait()
}

// Each is Parallel for jobs that cannot fail.
func Each(ctx context.Context, jobs, workers int, do func(job int)) error {
	return Parallel(ctx, jobs, workers, func(_ context.Context, job int) error {
		do(job)
		return nil
	})
}
