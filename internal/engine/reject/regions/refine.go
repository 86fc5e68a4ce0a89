package regions

import (
	"cmp"
	"context"
	"slices"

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
	// A region is closed only if splitting it could not lower its bound by more than looseBits.
	looseBits = 4
	// With fewCuts, a few more splits will let a region be summed.
	fewCuts = 32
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

// plan lists what to do in a round. A sum that has left out too much is compiled once no open region matters as much.
func (s *search) plan(p *Proposal) (changes []*change) {
	gap, _ := s.goal()
	least := p.logLow + bound.Log(gap/8/float64(len(p.regions)))
	var lossiest *region
	for _, r := range p.regions {
		if r.closed != nil && r.closed.loss > p.logLow+bound.Log(gap/4) && (lossiest == nil || r.closed.loss > lossiest.closed.loss) {
			lossiest = r
		}
	}
	if lossiest != nil && lossiest.closed.loss > p.logOpen+1 {
		return []*change{s.compile(lossiest)}
	}
	// The lead goes alone until it closes or fails to: the lower bound that it gives tells which others matter.
	alone := s.hopeful && s.lead != nil && s.lead.closed == nil && s.lead.failure.steps == 0
	for _, r := range p.regions {
		if r.closed != nil || r != s.lead && (alone || r.log < least || len(changes) >= batch) {
			continue
		}
		least, changes = max(least, r.log-nearBits), append(changes, s.changeOf(r, p.logLow+bound.Log(gap)))
	}
	return changes
}

// refine is one round. It returns the regions after it.
func (s *search) refine(p *Proposal, changes []*change) []*region {
	var tasks []task
	for _, c := range changes {
		tasks = append(tasks, c.tasks...)
	}
	s.perform(tasks)
	regions := slices.DeleteFunc(slices.Clone(p.regions), func(r *region) bool {
		return slices.ContainsFunc(changes, func(c *change) bool { return c.old == r })
	})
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
	ripe := len(r.cuts) == 0 || !sure && slack < looseBits
	summable := s.Question != engine.ForSamples && len(r.cuts) <= fewCuts
	easier := r.failure.steps == 0 || 2*len(r.cuts) <= r.failure.cuts
	switch {
	case r.tried < len(s.styles) && (slack > looseBits || r.style > 0):
		return s.restyle(r)
	case ripe && summable && !r.summed:
		return s.sum(r, floor)
	case len(r.cuts) == 0 || ripe && (!summable || s.formula.hidden) && easier && 2*s.wasted < s.Meter.Spent():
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
func (s *search) bounded(pins []cnf.Lit, style int, m *meter.Meter) *region {
	rest := s.formula.under(pins, m)
	if rest == nil {
		return nil
	}
	relaxation := s.formula.relax(rest, s.styles[style], m)
	if relaxation.Log == bound.Never {
		return nil
	}
	cuts := relaxation.Cuts
	for _, guard := range relaxation.Guards {
		if guard.Lean >= likelyBits && !slices.ContainsFunc(relaxation.Cuts, func(c bound.Cut) bool { return c.Lit.Var() == guard.Lit.Var() }) {
			cuts = append(cuts, guard)
		}
	}
	return &region{pins: pins, log: rest.logFixed + relaxation.Log, style: style, cuts: cuts, first: style, tried: 1}
}

// restyle bounds a region in another style, and keeps the better bound.
func (s *search) restyle(r *region) *change {
	c, style := &change{old: r, regions: []*region{nil}}, (r.first+r.tried)%len(s.styles)
	c.tasks = []task{{steps: s.boundSteps, work: func(_ context.Context, m *meter.Meter) {
		other := s.bounded(r.pins, style, m)
		if other == nil {
			return
		}
		if other.log > r.log {
			*other = *r
		}
		other.failure, other.first, other.tried, c.regions[0] = r.failure, r.first, r.tried+1, other
	}}}
	return c
}

// split makes a region for each of some hubs, in which it is the first to go against its lean, and one in which none does.
// They begin with its style. It takes no more hubs than it should need to lower the bound by excess.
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
			if c.regions[i] = s.bounded(pins, r.style, m); c.regions[i] != nil {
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
