package regions

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/parallel"
	"github.com/evenly/evenly/internal/preprocess"
)

// limits are what tests make small.
type limits struct {
	steps  preprocess.Steps
	styles []bound.Style
	// rounds ends the search early, unless it is 0.
	rounds int
}

// The first style is tight where a few hubs rule. The second gives up more clauses, which suits hubs that are wanted both ways.
var usual = limits{steps: preprocess.All | preprocess.Thorough, styles: []bound.Style{
	{Width: 10, Idle: 10, Long: 2, Lean: 0.1, Reach: 60, Doubt: 0x1p-30, Sweeps: 3},
	{Width: 10, Idle: 5, Long: 2, Lean: 0, Reach: 60, Doubt: 0x1p-10, Sweeps: 6},
	{Width: 12, Idle: 8, Long: 2, Lean: 0, Reach: 30, Doubt: 0x1p-15, Sweeps: 5},
}}

const (
	// cacheBytes bounds the relaxations that are kept for trials.
	cacheBytes = 1 << 28
	// bracketSteps is what a bracket is worth where no accuracy was asked for.
	bracketSteps = 1 << 31
)

// search works on the largest open regions, round after round. What a round does depends on the earlier ones alone.
type search struct {
	engine.Offer
	limits
	ctx     context.Context
	tell    func(hopeful bool)
	formula *formula
	relaxed *cache

	// lead is the end of the path of likeliest pins. It is worked on however small it is, so that there is soon a lower bound.
	lead *region
	// hopeful is the verdict on the whole problem.
	hopeful bool
	// credit is steps that the meter has been charged for in advance, and boundSteps what the last bound took.
	credit, boundSteps int64
	// wasted is the steps of compilations that did not finish, and held about the bytes of those that did.
	wasted, held int64

	// prepared is the steps before the first bound, and nextPilot those at which another pilot is due.
	prepared, nextPilot int64
	widestGap           float64
	// open is the open regions' total and cuts the lead's, each when it last fell markedly; headway is the steps until the later.
	open    float64
	cuts    int
	headway int64
}

func (s *search) run() *Proposal {
	s.formula = newFormula(s.Problem, s.Question, s.steps, s.Meter)
	s.relaxed = &cache{styles: s.styles, kept: map[*region]*relaxed{}, room: min(cacheBytes, s.Meter.Room()/4)}
	s.prepared = s.Meter.Spent()
	s.lead = s.bounded(nil, 0, s.Meter)
	s.boundSteps = s.Meter.Spent() - s.prepared
	s.hopeful = s.lead != nil && s.lead.hopeful()
	s.tell(s.hopeful)
	regions := []*region{s.lead}
	for round := 1; ; round++ {
		if regions = slices.DeleteFunc(regions, func(r *region) bool { return r == nil }); len(regions) == 0 {
			abort.With(engine.ErrNoSolution)
		}
		p := newProposal(s.formula, regions, s.relaxed)
		s.report(p)
		s.Meter.Spend(200 * len(regions))
		changes := s.plan(p)
		if round == s.rounds || len(changes) == 0 || s.enough(p) {
			return p
		}
		regions = s.refine(p, changes)
	}
}

// goal is the gap at which to stop, and the samples that it is worth spending to get there.
func (s *search) goal() (gap, draws float64) {
	switch {
	case s.Question == engine.ForSamples:
		return 1. / 16, 1000
	case s.Draws == 0:
		return 1e-7, 1 << 14
	case s.Question == engine.ForMarginals: // a rare value needs a narrower bracket than a count does
		return 1 / s.Draws, s.Draws
	}
	return 0.25 / math.Sqrt(s.Draws), s.Draws
}

var errStalled = errors.New("the bounds on its regions no longer fall")

