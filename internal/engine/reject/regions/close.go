package regions

import (
	"context"
	"errors"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
)

// sum tries to close a region by elimination, which is far quicker than compiling but leaves no circuit for samples.
// Unless there is no hub left to split on, the clauses that it leaves out must be believed to take well under floor.
func (s *search) sum(r *region, floor float64) *change {
	const wellUnder, mostLoss = 3, -4
	gap, _ := s.goal()
	after, tolerance := *r, min(max(floor-r.log, bound.Log(gap))-wellUnder, mostLoss)
	steps := float64(min(max(16*s.boundSteps, 1<<26), 1<<28))
	if after.summed = true; len(r.cuts) == 0 {
		tolerance = mostLoss
	}
	return &change{old: r, regions: []*region{&after}, tasks: []task{{steps: 4 * s.boundSteps, large: true, work: func(_ context.Context, m *meter.Meter) {
		rest := s.formula.under(r.pins, m)
		for clause := range rest.clauses.All() {
			if s.formula.hides(clause) {
				return
			}
		}
		sum := bound.NewSum(rest.open, &rest.clauses, s.formula.logWeights, s.styles[0], tolerance, steps, m)
		if sum == nil || sum.LogLoss > sum.Log+mostLoss+1 {
			if len(r.cuts) == 0 {
				after.cuts = bound.Obstacle(rest.open, &rest.clauses, s.formula.logWeights, s.styles[0], m)
			}
			return
		}
		low := sum.Log - sum.Rounding
		low += bound.Log(1 - bound.Exp(sum.LogLoss-low))
		after.closed = &closed{low: rest.logFixed + low, high: rest.logFixed + sum.Log + sum.Rounding, loss: rest.logFixed + sum.LogLoss, rounding: 4 * sum.Rounding}
		if s.Question == engine.ForMarginals {
			after.closed.marginals = s.formula.fixedMarginals(rest)
			sum.Marginals(after.closed.marginals)
		}
	}}}}
}

func (f *formula) fixedMarginals(rest *residual) []float64 {
	marginals := make([]float64, 2*f.NumVars())
	for _, lit := range rest.fixed {
		marginals[lit] = 1
	}
	return marginals
}

// compile gives a region to the exact engine, with a share of the steps so far.
func (s *search) compile(r *region) *change {
	const leastSteps = 1 << 20
	c, steps := &change{old: r, regions: []*region{nil}}, max(leastSteps, (s.Meter.Spent()-s.prepared)/3, 8*s.boundSteps)
	if len(r.cuts) == 0 || r.closed != nil {
		steps = max(steps, 2*r.failure.steps)
	}
	c.tasks = []task{{steps: steps, large: true, work: func(ctx context.Context, m *meter.Meter) {
		rest := s.formula.under(r.pins, m)
		problem, own := s.formula.asProblem(rest, m), meter.New(ctx, steps, m.Room())
		sampler, err := s.Compile(ctx, engine.Offer{Problem: problem, Question: s.Question, Meter: own, News: new(engine.News)})
		if m.Spend(int(own.Spent())); errors.Is(err, engine.ErrBudget) {
			again := *r
			again.failure, c.regions[0], c.wasted = failure{steps, len(r.cuts)}, &again, own.Spent()
			return
		} else if err != nil {
			abort.With(err)
		}
		counter := sampler.(engine.Counter)
		if counter.Count().Sign() == 0 {
			return
		}
		log := rest.logFixed + logOfRat(counter.Count())
		after := &region{pins: r.pins, log: log, compiled: new(compiled), closed: &closed{low: log, high: log, loss: bound.Never}}
		if c.regions[0] = after; s.Question != engine.ForCount {
			after.compiled, c.held = &compiled{rest.fixed, rest.open, sampler, problem.NumVars()}, own.Spent()/4
		}
		if s.Question == engine.ForMarginals {
			after.closed.marginals = s.formula.compiledMarginals(ctx, rest, counter)
		}
	}}}
	return c
}

func (f *formula) compiledMarginals(ctx context.Context, rest *residual, counter engine.Counter) []float64 {
	laws, err := counter.Marginals(ctx)
	if err != nil {
		abort.With(err)
	}
	marginals := f.fixedMarginals(rest)
	for place, v := range rest.open {
		marginals[csp.Neg(v)], marginals[csp.Pos(v)] = laws[place][0], laws[place][1]
	}
	return marginals
}
