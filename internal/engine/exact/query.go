package exact

import (
	"context"
	"errors"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

var (
	errNoSolution = errors.New("there is no solution")
	errCountOnly  = errors.New("the problem was compiled only to be counted")
)

// Marginals is the probability of each value of each variable, or nil for a hidden one. It is 0 only for a value that no solution has.
// Unless Options.Marginals was set, it compiles the problem again, under the same limits.
func (c *Compiled) Marginals(ctx context.Context) (_ [][]float64, err error) {
	defer abort.Recover(&err)
	if c.count.Sign() == 0 {
		return nil, errNoSolution
	}
	if options := c.options; !options.Marginals {
		options.Marginals = true
		if c, err = Compile(ctx, c.problem, options); err != nil {
			return nil, err
		}
	}
	byLiteral := c.circuit.Marginals(c.numVars, meter.New(ctx, 0, 0))
	c.log.RestoreMarginals(byLiteral)
	for _, row := range c.encoding.Linear {
		byLiteral[csp.Pos(row[0])], byLiteral[csp.Neg(row[0])] = 0.5, 0.5
	}
	marginals := make([][]float64, c.problem.NumVars())
	for v := range int32(len(marginals)) {
		if c.problem.Role(v) != csp.Hidden {
			marginals[v] = make([]float64, c.problem.Domain(v).Size())
			for value, lit := range c.encoding.Values(v) {
				marginals[v][value] = min(byLiteral[lit], 1)
			}
		}
	}
	return marginals, nil
}

// NewWorker returns a worker whose samples have exactly the problem's law. It sets hidden variables to their first value.
func (c *Compiled) NewWorker() engine.Worker {
	return &worker{Compiled: c, walker: c.circuit.NewWalker(), words: make([]uint64, c.numVars)}
}

// Price is that of a walk with a fixed seed, and of decoding it.
func (c *Compiled) Price() float64 {
	const stepsPerVisit = 8
	if c.count.Sign() == 0 || c.options.CountOnly {
		return 0
	}
	m := meter.New(context.Background(), 0, 0)
	var random circuit.Random
	random.Start(coin.NewStream(0))
	c.circuit.NewWalker().Walk(make([]uint64, c.numVars), &random, m)
	return float64(stepsPerVisit*m.Spent()+int64(c.numVars)) / block.Lanes
}

type worker struct {
	*Compiled
	walker *circuit.Walker
	words  []uint64 // by variable of the formula
	rng    coin.Stream
	random circuit.Random
}

// Fill always draws every lane, so that none depends on which others are wanted.
func (w *worker) Fill(ctx context.Context, b *block.Block, seed coin.Seed) (err error) {
	defer abort.Recover(&err)
	if w.count.Sign() == 0 {
		return errNoSolution
	} else if w.options.CountOnly {
		return errCountOnly
	}
	w.rng = seed.Stream()
	w.random.Start(&w.rng)
	w.walker.Walk(w.words, &w.random, meter.New(ctx, 0, 0))
	w.log.Restore(w.words, &w.random)
	w.encoding.Linear.Restore(w.words)
	w.encoding.Decode(b.Planes, w.words)
	return nil
}
