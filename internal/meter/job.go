package meter

import (
	"errors"
	"iter"

	"github.com/evenly/evenly/internal/abort"
)

var errStopped = errors.New("the job was stopped")

// Job is a computation that takes turns with others, as a coroutine. Turns are counted in steps,
// so how jobs interleave depends on them alone.
type Job struct {
	*Meter
	// Done says that it has ended, and Err how.
	Done bool
	Err  error

	resume func() (struct{}, bool)
	stop   func()
}

// Start prepares a job with the steps that m has left. It does no work before its first turn, and must be stopped.
func (m *Meter) Start(work func(*Meter) error) *Job {
	j := new(Job)
	var yield func(struct{}) bool
	j.Meter = &Meter{ctx: m.ctx, steps: m.Left(), pause: func() {
		if !yield(struct{}{}) {
			abort.With(errStopped)
		}
	}}
	j.resume, j.stop = iter.Pull(func(pause func(struct{}) bool) {
		defer func() { j.Done = true }()
		defer abort.Recover(&j.Err)
		yield = pause
		j.Err = work(j.Meter)
	})
	return j
}

// Turn lets the job go on for about that many steps, in that many bytes, and returns the steps that it took.
func (j *Job) Turn(steps, memory int64) int64 {
	before := j.spent
	j.turnEnd, j.memory = before+steps, memory
	j.nextCheck = min(j.nextCheck, j.turnEnd)
	j.resume()
	return j.spent - before
}

// Stop ends the job if it is under way, and frees what it holds.
func (j *Job) Stop() { j.stop() }
