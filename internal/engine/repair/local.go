package repair

import (
	"context"
	"math"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
)

var _ interface {
	engine.LocalWorker
	engine.ValueCoin
} = (*worker)(nil)

// beginQuery puts every constraint in the base.
func (w *worker) beginQuery(ctx context.Context, rng *coin.Stream) {
	w.ctx, w.rng, w.frontier, w.stack = ctx, rng, int32(len(w.state)), w.stack[:0]
}

// DrawLocal draws the variables from their weights until no constraint on them is found to fail.
func (w *worker) DrawLocal(ctx context.Context, vars []int32, rng *coin.Stream, values []int32) (err error) {
	defer abort.Recover(&err)
	w.beginQuery(ctx, rng)
	w.firstGivenDraw(vars, nil, values)
	return nil
}

// Allows is one round of DrawLocal with the value given: heads with the probability that v's constraints then hold.
func (w *worker) Allows(ctx context.Context, v, value int32, rng *coin.Stream) (heads bool, err error) {
	defer abort.Recover(&err)
	w.beginQuery(ctx, rng)
	vars := w.push([]int32{v})
	values := w.push([]int32{value})
	if w.quiet(w.having(vars, values), none) {
		return true, nil
	}
	near := w.takeOut(vars)
	w.pin(vars, values)
	open, _ := w.split(near, nil)
	heads = w.first(open) == none
	w.unpin(vars)
	w.setPresent(near, true)
	return heads, nil
}

// LocalCost counts, in looks at a literal, the rounds of rejection against a lane's share of a block.
func (s *Sampler) LocalCost(vars []int32) float64 {
	near, hazard := map[int32]bool{}, 0.0
	for _, v := range vars {
		for _, use := range s.network.UsesOf(v) {
			if c := use.Constraint(); !near[c] {
				near[c] = true
				hazard -= math.Log1p(-s.network.Shape(c).Violation)
			}
		}
	}
	const looksPerConstraint, sharedLanes = 16, 8
	round := looksPerConstraint * float64(len(vars)+len(near))
	return math.Exp(hazard) * round / (1 + float64(s.network.NumVars()+s.network.NumLiterals())/sharedLanes)
}
