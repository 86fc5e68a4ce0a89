package regions

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
)

const (
	// A round takes at most batch regions, whose bounds are within nearBits of the largest open one.
	batch, nearBits = 8, 12
	// A split is on at most mostHubs, all but the last of which lean by at least likelyBits.
	mostHubs, likelyBits = 8, 10
	// A hub that leans by sureBits leaves a side that need never be compiled, so it is split on first.
	sureBits = 28
	// A region is compiled only if splitting it could not lower its bound by more than looseBits.
	looseBits = 4
)

// failure is a compilation that ran out of steps, on a region that had that many cuts.
type failure struct {
	steps int64
	cuts  int
}

// change is what is to replace a region. Its tasks fill it in; a nil region is one with no solution.
type change struct {
	old     *region
	regions []*region
	tasks   []task
	// wasted and held are as for the search, and boundSteps too unless it is 0.
	wasted, held, boundSteps int64
}

// refine is one round. It returns the regions after it.
func (s *search) refine(p *Proposal) (regions []*region) {
	var changes []*change
	var tasks []task
	gap, _ := s.goal()
	least := p.logClosed + bound.Log(gap/4/float64(len(p.regions)))
	for _, r := range p.regions {
		if r.closed != nil || r != s.lead && (r.log < least || len(changes) >= batch) {
			regions = append(regions, r)
			continue
		}
		least = max(least, r.log-nearBits)
		c := s.changeOf(r, p.logClosed+bound.Log(gap))
		changes, tasks = append(changes, c), append(tasks, c.tasks...)
	}
	s.perform(tasks)
	for _, c := range changes {
		regions = append(regions, c.regions...)
		s.wasted, s.held, s.boundSteps = s.wasted+c.wasted, s.held+c.held, cmp.Or(c.boundSteps, s.boundSteps)
		if c.old == s.lead {
			s.lead = leadOf(c.regions)
		}
	}
	s.Meter.Hold(s.held)
	return regions
}

// leadOf is the last of a change's regions, which has the likeliest pins, unless it has no solution.
func leadOf(regions []*region) *region {
	for _, r := range slices.Backward(regions) {
		if r != nil {
			return r
		}
	}
	return nil
}

// changeOf chooses what to do with an open region, which would be negligible if its bound were below floor.
func (s *search) changeOf(r *region, floor float64) *change {
	slack := r.slack()
	sure := slices.ContainsFunc(r.cuts, func(c bound.Cut) bool { return c.Lean >= sureBits })
	easier := r.failure.steps == 0 || 2*len(r.cuts) <= r.failure.cuts
	switch {
	case r.tried < len(s.styles) && r != s.lead && (r.tried == 1 || slack > looseBits):
		return s.restyle(r)
	case len(r.cuts) == 0 || !sure && easier && slack < looseBits && 2*s.wasted < s.Meter.Spent():
		return s.compile(r)
	}
	return s.split(r, r.log-floor)
}

func (r *region) slack() (slack float64) {
	for _, c := range r.cuts {
		slack += c.Slack
	}
	return slack
}

// hopeful says that a fair part of its hubs are all but sure of their values.
func (r *region) hopeful() bool {
	sure := 0
	for _, c := range r.cuts {
		if c.Lean >= likelyBits {
			sure++
		}
	}
	return sure > 0 && 4*sure >= len(r.cuts)
}

// bounded returns nil if the region is proved to have no solution.
func (s *search) bounded(pins []cnf.Lit, style bound.Style, m *meter.Meter) *region {
	rest := s.formula.under(pins, m)
	if rest == nil {
		return nil
	}
	relaxation := s.formula.relax(rest, style, m)
	if relaxation.Log == bound.Never {
		return nil
	}
	cuts := relaxation.Cuts
	for _, guard := range relaxation.Guards {
		if guard.Lean >= likelyBits && !slices.ContainsFunc(relaxation.Cuts, func(c bound.Cut) bool { return c.Lit.Var() == guard.Lit.Var() }) {
			cuts = append(cuts, guard)
		}
	}
	return &region{pins: pins, log: rest.logFixed + relaxation.Log, style: style, cuts: cuts, tried: 1}
}

// restyle bounds a region in another style, and keeps the better bound.
func (s *search) restyle(r *region) *change {
	c, style := &change{old: r, regions: []*region{nil}}, s.styles[r.tried]
	c.tasks = []task{{steps: s.boundSteps, work: func(_ context.Context, m *meter.Meter) {
		other := s.bounded(r.pins, style, m)
		if other == nil {
			return
		}
		if other.log > r.log {
			*other = *r
		}
		other.failure, other.tried, c.regions[0] = r.failure, r.tried+1, other
	}}}
	return c
}

// split makes a region for each of some hubs, in which it is the first to go against its lean, and one in which none does.
// It takes no more hubs than it should need to lower the bound by excess.
func (s *search) split(r *region, excess float64) *change {
	hubs := slices.Clone(r.cuts)
	slices.SortStableFunc(hubs, func(a, b bound.Cut) int { return cmp.Compare(worth(b), worth(a)) })
	count := 1
	for ; count < min(len(hubs), mostHubs) && hubs[count-1].Lean >= likelyBits && hubs[count].Lean >= min(hubs[0].Lean, sureBits); count++ {
		if excess -= hubs[count-1].Slack; excess < 0 {
			break
		}
	}
	hubs = hubs[:count]
	slices.SortStableFunc(hubs, func(a, b bound.Cut) int { return cmp.Compare(b.Lean, a.Lean) })
	c, likely := &change{old: r, regions: make([]*region, count+1)}, r.pins
	for i := range c.regions {
		pins := likely
		if i < count {
			pins, likely = append(slices.Clip(likely), hubs[i].Lit.Not()), append(slices.Clip(likely), hubs[i].Lit)
		}
		c.tasks = append(c.tasks, task{steps: s.boundSteps, work: func(_ context.Context, m *meter.Meter) {
			if c.regions[i] = s.bounded(pins, s.styles[0], m); c.regions[i] != nil {
				c.regions[i].failure = r.failure
			}
			if i == count {
				c.boundSteps = m.Spent()
			}
		}})
	}
	return c
}

// worth is higher for a hub whose pin tightens a bound more, frees more neighbours, and leaves less on its other side.
func worth(c bound.Cut) float64 {
	return (c.Slack + c.Width/16) * (1 + min(c.Lean, 2*sureBits))
}

// compile gives a region to the exact engine, with a share of the steps so far.
func (s *search) compile(r *region) *change {
	const leastSteps = 1 << 20
	c, steps := &change{old: r, regions: []*region{nil}}, max(leastSteps, s.Meter.Spent()/4, 8*s.boundSteps)
	if len(r.cuts) == 0 {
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
		count := sampler.(engine.Counter).Count()
		if count.Sign() == 0 {
			return
		}
		closed := new(compiled)
		if s.Question != engine.ForCount {
			closed, c.held = &compiled{rest.fixed, rest.open, sampler, problem.NumVars()}, own.Spent()/4
		}
		c.regions[0] = &region{pins: r.pins, log: rest.logFixed + logOfRat(count), closed: closed}
	}}}
	return c
}
