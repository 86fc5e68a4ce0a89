package evenly

import (
	"context"
	"math"
	"math/big"

	"github.com/evenly/evenly/internal/bignum"
)

// CountOptions are for [Prepared.Count].
type CountOptions struct {
	Seed uint64
	// An estimate is within a factor 1+Epsilon of the truth, and its interval holds the truth,
	// with probability at least 1-Delta. 0 means 0.1 and 0.05.
	// With an Epsilon of 0, a part that has no certificate is given about half a minute to compile before it is estimated.
	Epsilon, Delta float64
}

// Count is the number of solutions, or with weights their total weight.
type Count struct {
	// Exact is nil for an estimate, and for a number of more than five million digits.
	Exact *big.Rat
	// Log10 is the logarithm to base 10, and the others bound it. All are -Inf for 0.
	Log10, Log10Low, Log10High float64
	// Certain says that those bounds cannot miss: the count is exact, or is bracketed with no use of chance.
	Certain bool
	// Engines is those that had a hand in it.
	Engines []Engine
	// Reason says why, if there is no solution. Any lines after the first name constraints that conflict.
	Reason string
}

// String has every digit of an exact integer, 17 of another exact number, and 5 of an estimate.
func (c *Count) String() string {
	if c.Exact != nil {
		return bignum.Exact(c.Exact)
	}
	return bignum.FromLog10(c.Log10)
}

// Count counts the solutions that have the given values, whose weights are included, as is a file's multiplier.
// With Auto it counts a part exactly where that is cheap, and estimates the rest. With Exact it never estimates.
func (p *Prepared) Count(ctx context.Context, options CountOptions) (*Count, error) {
	accuracy, err := newAccuracy(options.Seed, options.Epsilon, 0.1, options.Delta)
	if err != nil {
		return nil, err
	}
	found, err := p.plan.Count(ctx, accuracy)
	if err != nil {
		return nil, public(err)
	}
	count := &Count{
		Exact: found.Exact, Certain: found.Certain, Engines: newEngines(found.Engines),
		Log10: found.Log.Value / math.Ln10, Log10Low: found.Log.Low / math.Ln10, Log10High: found.Log.High / math.Ln10,
	}
	if found.NoSolution != nil {
		count.Reason = found.NoSolution.Error()
	}
	return count, nil
}
