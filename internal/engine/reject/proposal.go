package reject

import (
	"context"
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
)

// Proposal makes trials, so that each solution x comes out with probability P(x)/M. P is the product measure of the variables
// that are not hidden, and M is the proposal's mass. It is safe for concurrent use.
type Proposal interface {
	// NewTrials allocates scratch for one goroutine.
	NewTrials() Trials
	// LogMass is ln M. It uses the request only if it has to estimate.
	LogMass(ctx context.Context, request engine.Request) (engine.Estimate, error)
}

// Trials makes a proposal's trials. After an error it must be dropped.
type Trials interface {
	// Draw makes independent trials in at least the wanted lanes of a block, and returns lanes that hold solutions.
	// The result depends only on the seed and on which lanes are wanted.
	Draw(ctx context.Context, b *block.Block, seed coin.Seed) (passed uint64, err error)
	// Steps is the work so far, which must not depend on the machine.
	Steps() int64
}

// batched is Trials of which one Draw may make more than there are lanes, whichever are wanted.
// The lanes that it returns then hold some of those that passed, chosen and placed without regard to their values.
type batched interface {
	// Batch is the trials of a Draw with all lanes wanted, and Passes how many of the last one's passed.
	Batch() int
	Passes() int
}

// batchOf is the trials of a Draw with all lanes wanted.
func batchOf(t Trials) int {
	if b, ok := t.(batched); ok {
		return b.Batch()
	}
	return block.Lanes
}

// passesOf is how many trials passed in the last Draw, which returned these lanes.
func passesOf(t Trials, passed uint64) int {
	if b, ok := t.(batched); ok {
		return b.Passes()
	}
	return bits.OnesCount64(passed)
}

// known is a mass that has been computed, with room for its rounding.
func known(logMass float64) engine.Estimate {
	rounding := 1e-12 * (1 + max(logMass, -logMass))
	return engine.Estimate{Value: logMass, Low: logMass - rounding, High: logMass + rounding}
}
