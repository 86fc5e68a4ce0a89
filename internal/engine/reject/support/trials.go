package support

import (
	"context"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

// Trials makes trials for one goroutine. After an error it must be dropped.
type Trials struct {
	proposal *Proposal
	meter    *meter.Meter
	steps    int64
	passes   int
	words    []uint64  // by literal: the lanes in which it is true
	values   []uint64  // by variable of the encoding
	runners  []*runner // by branch, made when first needed
}

// NewTrials allocates scratch in proportion to the problem.
func (p *Proposal) NewTrials() *Trials { return p.newTrials(new(meter.Meter)) }

func (p *Proposal) newTrials(m *meter.Meter) *Trials {
	widest := slices.MaxFunc(p.branches, func(a, b *branch) int { return a.numVars() - b.numVars() })
	t := &Trials{proposal: p, meter: m, words: widest.newWords(), values: make([]uint64, widest.encoded), runners: make([]*runner, len(p.branches))}
	t.values[cnf.True.Var()] = ^uint64(0)
	return t
}

// Steps is the work done so far. It depends on the calls of Draw, and on nothing else.
func (t *Trials) Steps() int64 { return t.steps }

// drawSteps is what a call of Draw costs beside its loops.
const drawSteps = 16

// Draw makes an independent trial in each wanted lane of a block with the problem's layout, or else a batch of them.
// It returns the lanes that hold solutions, with hidden variables at their first value.
// The result depends only on the seed and on which lanes are wanted.
func (t *Trials) Draw(ctx context.Context, b *block.Block, seed coin.Seed) (passed uint64, err error) {
	defer abort.Recover(&err)
	*t.meter = *meter.New(ctx, 0, 0)
	rng := seed.Stream()
	if passed = t.draw(b.Wanted, &rng); passed != 0 {
		t.write(b)
	}
	t.steps += t.meter.Spent()
	return passed, nil
}

func (t *Trials) draw(wanted uint64, rng *coin.Stream) (passed uint64) {
	if t.proposal.blocks > 1 {
		return t.drawBatch(rng)
	}
	for i, left := 0, wanted; left != 0; i++ {
		t.meter.Spend(drawSteps)
		lanes := flip(t.proposal.chances[i], left, rng)
		if left &^= lanes; lanes == 0 {
			continue
		}
		r := t.runner(i)
		if lanes = r.try(lanes, rng); lanes != 0 {
			t.collect(r.branch, lanes, 0)
			passed |= lanes
		}
	}
	t.passes = bits.OnesCount64(passed)
	return passed
}

func (t *Trials) runner(i int) *runner {
	if t.runners[i] == nil {
		t.runners[i] = t.proposal.branches[i].newRunner(t.words, t.meter)
	}
	return t.runners[i]
}

// collect fills some lanes with the trials that a branch has just made, that many lanes below them.
func (t *Trials) collect(from *branch, lanes uint64, below int) {
	t.meter.Spend(len(from.links))
	for i, v := range from.printed {
		t.values[v] = t.values[v]&^lanes | bits.RotateLeft64(t.words[from.links[i]], below)&lanes
	}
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
	for _, u := range b.urns {
		m.Spend(u.roll(words, rng))
	}
}

// write turns the values of the encoding's variables into those of the problem's.
func (t *Trials) write(b *block.Block) {
	o := t.proposal.branches[0].origin
	for _, row := range o.encoding.Linear {
		t.meter.Spend(len(row))
	}
	o.encoding.Linear.Restore(t.values)
	t.meter.Spend(o.problem.NumVars()/8 + len(o.printed))
	o.encoding.Decode(b.Planes, t.values)
}
