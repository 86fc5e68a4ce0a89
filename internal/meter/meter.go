// Package meter counts an engine's work in steps, so that giving up depends on the input and not on the clock.
package meter

import (
	"context"
	"errors"
	"math"

	"github.com/evenly/evenly/internal/abort"
)

// checkInterval is the number of steps between looks at the context: well under a millisecond.
const checkInterval = 1 << 14

// The ways in which a meter ends a computation, beside its context.
var (
	ErrBudget = errors.New("the step budget is spent")
	ErrMemory = errors.New("the memory limit is reached")
)

// Meter ends a computation, through package abort, once its steps or its memory run out or its context is done.
// A step is about one visit to a literal.
type Meter struct {
	ctx              context.Context
	spent, nextCheck int64
	steps, memory    int64
	kept, held       int64

	// For a computation that takes turns with others.
	turnEnd int64
	pause   func()
}

// New returns a meter that allows this many steps and bytes; 0 is no limit.
func New(ctx context.Context, steps, memory int64) *Meter {
	m := &Meter{ctx: ctx, steps: steps, memory: memory, turnEnd: math.MaxInt64}
	if steps <= 0 {
		m.steps = math.MaxInt64 - 1
	}
	if memory <= 0 {
		m.memory = math.MaxInt64
	}
	return m
}

// Spend records work, done or about to be.
func (m *Meter) Spend(steps int) {
	if m.spent += int64(steps); m.spent >= m.nextCheck {
		m.check()
	}
}

func (m *Meter) check() {
	if m.ctx.Err() != nil {
		abort.With(context.Cause(m.ctx))
	}
	if m.spent > m.steps {
		abort.With(ErrBudget)
	}
	// A large sum is paid over several turns, since the work that it is for may never be done.
	for m.spent >= m.turnEnd {
		owed := m.spent - m.turnEnd
		m.spent -= owed
		m.pause()
		m.spent += owed
	}
	m.nextCheck = min(m.spent+checkInterval, m.steps+1, m.turnEnd)
}

// Held is the number of bytes last said to be needed, with the formula.
func (m *Meter) Held() int64 { return m.kept + m.held }

// Spent is the number of steps so far.
func (m *Meter) Spent() int64 { return m.spent }

// Left is the number of steps that remain.
func (m *Meter) Left() int64 { return m.steps - m.spent }

// TurnLeft is the number of steps before a job's next pause.
func (m *Meter) TurnLeft() int64 { return m.turnEnd - m.spent }

// Keep says how many bytes the formula takes from now on.
func (m *Meter) Keep(bytes int64) {
	m.kept = bytes
	m.Hold(0)
}

// Room is the number of bytes allowed beside the formula.
func (m *Meter) Room() int64 { return m.memory - m.kept }

// Hold says how many bytes the computation needs beside the formula at this point.
func (m *Meter) Hold(bytes int64) {
	if m.held = bytes; bytes > m.Room() {
		abort.With(ErrMemory)
	}
}
