package plan

import (
	"context"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

// relaxed is a plan of its own, for a group without some of its constraints, seen as one engine.
type relaxed struct {
	plan      *Plan
	selection *Selection
	shown     []int32
}

// relax returns the function with which an entrant has its relaxations planned.
func (c *contest) relax(ctx context.Context) func(*csp.Problem, *meter.Meter) (engine.Relaxed, error) {
	const routingPerLiteral = 40
	return func(problem *csp.Problem, m *meter.Meter) (engine.Relaxed, error) {
		m.Spend(routingPerLiteral * (problem.NumLiterals() + problem.NumVars()))
		p, err := New(ctx, problem, Options{inner: true, Threads: c.Threads, Memory: c.Memory, Progress: func(string, float64) {}})
		if err != nil {
			return nil, err
		}
		// A black box's samples are not exact, and their error would grow with each trial.
		p.outer, p.blackBox = m, nil
		r := &relaxed{plan: p, shown: slices.DeleteFunc(upTo(problem.NumVars()), func(v int32) bool { return problem.Role(v) == csp.Hidden })}
		if r.selection, err = p.Select(ctx, r.shown); err != nil {
			return nil, err
		}
		p.outer = nil
		w := p.whole.known()
		c.tangled = c.tangled || slices.ContainsFunc(w.takenParts(), w.tangled)
		return r, nil
	}
}

func (r *relaxed) Price() float64 {
	price := float64(len(r.shown)) / block.Lanes
	for _, c := range r.selection.pieces {
		if c.answer != nil {
			price += c.answer.sampler.Price()
		}
	}
	return price
}

func (r *relaxed) NewWorker() engine.Worker {
	if len(r.shown) == r.plan.problem.NumVars() {
		return &relaxedWorker{relaxed: r}
	}
	return &relaxedWorker{r, block.New(r.selection.layout)}
}

type relaxedWorker struct {
	*relaxed
	drawn *block.Block // of the shown variables, or nil if none is hidden
}

func (w *relaxedWorker) Fill(ctx context.Context, b *block.Block, seed coin.Seed) error {
	if w.drawn == nil {
		return w.selection.Fill(ctx, seed, 0, b)
	}
	w.drawn.Wanted = b.Wanted
	err := w.selection.Fill(ctx, seed, 0, w.drawn)
	for column, v := range w.shown {
		copy(b.PlanesOf(v), w.drawn.PlanesOf(int32(column)))
	}
	return err
}

// LogProbability is the plan's count over the weight of all assignments.
func (r *relaxed) LogProbability(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	answers, err := r.plan.planCount(ctx, Accuracy{Epsilon: math.Expm1(request.Radius), Welcome: true})
	if err != nil {
		return engine.Estimate{}, err
	}
	var all bignum.Product
	var domains []*csp.Domain
	uses := map[*csp.Domain]int64{}
	for _, v := range r.shown {
		d := r.plan.problem.Domain(v)
		if uses[d]++; uses[d] == 1 {
			domains = append(domains, d)
		}
	}
	for _, d := range domains {
		all.Times(d.Total(), uses[d])
	}
	known := rounded(r.plan.knownFactors(answers).Log()).Plus(rounded(-all.Log()))
	measure, err := r.plan.estimate(ctx, slices.DeleteFunc(answers, func(a *answer) bool { return a.count != nil }), request)
	return known.Plus(measure), err
}
