package reject

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/sieve"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
)

const (
	pilotSeed = 0x72656a656374
	turnSteps = 1 << 16
	// A candidate has been measured once this many trials have passed, or at least two have and it has spent measuredSteps.
	enoughPasses, measuredSteps = 24, 1 << 22
	// Another candidate is built only if that costs less than buildDraws samples of the best so far, and not much more
	// than buildSteps. It is given up once it has tried for as long as rivalDraws would take.
	buildDraws, buildSteps, rivalDraws = 50, 1 << 29, 4
)

// ErrTooRare is the reason for a refusal.
var ErrTooRare = errors.New("no proposal has trials that pass often enough")

// errUnfit ends a candidate that turns out, deep in its building, to have nothing to offer.
var errUnfit = engine.Refuse(0, errors.New("the proposal does not suit the part"))

// candidate is a proposal on trial.
type candidate struct {
	name string // for messages
	// setup is about the steps that build takes. It returns nil if it finds that it has nothing to offer.
	setup float64
	build func(*meter.Meter) (Proposal, error)
	// promising says that it is proposed only where its trials are expected to pass.
	promising bool
	// lastResort says that it is not built once another's trials pass.
	lastResort bool
	// tireless says that build gives up by itself, once it makes no headway.
	tireless bool
	// drag, if not 0, is how much each step of build counts in the order of turns. Build may change it.
	drag float64

	*meter.Job
	proposal       Proposal
	trials, passes float64
	steps          float64 // of the trials
	// logGuess is the logarithm of the acceptance rate if the constraints failed independently.
	logGuess float64
	suspects []engine.Suspect
}

// acceptance is as measured, or until a trial has passed, as guessed.
func (c *candidate) acceptance() float64 {
	if c.passes > 0 {
		return c.passes / c.trials
	}
	return max(min(math.Exp(c.logGuess), 1/(c.trials+1)), 1e-300)
}

// price is the steps of one sample. It needs some trials.
func (c *candidate) price() float64 { return (c.steps/c.trials + 1) / c.acceptance() }

func (c *candidate) measured() bool {
	return c.passes >= enoughPasses || c.passes >= 2 && c.steps >= measuredSteps
}

// hopeless says that it has had all the steps that its prospects are worth.
func (c *candidate) hopeless() bool {
	const plainly, likely, mostSteps = 1 << 50, 1 << 34, 1 << 32
	switch {
	case c.trials == 0 && c.tireless:
		return false
	case c.trials == 0 || c.passes > 0:
		return c.Spent() > mostSteps+4*int64(c.setup) && c.passes == 0
	case c.price() > plainly:
		return true
	case c.price() > likely:
		return c.steps > 1<<23
	}
	return c.steps > mostSteps
}

// pilot gives the candidates turns until the cheapest is known well enough.
func (s *study) pilot(candidates []*candidate) (*candidate, error) {
	for _, c := range candidates {
		c.Job = s.Meter.Start(func(m *meter.Meter) error { return s.try(c, m) })
		defer c.Stop()
	}
	for {
		best, next := cheapest(candidates), (*candidate)(nil)
		for _, c := range candidates {
			if c.worthATurn(best, s.Draws) && (next == nil || c.due(best) < next.due(best)) {
				next = c
			}
		}
		if s.report(candidates, best, next); next == nil && best != nil && best.passes > 0 {
			return best, nil
		} else if next == nil {
			return nil, engine.Refuse(0, ErrTooRare)
		}
		spent := next.Turn(turnSteps, s.Meter.Room())
		if err := next.Err; err != nil && !errors.As(err, new(*limit.Error)) && !errors.As(err, new(*engine.Refusal)) {
			return nil, err
		}
		if next.hopeless() {
			next.Stop()
		}
		s.report(candidates, cheapest(candidates), next)
		s.Meter.Spend(int(spent))
	}
}

// cheapest prefers a candidate of which some trial has passed. It is nil until one has made trials.
func cheapest(candidates []*candidate) (best *candidate) {
	for _, c := range candidates {
		if c.trials > 0 && (best == nil || cmp.Or(cmp.Compare(min(best.passes, 1), min(c.passes, 1)), cmp.Compare(c.price(), best.price())) < 0) {
			best = c
		}
	}
	return best
}

func (c *candidate) worthATurn(best *candidate, draws float64) bool {
	switch {
	case c.Done || c.hopeless() || c.measured():
		return false
	case best == nil || best.passes == 0 || c == best:
		return true
	case c.trials == 0:
		if !c.tireless { // only a bracket can save all of an estimate's draws
			draws = 0
		}
		return !c.lastResort && max(c.setup, float64(c.Spent())) < min(max(buildDraws, draws)*best.price(), 2*float64(best.Spent())+buildSteps)
	}
	return c.steps < rivalDraws*best.price()
}

