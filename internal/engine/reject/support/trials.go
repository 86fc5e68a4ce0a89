package support

import (
	"context"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// Trials makes trials for one goroutine. After an error it must be dropped.
type Trials struct {
	proposal *Proposal
	meter    meter.Meter
	steps    int64
	words    []uint64  // by literal: the lanes in which it is true
	runners  []*runner // by branch, made when first needed
}

// NewTrials allocates scratch in proportion to the problem.
func (p *Proposal) NewTrials() *Trials {
	return &Trials{proposal: p, words: p.branches[0].newWords(), runners: make([]*runner, len(p.branches))}
}

// Steps is the work done so far. It depends on the seeds that were drawn, and on nothing else.
func (t *Trials) Steps() int64 { return t.steps }

// drawSteps is what a call of Draw costs beside its loops.
const drawSteps = 16

// Draw makes 64 independent trials, which depend on the seed alone, and returns the lanes that are solutions.
// It writes those into a block with the problem's layout, with hidden variables at their first value.
// The other lanes hold anything.
func (t *Trials) Draw(ctx context.Context, b *block.Block, seed coin.Seed) (passed uint64, err error) {
	defer abort.Recover(&err)
	t.meter = *meter.New(ctx, 0, 0)
	rng := seed.Stream()
	for i, left := 0, ^uint64(0); left != 0; i++ {
		t.meter.Spend(drawSteps)
		lanes := flip(t.proposal.chances[i], left, &rng)
		if left &^= lanes; lanes == 0 {
			continue
		}
		if t.runners[i] == nil {
			t.runners[i] = t.proposal.branches[i].newRunner(t.words, &t.meter)
		}
		if lanes = t.runners[i].try(lanes, &rng); lanes != 0 {
			t.runners[i].write(b, lanes)
			passed |= lanes
		}
	}
	t.steps += t.meter.Spent()
	return passed, nil
}

// runner makes the trials of one branch.
type runner struct {
	*branch
	words     []uint64
	meter     *meter.Meter
	completer *completer
}

func (b *branch) newRunner(words []uint64, m *meter.Meter) *runner {
	r := &runner{branch: b, words: words, meter: m}
	if b.rest != nil {
		r.completer = b.rest.newCompleter(words, m)
	}
	return r
}

func (f *formula) newWords() []uint64 {
	words := make([]uint64, 2*(f.numVars()+spares))
	words[cnf.True] = ^uint64(0)
	return words
}

// try makes a trial in each of the lanes, and returns those that pass.
func (r *runner) try(lanes uint64, rng *coin.Stream) uint64 {
	r.roll(r.words, rng, r.meter)
	for i := range r.stages {
		s := &r.stages[i]
		r.meter.Spend(len(s.ops) + s.checks.Size()/2)
		run(s.ops, r.words)
		if lanes = passing(&s.checks, r.words, lanes); lanes == 0 {
			return 0
		}
	}
	if r.completer != nil {
		lanes = r.completer.complete(lanes)
	}
	for i := 0; i < len(r.weights) && lanes != 0; i++ {
		r.meter.Spend(8 * len(r.weights[i].lits))
		lanes = r.weights[i].thin(r.words, lanes, rng)
	}
	return lanes
}

// roll draws the support by its weights.
func (b *branch) roll(words []uint64, rng *coin.Stream, m *meter.Meter) {
	m.Spend(len(b.coins))
	for _, lit := range b.coins {
		word := rng.Uint64()
		words[lit], words[lit.Not()] = word, ^word
	}
	for _, d := range b.dice {
		m.Spend(8 * len(d.lits))
		d.roll(words, rng)
	}
}

func (r *runner) write(b *block.Block, lanes uint64) {
	for i := len(r.encoding.Linear) - 1; i >= 0; i-- {
		row, sum := r.encoding.Linear[i], uint64(0)
		r.meter.Spend(len(row))
		for _, v := range row[1:] {
			sum ^= r.words[r.resolve(csp.Pos(v))]
		}
		r.words[csp.Pos(row[0])], r.words[csp.Neg(row[0])] = sum, ^sum
	}
	r.meter.Spend(2 * r.problem.NumVars())
	for v := range int32(r.problem.NumVars()) {
		if b.SetLanes(v, lanes, 0); r.problem.Role(v) != csp.Hidden {
			for value, lit := range r.encoding.Values(v)[1:] {
				b.SetLanes(v, lanes&r.words[r.resolve(lit)], int32(value+1))
			}
		}
	}
}
