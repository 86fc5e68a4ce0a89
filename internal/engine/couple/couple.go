// Package couple samples by coupling from the past (Propp and Wilson) with a bounding chain (Huber).
//
// An update redraws one variable given the others, which keeps the target law. A chain holds, for each variable, a set of
// values that covers the runs of all solutions under the same random numbers. If the sets start full at some time in the
// past and are single values at time 0, those values are an exact sample. docs/internals/couple.md has the rest.
package couple

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

// model is a problem laid out for one kind of chain. It is immutable.
type model interface {
	newChain() chain
	// lanes is the samples that one chain draws: 1, or block.Lanes.
	lanes() int
	// steps is about the cost of a sweep.
	steps() int
}

// chain is the sets of one run, or of one in each lane.
type chain interface {
	// open makes every set full.
	open()
	// sweep updates each variable in turn, by the random numbers that the seed names. The first of an epoch is told so.
	sweep(seed coin.Seed, first bool)
	// unsettled counts the sets, in these lanes, that have several values.
	unsettled(lanes uint64) int
	// write puts the values of a chain that has closed into these lanes.
	write(b *block.Block, lanes uint64)
}

// uneven is a chain whose sweeps cost more the more is open.
type uneven interface {
	// furtherSteps is what they have cost beyond the model's steps, since the last call.
	furtherSteps() int
}

// method lays a problem out, or returns nil if it does not suit it.
type method func(*csp.Problem, *meter.Meter) model

// newSingle picks the quickest chain that updates one variable at a time.
func newSingle(p *csp.Problem, m *meter.Meter) model {
	if p.NumLiterals() > luckySteps/usualSweeps && seldomSure(p) {
		return nil
	}
	if packing := newPacking(p, m); packing != nil {
		return packing
	}
	if sliced := newSliced(p, m); sliced != nil {
		return sliced
	}
	if colours := newColours(p, m); colours != nil {
		return colours
	}
	return newGeneral(p, m)
}

// Sampler is a model whose sets closed in the pilot, on a solution. It is an engine.Estimator.
type Sampler struct {
	problem *csp.Problem
	method  method
	model   model
	// sweeps is the length of the last epoch before time 0. Most draws need no other.
	sweeps int
	// runSteps is the mean cost of the pilot's runs.
	runSteps float64
}

// Take is the engine as the planner sees it.
func Take(_ context.Context, offer engine.Offer) (_ engine.Sampler, err error) {
	defer abort.Recover(&err)
	p, err := admit(offer.Problem, offer.Meter, offer.News)
	if err != nil {
		return nil, err
	}
	sampler, knotted, err := choose(p, offer.Meter, offer.News)
	if errors.As(err, new(stalled)) {
		return nil, refuse(offer.News, err)
	} else if err != nil {
		return nil, err
	}
	offer.News.Finding = func() string { return fmt.Sprintf("its sets close within about %d sweeps", sampler.sweeps) }
	if offer.News.Tangled = offer.Question == engine.ForSamples && tangled(sampler.problem); knotted != nil {
		return mergedSampler{sampler, knotted}, nil
	}
	return sampler, nil
}

// Price allows that an epoch is longer than most runs, and that some draws need a second.
func (s *Sampler) Price() float64 {
	const spare = 1.6
	return spare * s.runSteps / float64(s.model.lanes())
}

// NewWorker allocates the sets.
func (s *Sampler) NewWorker() engine.Worker { return s.newWorker() }

func (s *Sampler) newWorker() *worker {
	return &worker{Sampler: s, chain: s.model.newChain(), mostEpochs: math.MaxInt}
}

type worker struct {
	*Sampler
	chain chain
	// mostEpochs is limited only in a count, which may fail as a whole.
	mostEpochs int
}

// Fill runs one chain for all lanes, or one for each.
func (w *worker) Fill(ctx context.Context, b *block.Block, seed coin.Seed) error {
	if w.model.lanes() == block.Lanes {
		return w.draw(ctx, b, b.Wanted, seed)
	}
	for lane := range block.EachLane(b.Wanted) {
		if err := w.draw(ctx, b, 1<<lane, seed.Child(uint64(lane))); err != nil {
			return err
		}
	}
	return nil
}

// draw starts ever further back until the sets are closed at time 0. Epoch 0 ends there, and each earlier one doubles the past.
// An epoch has the same random numbers every time that it is run, so starting earlier than a lane needs changes nothing.
func (w *worker) draw(ctx context.Context, b *block.Block, lanes uint64, seed coin.Seed) error {
	for earliest := range w.mostEpochs {
		w.chain.open()
		for epoch := earliest; epoch >= 0; epoch-- {
			if err := w.run(ctx, w.sweeps<<max(epoch-1, 0), seed.Child(uint64(epoch))); err != nil {
				return err
			}
		}
		if w.chain.unsettled(lanes) == 0 {
			w.chain.write(b, lanes)
			return nil
		}
	}
	return errUncountable
}

// run makes all the sweeps of an epoch, even if the sets close early: the state at that moment is biased.
func (w *worker) run(ctx context.Context, sweeps int, seed coin.Seed) error {
	for time := range sweeps {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		w.chain.sweep(seed.Child(uint64(time)), time == 0)
	}
	return nil
}
