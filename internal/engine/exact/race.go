package exact

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/exact/direct"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
)

const (
	shortestTurn = 1 << 17 // steps
	longestTurn  = 1 << 22
	// leaderShare multiplies the turn of the entrant that promises to finish first, if that is within credibleSteps.
	leaderShare   = 8
	credibleSteps = 1e11
)

// entrant is one way to compile a problem.
type entrant struct {
	compile func(m *meter.Meter, news *standing) *result
	standing
	// linear says that the bound is a small multiple of the problem's size. Then the others wait unless it fails.
	linear bool
}

// standing is what an entrant knows of the work that it has left.
type standing struct {
	bound    float64 // on its steps, roughly
	fraction float64 // done
}

func (s *standing) setBound(bound float64)       { s.bound = bound }
func (s *standing) setFraction(fraction float64) { s.fraction = fraction }

// runner is an entrant under way.
type runner struct {
	entrant
	*meter.Job
	earlier, later checkpoint
	result         *result
}

func start(e entrant, m *meter.Meter) *runner {
	r := &runner{entrant: e}
	r.Job = m.Start(func(m *meter.Meter) error {
		r.result = e.compile(m, &r.standing)
		return nil
	})
	return r
}

// checkpoint is how far a runner had come.
type checkpoint struct {
	steps    int64
	fraction float64
}

// outlook estimates the steps that remain, at the pace of the latter half or so of those spent: a search may start well and then stall.
func (r *runner) outlook() float64 {
	if r.fraction <= r.earlier.fraction {
		return r.bound
	}
	return min(r.bound, float64(r.Spent()-r.earlier.steps)*(1-r.fraction)/(r.fraction-r.earlier.fraction))
}

// race runs the entrants in turns until one finishes. Turns are counted in steps and end before anything is drawn,
// so the winner depends on the problem alone.
func race(entrants []entrant, options Options, m *meter.Meter) *result {
	var runners []*runner
	for _, e := range entrants {
		runners = append(runners, start(e, m))
	}
	defer func() {
		for _, r := range runners {
			r.Stop()
		}
	}()
	var crowdedOut []entrant // to be tried again with all the memory
	done, reason := 0.0, direct.ErrTooWide
	for turn := cmp.Or(options.firstTurn, shortestTurn); ; turn = min(2*turn, longestTurn) {
		leader := slices.MinFunc(runners, func(a, b *runner) int { return cmp.Compare(a.outlook(), b.outlook()) })
		for _, r := range slices.Clone(runners) {
			if r != leader && leader.linear {
				continue
			}
			// A turn is taken in pieces if m itself takes turns.
			for end := r.Spent() + turn*r.share(leader); r.Spent() < end && !r.Done; {
				if r.takeTurn(end-r.Spent(), runners, m); r.result != nil {
					return r.result
				}
				done = max(done, r.fraction)
				options.report(done, runners)
			}
			if r.Err == nil {
				continue
			}
			runners = slices.DeleteFunc(runners, func(other *runner) bool { return other == r })
			if errors.Is(r.Err, engine.ErrMemory) && len(runners) > 0 {
				crowdedOut = append(crowdedOut, r.entrant)
			}
			if !errors.Is(r.Err, direct.ErrTooWide) {
				reason = r.Err
			}
			if !onlyEndsOne(r.Err, options) || len(runners)+len(crowdedOut) == 0 {
				abort.With(reason)
			} else if last := len(crowdedOut) - 1; len(runners) == 0 {
				runners, crowdedOut = append(runners, start(crowdedOut[last], m)), crowdedOut[:last]
			}
		}
	}
}

func (o Options) report(done float64, runners []*runner) {
	if o.Progress != nil {
		o.Progress(done)
	}
	if o.news != nil {
		o.news.Fraction, o.news.Outlook = done, outlookOf(runners, o.silentSteps)
	}
}

// outlookOf is the best outlook, or 0 while some runner has no progress to judge by and has not been silent for too long.
func outlookOf(runners []*runner, silentSteps int64) float64 {
	if at := slices.IndexFunc(runners, func(r *runner) bool { return r.linear }); at >= 0 {
		return max(runners[at].outlook(), 1)
	}
	best := math.Inf(1)
	for _, r := range runners {
		if r.fraction == 0 && math.IsInf(r.bound, 1) && (r.Spent() < silentSteps || len(runners) == 1) {
			return 0
		}
		best = min(best, r.outlook())
	}
	return best
}

func (r *runner) share(leader *runner) int64 {
	if r == leader && r.outlook() < credibleSteps {
		return leaderShare
	}
	return 1
}

// takeTurn lets r use the memory that the others leave, and charges its steps to m.
func (r *runner) takeTurn(steps int64, all []*runner, m *meter.Meter) {
	memory := m.Room()
	for _, other := range all {
		if other != r {
			memory -= other.Held()
		}
	}
	if spent := r.Turn(min(steps, m.Left()+1, max(m.TurnLeft(), shortestTurn)), memory); r.result == nil {
		m.Spend(int(spent))
	}
	if r.Spent() > r.later.steps/2*3 {
		r.earlier, r.later = r.later, checkpoint{r.Spent(), r.fraction}
	}
}

// onlyEndsOne says that the others may go on after an entrant's error. Samples must not depend on the memory limit.
func onlyEndsOne(err error, options Options) bool {
	_, tooLarge := errors.AsType[*limit.Error](err)
	return tooLarge || errors.Is(err, direct.ErrTooWide) || errors.Is(err, engine.ErrBudget) ||
		errors.Is(err, engine.ErrMemory) && (options.CountOnly || options.Marginals)
}
