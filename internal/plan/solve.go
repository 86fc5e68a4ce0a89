package plan

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/parallel"
)

// known is the group's outcome for some terms, or nil if that takes a contest.
func (g *group) known(t terms) *outcome {
	if g.taken != nil {
		return &outcome{[]*answer{g.taken}}
	}
	if drawn := g.contests.known(forSamples); drawn != nil && t == forExistence {
		return drawn
	}
	if counted := g.counted.Load(); counted != nil && (t.question == engine.ForCount || counted.hasNoSolution()) {
		return counted
	}
	return g.contests.known(t)
}

func (o *outcome) hasNoSolution() bool {
	return slices.ContainsFunc(o.answers, (*answer).hasNoSolution)
}

// solve finds each group's engine for its terms, however long that takes. A group with no solution ends it with ErrNoSolution.
// Small groups go first and side by side; the large ones have all the memory to themselves.
func (p *Plan) solve(ctx context.Context, r *routing, termsOf func(*group) terms) (answers []*answer, err error) {
	var small, large []*group
	for _, g := range r.groups {
		switch known := g.known(termsOf(g)); {
		case known != nil && known.hasNoSolution():
			return nil, p.noSolution(ctx)
		case known != nil:
		case p.small(g.parts[0]) && p.outer == nil:
			small = append(small, g)
		default:
			large = append(large, g)
		}
	}
	var done atomic.Int64 // in literals, as is the total
	total := 0.0
	for _, g := range slices.Concat(small, large) {
		total += float64(g.Problem.NumLiterals())
	}
	one := func(ctx context.Context, g *group) error {
		size := g.Problem.NumLiterals()
		defer done.Add(int64(size))
		found, err := p.decide(ctx, r, g, termsOf(g), func(stage string, fraction float64) {
			p.Progress(stage, (float64(done.Load())+fraction*float64(size))/total)
		})
		if err == nil && found.hasNoSolution() {
			return p.noSolution(ctx)
		}
		return err
	}
	if err := p.eachKeepingReasons(ctx, small, one); err != nil {
		return nil, err
	}
	for _, g := range large {
		if err := one(ctx, g); err != nil {
			return nil, err
		}
	}
	for _, g := range r.groups {
		answers = append(answers, g.known(termsOf(g)).answers...)
	}
	return answers, nil
}

// decide holds a group's contest. A batch that does not compile as small parts do is taken apart, and each part has its own.
func (p *Plan) decide(ctx context.Context, r *routing, g *group, t terms, progress func(string, float64)) (*outcome, error) {
	return g.contests.get(ctx, t, func() (*outcome, error) {
		steps := int64(math.MaxInt64)
		if len(g.parts) > 1 && p.Engine == Auto {
			steps = shortTurn + 10*smallSteps*int64(g.Problem.NumLiterals())
		}
		c := p.newContest(ctx, g, t)
		defer c.stop()
		var found *answer
		err := p.explaining(ctx, r, c, func() (err error) {
			found, err = c.run(ctx, steps, progress)
			return err
		})
		if steps < math.MaxInt64 && (errors.Is(err, engine.ErrBudget) || errors.As(err, new(*limit.Error))) {
			c.stop()
			return p.decideApart(ctx, r, g, t, progress)
		} else if err != nil {
			return nil, err
		}
		whole := &outcome{[]*answer{found}}
		// An answer that came late would not have been waited for by a count, which must not depend on what was asked before.
		if found.count != nil && (c.ready == nil || c.spent < shortTurn || found.hasNoSolution()) {
			g.counted.Store(whole)
		}
		return whole, nil
	})
}

func (p *Plan) decideApart(ctx context.Context, r *routing, g *group, t terms, progress func(string, float64)) (*outcome, error) {
	apart := new(outcome)
	for i := 0; i < len(g.parts) && !apart.hasNoSolution(); i++ {
		single, err := p.newGroup(ctx, g.parts[i:i+1])
		if err != nil {
			return nil, err
		}
		found, err := p.decide(ctx, r, single, t, func(stage string, fraction float64) {
			progress(stage, (float64(i)+fraction)/float64(len(g.parts)))
		})
		if err != nil {
			return nil, err
		}
		apart.answers = append(apart.answers, found.answers...)
	}
	return apart, nil
}

// eachKeepingReasons works on groups side by side. On a time-out it returns a task's own account of it, if there is one.
func (p *Plan) eachKeepingReasons(ctx context.Context, groups []*group, work func(context.Context, *group) error) error {
	if len(groups) == 0 {
		return nil
	}
	var reason atomic.Pointer[ReachError]
	err := parallel.Each(ctx, p.Threads, len(groups), func() parallel.Task {
		return func(ctx context.Context, number int) error {
			err := work(ctx, groups[number])
			if reach, explained := errors.AsType[*ReachError](err); explained {
				reason.CompareAndSwap(nil, reach)
			}
			return err
		}
	})
	if reach := reason.Load(); reach != nil && errors.Is(reach, err) {
		return reach
	}
	return err
}
