package repair

import (
	"context"
	"errors"
	"math"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
)

// A certificate makes the engine exact, not quick. The pilot forces repairs all over the network and refuses a part
// where one runs away. It has its own seed and counts steps, so its verdict depends on the input alone.
const (
	pilotSeed = 0x70696c6f74
	// A region can run away only if its caps add up to much more than 1, or plain rejection would do there.
	// So trying each constraint at a rate in proportion to its cap tries every such region several times.
	trialsPerCap, harmlessCaps = 0.5, 0.5
	// Small networks are tried more densely, and in more passes, until they have had enough of either kind.
	leastTrialsPerPass        = 16
	enoughTrials, enoughSteps = 200, 1 << 17
	// runawayFactor is how many times its constraint's neighbourhood one trial may cost.
	// At the edge of the certificate, random formulas take 15 on average and rarely 100.
	runawayFactor = 1000
)

type pilot struct {
	*worker
	runaway *csp.PartMarks
	refusal engine.Refusal
	trials  int
}

func (s *Sampler) pilot(ctx context.Context) (err error) {
	defer abort.Recover(&err)
	capSum := s.certificate.CapSum()
	if capSum < harmlessCaps {
		return nil
	}
	p := pilot{worker: s.newWorker(), runaway: csp.NewPartMarks(s.network)}
	// The forced repairs start from a true solution.
	p.solve(ctx)
	p.beginQuery(ctx, coin.NewStream(pilotSeed))
	p.trials, p.steps, p.looks, p.nextCheck = 0, 0, 0, 0
	for pass := 0; pass < enoughTrials && p.trials < enoughTrials && p.steps+p.looks < enoughSteps; pass++ {
		p.pass(max(trialsPerCap, leastTrialsPerPass/capSum))
	}
	if len(p.refusal.Parts) > 0 {
		return &p.refusal
	}
	p.ctx, p.block, p.stepLimit = nil, nil, math.MaxInt64
	s.pilots.Store(p.worker)
	return nil
}

// solve draws one sample into x. A row of fair bits needs no block, which is 64 times its size.
func (p *pilot) solve(ctx context.Context) {
	impose := func(c int32) { p.try(c, p.imposeNewest) }
	if !p.byRows || !p.network.Plain() {
		sample := block.New(block.LayoutOf(p.network.Problem))
		sample.Wanted = 1
		p.sweep(ctx, sample, coin.NewSeed(pilotSeed), impose)
		p.enterLane(0)
		return
	}
	p.ctx, p.rng = ctx, coin.NewStream(pilotSeed+1)
	p.attach(&block.Block{Wanted: 1})
	p.rows.Resize(1, p.network.NumVars())
	for i := range p.rows.Row(0) {
		p.rows.Row(0)[i] = p.rng.Uint64()
	}
	p.testUpTo(int32(len(p.state)))
	p.repairFrom(0, impose)
	p.failures[0] = nil
}

// pass lays the caps end to end, and tries the constraints at the points of a Poisson process along them.
func (p *pilot) pass(rate float64) {
	gap := func() float64 { return -math.Log1p(-p.rng.Float64()) }
	ahead := gap()
	for c := range int32(len(p.state)) {
		for ahead -= rate * p.shape(c).cap; ahead < 0; ahead += gap() {
			p.try(c, p.force)
		}
	}
}

// force makes c fail and repairs it, with all other constraints in the base. It gives up on one that the others imply.
func (p *pilot) force(c int32) {
	p.absent.add(c)
	if p.neighbourhood(c) == len(p.scope(c)) { // With no neighbour a repair is plain rejection, and needs no odds, which may be dear.
		p.redraw(p.freeVars(c))
		p.imposeLight(c)
		return
	}
	for range 4 {
		if found, heads := p.accept(c, nil); heads {
			p.move(found, nil, nil)
			break
		}
	}
	p.imposeLight(c)
}

// neighbourhood counts the uses of c's variables, its own among them.
func (p *pilot) neighbourhood(c int32) (uses int) {
	for _, lit := range p.scope(c) {
		uses += len(p.network.UsesOf(lit.Var()))
	}
	return uses
}

// try runs a repair of c under the step limit, and gives up c's part if it runs away.
// The pins that an abandoned repair leaves behind are all in that part, which no later trial enters.
func (p *pilot) try(c int32, repair func(c int32)) {
	if p.runaway.Has(c) {
		return
	}
	p.trials, p.stack, p.stepLimit = p.trials+1, p.stack[:0], p.steps+runawayFactor*int64(p.neighbourhood(c))
	err := func() (err error) {
		defer abort.Recover(&err)
		repair(c)
		return nil
	}()
	if errors.Is(err, engine.ErrRunaway) {
		p.runaway.MarkPart(c)
		p.refusal.Parts = append(p.refusal.Parts, engine.RefusedPart{Constraint: c, Reason: engine.ErrRunaway})
		p.depth, p.steps, p.nextCheck = 0, 0, 0
	} else if err != nil {
		abort.With(err)
	}
}
