// Package parallel shares numbered tasks among goroutines.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/evenly/evenly/internal/abort"
)

// Task does the task of the given number. Each goroutine has its own, so it may keep scratch.
type Task func(ctx context.Context, number int) error

// Each runs tasks 0..tasks-1, started in that order, on at most threads goroutines.
// The first error or abort cancels the rest and is returned once all have stopped.
func Each(ctx context.Context, threads, tasks int, newTask func() Task) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next atomic.Int64
	work := func() (err error) {
		defer abort.Recover(&err)
		task := newTask()
		for err == nil && ctx.Err() == nil {
			number := int(next.Add(1) - 1)
			if number >= tasks {
				break
			}
			err = task(ctx, number)
		}
		return err
	}
	var group sync.WaitGroup
	for range min(max(threads, 1), tasks) {
		group.Go(func() {
			if err := work(); err != nil {
				cancel(err)
			}
		})
	}
	group.Wait()
	return context.Cause(ctx)
}

// For is Each for work that is short and cannot fail. On one thread it starts no goroutine.
func For(threads, tasks int, newTask func() func(number int)) {
	var next atomic.Int64
	work := func() {
		task := newTask()
		for number := next.Add(1) - 1; number < int64(tasks); number = next.Add(1) - 1 {
			task(int(number))
		}
	}
	var group sync.WaitGroup
	for range min(threads, tasks) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}