// enough says that more rounds are not worth their steps. If no trial passes either, it aborts.
func (s *search) enough(p *Proposal) bool {
	gap, draws := s.goal()
	if p.gap() <= gap {
		return true
	}
	stalled := s.stalled(p)
	if stalled || s.Meter.Spent() >= s.nextPilot && s.rounds == 0 {
		s.pilot(p)
		s.nextPilot = s.Meter.Spent() + (s.Meter.Spent()-s.prepared)/2
	}
	if stalled && s.News.Quote == 0 {
		abort.With(engine.Refuse(0, errStalled))
	}
	worth := draws * s.News.Quote
	if s.Draws == 0 && s.Question != engine.ForSamples { // no number of trials is as good as a bracket
		worth = max(worth, bracketSteps)
	}
	return stalled || s.News.Quote > 0 && float64(s.Meter.Spent()-s.prepared) > worth
}

// stalled says that the latter half or so of the steps has hardly lowered the open regions' bounds, nor brought the lead nearer to closing.
func (s *search) stalled(p *Proposal) bool {
	const leastSteps, leastBounds, headwayBits = 1 << 27, 200, 4
	if p.logOpen < s.open-headwayBits || s.headway == 0 {
		s.open, s.headway = p.logOpen, s.Meter.Spent()
	}
	if s.hopeful && s.lead != nil && (s.cuts == 0 || 4*(1+len(s.lead.cuts)) < 3*s.cuts) {
		s.cuts, s.headway = 1+len(s.lead.cuts), s.Meter.Spent()
	}
	return s.Meter.Spent() > 2*s.headway+leastSteps+leastBounds*s.boundSteps
}

// pilot tells the planner a sample's price, or 0. It draws a few lanes, and more only if those are not hopeless.
func (s *search) pilot(p *Proposal) {
	const fewLanes, hopeless = 8, 0x1p-20
	t, b := p.NewTrials(), block.New(block.LayoutOf(s.Problem))
	for round, wanted := range []uint64{1<<fewLanes - 1, 1<<block.Lanes - 1<<fewLanes} {
		b.Wanted = wanted
		if _, err := t.Draw(s.ctx, b, coin.NewSeed(uint64(round))); err != nil {
			abort.With(err)
		} else if t.chances < hopeless {
			break
		}
	}
	if s.News.Quote = 0; t.chances >= hopeless {
		s.News.Quote = float64(t.steps) / t.chances
	}
	s.Meter.Spend(int(t.steps + s.boundSteps*int64(t.visited)))
}

// report tells the planner of the bracket. Progress is how far it has closed, on a scale of the gap's logarithm.
func (s *search) report(p *Proposal) {
	bracket := p.LogBracket()
	if known := s.News.Bracket; known != nil { // a split may loosen a bound
		bracket.Low, bracket.High = max(bracket.Low, known.Low), min(bracket.High, known.High)
	}
	s.News.Bracket = &bracket
	if goal, _ := s.goal(); p.gap() > goal && p.logLow > bound.Never {
		s.widestGap = max(s.widestGap, p.gap(), 1)
		s.News.Fraction = max(s.News.Fraction, math.Log(s.widestGap/p.gap())/math.Log(s.widestGap/goal))
	}
}

// task is work on one region, which touches nothing that another does.
type task struct {
	steps int64 // about what it takes at most
	large bool  // it takes much memory
	work  func(ctx context.Context, m *meter.Meter)
}

// perform runs tasks on all threads. The meter is charged first, so that other engines have their turns before and not after.
func (s *search) perform(tasks []task) {
	var due, large int64
	for _, t := range tasks {
		if due += t.steps; t.large {
			large++
		}
	}
	s.afford(due)
	// Memory may shape a compilation, so it is shared as if all ran at once.
	spent, room := make([]int64, len(tasks)), (s.Meter.Room()-s.held)/max(large, 1)
	if err := parallel.Each(s.ctx, s.Threads, len(tasks), func() parallel.Task {
		return func(ctx context.Context, number int) error {
			m := meter.New(ctx, 0, max(room, 1))
			tasks[number].work(ctx, m)
			spent[number] = m.Spent()
			return nil
		}
	}); err != nil {
		abort.With(err)
	}
	for _, steps := range spent {
		s.credit -= steps
	}
	s.afford(0)
}

func (s *search) afford(steps int64) {
	if s.credit < steps {
		s.Meter.Spend(int(steps - s.credit))
		s.credit = steps
	}
}