// due orders the turns. The cheapest so far has most of them, unless its prospects are worse than what another has spent.
func (c *candidate) due(best *candidate) float64 {
	spent := float64(c.Spent())
	switch {
	case c.trials == 0:
		return max(c.setup, spent) * cmp.Or(c.drag, 1)
	case c == best && c.passes > 0:
		return spent / 4
	}
	return spent + min(c.price()/4, 8*spent)
}

// try builds a candidate, and then makes trials for as long as it has turns.
func (s *study) try(c *candidate, m *meter.Meter) error {
	proposal, err := c.build(m)
	if err != nil || proposal == nil {
		return err
	}
	c.proposal = proposal
	trials, b, seed := proposal.NewTrials(), block.New(s.layout), coin.NewSeed(pilotSeed).Child(0)
	var surveyed *survey
	tested, isSifted := trials.(*siftedTrials)
	if isSifted {
		surveyed = new(survey)
	}
	for round := uint64(0); ; round++ {
		const surveyBlocks, surveySteps = 8, 1 << 17
		before, passed := trials.Steps(), uint64(0)
		if surveyed != nil {
			passed, err = tested.survey(s.ctx, b, seed.Child(round), surveyed)
		} else {
			passed, err = trials.Draw(s.ctx, b, seed.Child(round))
		}
		if err != nil {
			return err
		}
		steps := trials.Steps() - before
		c.trials, c.passes, c.steps = c.trials+float64(batchOf(trials)), c.passes+float64(passesOf(trials, passed)), c.steps+float64(steps)
		if surveyed != nil && (round == surveyBlocks || c.steps > surveySteps) {
			c.conclude(surveyed)
			tested.early.Order(&surveyed.early)
			tested.late.Order(&surveyed.late)
			surveyed = nil
		}
		m.Spend(int(steps))
	}
}

// conclude guesses the acceptance rate from a survey, and names the constraints that fail most.
func (c *candidate) conclude(s *survey) {
	const mostSuspects = 3
	// A stage that let nothing through may have been unlucky.
	share := func(passed, tried int) float64 { return (float64(passed) + 0.5) / (float64(tried) + 0.5) }
	c.logGuess = math.Log(share(s.drawn, s.trials) * share(s.kept, s.reached))
	for _, stage := range []*sieve.Survey{&s.early, &s.late} {
		for _, constraint := range slices.Sorted(maps.Keys(stage.Failures)) {
			passes := share(stage.Trials-stage.Failures[constraint], stage.Trials)
			c.logGuess, c.suspects = c.logGuess+math.Log(passes), append(c.suspects, engine.Suspect{Constraint: constraint, Passes: passes})
		}
	}
	slices.SortStableFunc(c.suspects, func(a, b engine.Suspect) int { return cmp.Compare(a.Passes, b.Passes) })
	c.suspects = slices.DeleteFunc(c.suspects[:min(len(c.suspects), mostSuspects)], func(s engine.Suspect) bool { return s.Passes > 0.75 })
}

// report tells the planner how the pilot stands.
func (s *study) report(candidates []*candidate, best, next *candidate) {
	const passesNeeded = 3
	outlook := math.Inf(1)
	for _, c := range candidates {
		switch {
		case c.Done || c.hopeless():
		case c.trials > 0:
			outlook = min(outlook, passesNeeded*c.price())
		case c.promising:
			outlook = min(outlook, 2*c.setup)
		}
	}
	if s.News.Outlook = outlook; math.IsInf(outlook, 1) {
		s.News.Outlook = 0
	}
	if s.News.Finding = func() string { return finding(best, next) }; best != nil {
		s.News.Suspects = best.suspects
	}
}

func finding(best, next *candidate) string {
	switch {
	case best == nil && next != nil:
		return "it was still preparing " + next.name
	case best == nil:
		return "none of its proposals suits the part"
	case best.passes > 0.9*best.trials:
		return fmt.Sprintf("with %s, nearly every trial passes", best.name)
	case best.passes > 0:
		return fmt.Sprintf("with %s, about 1 trial in %s passes", best.name, roughly(best.trials/best.passes))
	case best.logGuess < -math.Log(10*best.trials):
		return fmt.Sprintf("with %s, none of %s trials passed, and perhaps 1 in 10^%.0f would", best.name, roughly(best.trials), -best.logGuess/math.Ln10)
	}
	return fmt.Sprintf("with %s, none of %s trials passed", best.name, roughly(best.trials))
}

// roughly gives a number of at least 1 to two digits, or as a power of ten.
func roughly(number float64) string {
	if number >= 1e6 {
		return fmt.Sprintf("10^%.0f", math.Log10(number))
	}
	if unit := math.Pow(10, math.Floor(math.Log10(number))-1); number >= 10 {
		return fmt.Sprintf("%.0f", math.Round(number/unit)*unit)
	}
	return fmt.Sprintf("%.2g", number)
}
