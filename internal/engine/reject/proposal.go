package reject

import (
	"context"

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

// known is a mass that has been computed, with room for its rounding.
func known(logMass float64) engine.Estimate {
	rounding := 1e-12 * (1 + max(logMass, -logMass))
	return engine.Estimate{Value: logMass, Low: logMass - rounding, High: logMass + rounding}
}
