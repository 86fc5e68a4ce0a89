package couple

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

const (
	pilotSeed = 13
	// usualSweeps is the guess at a pilot's length before it has run.
	usualSweeps = 64
	mostSweeps  = 1 << 12
	// A small part's sets close by luck more than by degrees, so it may wait for this many steps.
	luckySteps = 1 << 19
)

var (
	errHidden = errors.New("it would weigh a shown assignment by its extensions to the hidden variables")
	errWide   = errors.New("its constraints span too many variables for updates of one at a time")
)

// refuse gives the reason to the planner, and to the user.
func refuse(news *engine.News, reason error) error {
	news.Finding, news.Outlook = reason.Error, 0
	return engine.Refuse(0, reason)
}

// admit spells the problem out, unless it is plainly not for this engine.
func admit(p *csp.Problem, m *meter.Meter, news *engine.News) (*csp.Problem, error) {
	// An update reads the whole scope of each of its constraints, so a sweep costs the squares of the widths.
	const meanWidth = 128
	for v := range int32(p.NumVars()) {
		if p.Role(v) == csp.Hidden {
			return nil, refuse(news, errHidden)
		}
	}
	squares := 0
	for c := range int32(p.NumConstraints()) {
		if rule, whole := p.Rule(c).(*kinds.Cardinality); whole && rule.Crowded() {
			return nil, refuse(news, errors.New("an all-different or a cardinality leaves its variables too little room to move"))
		}
		squares += len(p.Scope(c)) * len(p.Scope(c))
	}
	if squares > meanWidth*p.NumLiterals() {
		return nil, refuse(news, errWide)
	}
	news.Outlook = usualSweeps * float64(p.SpeltLiterals())
	m.Spend(p.NumConstraints() + 16*(p.SpeltLiterals()-p.NumLiterals()))
	return p.Spelt()
}

// choose updates single variables if it can, and otherwise knots or whole scopes. The sampler is for the merged problem, if there is one.
func choose(p *csp.Problem, m *meter.Meter, news *engine.News) (*Sampler, *merged, error) {
	sampler, err := prepare(p, m, news, newSingle)
	open, stalls := errors.AsType[stalled](err)
	if !stalls {
		return sampler, nil, err
	}
	if mayBeKnotted(p, float64(open)) {
		if knotted := merge(p, m); knotted != nil {
			sampler, err = prepare(&knotted.Problem, m, news, newSingle, newScopes)
			return sampler, knotted, err
		}
	}
	sampler, err = prepare(p, m, news, newScopes)
	if again, stalls := errors.AsType[stalled](err); stalls {
		err = min(open, again)
	}
	return sampler, nil, err
}

// seldomSure says that nearly every variable is in clauses with both signs. While the sets are full, neither of its values
// is then surely allowed, so the first sweep would settle next to nothing.
func seldomSure(p *csp.Problem) bool {
	const few = 50
	signs, both := make([]uint8, p.NumVars()), 0
	for c := range int32(p.NumConstraints()) {
		if !p.IsClause(c) {
			continue
		}
		for _, lit := range p.Scope(c) {
			signs[lit.Var()] |= 1 << lit.Sign()
		}
	}
	for _, seen := range signs {
		both += int(seen / 3)
	}
	return p.NumVars()-both < p.NumVars()/few
}

// prepare runs chains forwards from full sets. Their sweeps have the law of those that a draw needs, so they set its first epoch.
// A run that closes covers every solution's, so if it ends on none, there is none.
// It takes the first method that closes.
func prepare(p *csp.Problem, m *meter.Meter, news *engine.News, methods ...method) (_ *Sampler, err error) {
	err = stalled(1)
	for _, method := range methods {
		s := &Sampler{problem: p, method: method, model: method(p, m)}
		if s.model == nil {
			continue
		}
		c := s.model.newChain()
		if s.sweeps, err = s.measure(c, coin.NewSeed(pilotSeed), m, news); err != nil {
			continue
		}
		b := block.New(block.LayoutOf(p))
		c.write(b, 1)
		if _, broken := p.FirstViolated(b.Values(nil, 0)); broken {
			return nil, engine.ErrNoSolution
		}
		return s, nil
	}
	return nil, err
}

// measure makes several runs where they are cheap, and returns sweeps in which most close. It leaves the chain closed.
func (s *Sampler) measure(c chain, seed coin.Seed, m *meter.Meter, news *engine.News) (sweeps int, err error) {
	const mostRuns, affordable, patience = 16, 1 << 19, 8
	var lengths []int
	start, leastSweeps := m.Spent(), 0
	for len(lengths) < mostRuns && m.Spent()-start < affordable {
		length, err := s.runForwards(c, seed.Child(uint64(len(lengths))), leastSweeps, m, news)
		if err != nil {
			return 0, err
		}
		lengths, leastSweeps = append(lengths, length), max(leastSweeps, patience*length)
	}
	s.runSteps = float64(m.Spent()-start) / float64(len(lengths))
	slices.Sort(lengths)
	// The fewer the runs, the more room is left above them.
	spare := 1 + 0.2/float64(len(lengths))
	return int(math.Ceil(spare * float64(lengths[len(lengths)*7/8]))), nil
}

// runForwards counts the sweeps until every lane has closed. It gives up once the open sets have long stopped getting fewer.
func (s *Sampler) runForwards(c chain, seed coin.Seed, leastSweeps int, m *meter.Meter, news *engine.News) (sweeps int, err error) {
	const (
		leastWait = 6
		progress  = 0.97
	)
	all, steps := s.problem.NumVars()*s.model.lanes(), s.model.steps()
	fewest, fewestAt := all, 0
	c.open()
	for sweeps = 1; ; sweeps++ {
		news.Outlook = float64(max(usualSweeps-sweeps, sweeps/2) * steps)
		m.Spend(s.model.steps())
		c.sweep(seed.Child(uint64(sweeps)), sweeps == 1)
		if dear, ok := c.(uneven); ok {
			further := dear.furtherSteps()
			m.Spend(further)
			steps = s.model.steps() + further
		}
		open := c.unsettled(^uint64(0))
		if open == 0 {
			return sweeps, nil
		}
		if float64(open) < progress*float64(fewest) {
			fewest, fewestAt = open, sweeps
			news.Fraction = 1 - math.Log1p(float64(open))/math.Log1p(float64(all))
			news.Finding = func() string {
				return fmt.Sprintf("its sets have not closed yet: %.3g%% of the variables are open", 100*float64(open)/float64(all))
			}
		}
		if waited := sweeps - fewestAt; waited > leastWait+fewestAt/2 && waited*steps > luckySteps && sweeps > leastSweeps || sweeps == mostSweeps {
			return 0, stalled(float64(open) / float64(all))
		}
	}
}

// stalled is the share of the variables that a run left open.
type stalled float64

func (s stalled) Error() string {
	if s < 0.01 {
		return "its sets do not close: a few variables stay open"
	}
	return fmt.Sprintf("its sets do not close: %.0f%% of the variables stay open", 100*float64(s))
}
