// Package engine says what the planner may ask of a sampling algorithm. The algorithms are in the packages below it.
package engine

import (
	"context"
	"errors"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/stat"
)

// Sampler is an engine prepared for one problem. It is safe for concurrent use.
type Sampler interface {
	// NewWorker allocates scratch in proportion to the problem, so callers keep workers and reuse them.
	NewWorker() Worker
	// Price is about the steps that one sample takes in a full block. It bears only on the planner's choices.
	Price() float64
}

// Worker draws for one goroutine. After an error, which is context.Cause on cancellation, it must be dropped.
type Worker interface {
	// Fill draws an independent solution into each wanted lane of a block with the problem's layout.
	// A lane's solution depends only on the seed and the lane; callers give each block its own seed.
	Fill(ctx context.Context, b *block.Block, seed coin.Seed) error
}

// Foreseer is a Worker that is quicker if it hears of blocks ahead. What it draws does not depend on that.
type Foreseer interface {
	// Foresee is told the seeds of the next calls of Fill, at most Foresight of them, before each.
	// It may keep ForesightBytes for each variable and each constraint.
	Foresee(ctx context.Context, seeds []coin.Seed) error
}

// The limits of a Foreseer.
const (
	Foresight      = 4
	ForesightBytes = 32
)

// LocalSampler is a local lemma engine. Its workers are LocalWorkers.
type LocalSampler interface {
	Sampler
	Estimator
	// LocalCost estimates the cost of DrawLocal on these variables, as a share of one whole sample's.
	LocalCost(vars []int32) float64
	// Network is the problem as the engine has it.
	Network() *csp.Network
}

// LocalWorker can also draw a few variables, at a cost that does not depend on the problem's size.
type LocalWorker interface {
	Worker
	// DrawLocal draws distinct variables from their joint marginal into values.
	DrawLocal(ctx context.Context, vars []int32, rng *coin.Stream, values []int32) error
}

// ValueCoin is a LocalWorker that can weigh a value however rare it is.
type ValueCoin interface {
	// Allows is heads with probability K times v's marginal of the value over its product measure,
	// where K depends on v alone. That probability is at least the product of 1 - cap*inflation over v's constraints.
	Allows(ctx context.Context, v, value int32, rng *coin.Stream) (bool, error)
}

// Request is the question of LogProbability.
type Request = stat.Request

// Estimate is its answer.
type Estimate = stat.Estimate

// ErrNoSolution says that an engine has proved that there is none.
var ErrNoSolution = errors.New("there is no solution")

// The ways in which an engine gives up.
var (
	ErrBudget  = meter.ErrBudget
	ErrMemory  = meter.ErrMemory
	ErrRunaway = errors.New("the recursion runs away")
)
