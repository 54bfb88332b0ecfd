package threads

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Ordered does jobs 0 to jobs-1 on up to workers goroutines, and hands their results to take in that order, on the
// caller's goroutine. Each goroutine calls newWorker once, so a worker may keep scratch memory, and runs at most two
// jobs ahead of take. The first error, from a job or from take, ends the work.
func Ordered[T any](ctx context.Context, jobs, workers int, newWorker func() func(job int) (T, error), take func(T) error) error {
	workers = max(1, min(workers, jobs))
	ctx, stop := context.WithCancel(ctx)
	group, ctx := errgroup.WithContext(ctx)
	defer func() {
		stop()
		_ = group.Wait() // a worker's error has been returned already, as the context's cause
	}()
	// Worker i does every job that is i modulo their number, so reading their channels in turn gives the order.
	results := make([]chan T, workers)
	for i := range results {
		results[i] = make(chan T, 1)
		group.Go(func() error {
			return Guard(func() error { return work(ctx, i, jobs, workers, newWorker(), results[i]) })
		})
	}
	for job := 0; job < jobs && ctx.Err() == nil; job++ {
		select {
		case result := <-results[job%workers]:
			if err := take(result); err != nil {
				return err
			}
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}

func work[T any](ctx context.Context, first, jobs, step int, do func(job int) (T, error), results chan<- T) error {
	for job := first; job < jobs && ctx.Err() == nil; job += step {
		result, err := do(job)
		if err != nil {
			return err
		}
		select {
		case results <- result:
		case <-ctx.Done():
		}
	}
	return nil
}
