// Package reject makes trials until one is a solution. That is exact for any proposal, and quick for one that is often right.
//
// A pilot with a fixed seed tries the proposals that suit the problem, and keeps the cheapest. docs/internals/reject.md describes them.
package reject

import (
	"context"
	"math"
	"math/bits"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
)

// Sampler is a proposal that has passed the pilot, and so has a solution. It is an engine.Estimator.
type Sampler struct {
	proposal Proposal
	layout   block.Layout
	// acceptance and price are as the pilot found them.
	acceptance, price float64
}

// Take is the engine as the planner sees it.
func Take(ctx context.Context, offer engine.Offer) (engine.Sampler, error) {
	return takeWith(ctx, offer, proposers)
}

func takeWith(ctx context.Context, offer engine.Offer, from []proposer) (_ engine.Sampler, err error) {
	defer abort.Recover(&err)
	s := newStudy(ctx, offer)
	var candidates []*candidate
	for _, propose := range from {
		candidates = append(candidates, propose(s)...)
	}
	best, err := s.pilot(candidates)
	if err != nil {
		return nil, err
	}
	return (&Sampler{best.proposal, s.layout, best.acceptance(), best.price()}).withBrackets(), nil
}

// Price is a trial's steps over the acceptance rate.
func (s *Sampler) Price() float64 { return s.price }

// NewWorker allocates a second block for trials.
func (s *Sampler) NewWorker() engine.Worker {
	return &worker{s, s.proposal.NewTrials(), block.New(s.layout)}
}

type worker struct {
	*Sampler
	trials Trials
	drawn  *block.Block
}

// Fill moves the trials that pass into the lanes in turn. So the lanes are independent, none depends on which are wanted,
// and a few samples cost only their own trials.
func (w *worker) Fill(ctx context.Context, b *block.Block, seed coin.Seed) (err error) {
	defer abort.Recover(&err)
	for round, filled := uint64(0), 0; filled < bits.Len64(b.Wanted); round++ {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		const spare = 1.25
		w.drawn.Wanted = ^uint64(0) >> (block.Lanes - int(min(math.Ceil(spare*float64(block.Lanes-filled)/w.acceptance), block.Lanes)))
		passed, err := w.trials.Draw(ctx, w.drawn, seed.Child(round))
		if err != nil {
			return err
		}
		passed &= w.drawn.Wanted
		move(b.Planes, w.drawn.Planes, passed, filled)
		filled += bits.OnesCount64(passed)
	}
	return nil
}
