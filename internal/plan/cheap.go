package plan

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/parallel"
)

// budget is the steps that the exact engine may spend on parts whose answers could also be estimated, which they share
// by their size. It counts steps, so whether an answer is exact depends on the input alone.
type budget struct {
	// narrow is for parts that are long and thin, on which the work grows about linearly. On wide ones it seldom ends.
	narrow, wide int64
}

const (
	// The least budgets take about two seconds, and a tenth of one.
	narrowSteps = 1 << 29
	wideSteps   = 1 << 25
	// smallSteps is added for each literal of a small part, so that their number does not matter.
	smallSteps = 3000
	// leastSteps for each literal: below it a compilation hardly ever finishes, and is not begun.
	leastSteps = 2000
)

// budgetBeside is for an estimate that would take about that many steps. Where the exact engine is likely to finish
// it gets as many, so that trying it first about doubles the time at worst. Rounding lets like questions share their attempts.
func budgetBeside(estimate float64) budget {
	steps := int64(1) << bits.Len64(uint64(min(estimate, 1<<40))) / 2
	return budget{narrow: max(narrowSteps, steps), wide: max(wideSteps, steps/8)}
}

// tryExact answers a question exactly for those of the parts where the budget suffices, and returns their answers.
func (p *Plan) tryExact(ctx context.Context, w *whole, parts []int32, q engine.Question, shared budget) ([]*answer, error) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part int32) bool { return p.blackBox[part] })
	batches, total := p.batches(parts), float64(p.literalsOf(parts))
	solved := make([]*outcome, len(batches))
	err := parallel.Each(ctx, p.Threads, len(batches), func() parallel.Task {
		return func(ctx context.Context, number int) (err error) {
			batch := batches[number]
			literals := int64(p.literalsOf(batch))
			share := func(steps int64) int64 { return int64(float64(steps) * float64(literals) / total) }
			steps := share(shared.narrow)
			if p.small(batch[0]) {
				solved[number], err = p.attempt(ctx, batch, q, steps+smallSteps*literals)
				return err
			}
			if steps >= leastSteps*literals && !w.narrow(batch[0]) {
				steps = share(shared.wide)
			}
			if steps >= leastSteps*literals && !w.tangled(batch[0]) {
				solved[number], err = p.attempts.get(ctx, attemptKey{batch[0], q, steps}, func() (*outcome, error) {
					return p.attempt(ctx, batch, q, steps)
				})
			}
			return err
		}
	})
	var answers []*answer
	for _, found := range solved {
		if found != nil {
			answers = append(answers, found.answers...)
		}
	}
	return answers, err
}

// attemptKey names a compilation of one large part, so that it is not made twice.
type attemptKey struct {
	part     int32
	question engine.Question
	steps    int64
}

// attempt has no answer if the steps run out, or if the work is plainly hopeless.
// The steps bound the memory too, and whether they suffice must not depend on the machine.
func (p *Plan) attempt(ctx context.Context, parts []int32, q engine.Question, steps int64) (*outcome, error) {
	e := &entrant{offer: offerOf(Exact)}
	p.Progress(e.stage, -1)
	g, err := p.newGroup(ctx, parts)
	if err != nil {
		return nil, err
	}
	e.Job = meter.New(ctx, steps, 0).Start(func(m *meter.Meter) (err error) {
		offer := p.offerTo(g, m, &e.News)
		offer.Question = q
		e.sampler, err = e.take(ctx, offer)
		return err
	})
	defer e.Stop()
	for !e.Done && !e.hopeless(max(float64(steps), longTurn/8)) {
		e.Turn(shortTurn, math.MaxInt64)
	}
	if _, tooLarge := errors.AsType[*limit.Error](e.Err); tooLarge || errors.Is(e.Err, engine.ErrBudget) || !e.Done {
		return new(outcome), nil
	} else if e.Err != nil {
		return nil, e.Err
	}
	found, err := newAnswer(ctx, g, Exact, e.sampler, q)
	return &outcome{[]*answer{found}}, err
}
