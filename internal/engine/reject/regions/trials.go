package regions

import (
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// relaxed is what a trial needs of a region that has no circuit.
type relaxed struct {
	*bound.Relaxation
	fixed []cnf.Lit
	open  []int32
}

// cache keeps the relaxations that trials have asked for, while there is room. Making one again gives the same.
type cache struct {
	styles []bound.Style
	mutex  sync.Mutex
	kept   map[*region]*relaxed
	room   int64
}

func (p *Proposal) relaxationOf(ctx context.Context, r *region) *relaxed {
	c := p.relaxed
	c.mutex.Lock()
	found := c.kept[r]
	if c.mutex.Unlock(); found != nil {
		return found
	}
	m := meter.New(ctx, 0, 0)
	rest := p.under(r.pins, m)
	found = &relaxed{p.relax(rest, c.styles[r.style], m), rest.fixed, rest.open}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.kept[r] == nil && found.Bytes <= c.room {
		c.kept[r], c.room = found, c.room-found.Bytes
	}
	return found
}

// Trials makes trials for one goroutine. After an error it must be dropped.
type Trials struct {
	*Proposal
	meter      *meter.Meter
	steps      int64
	words      []uint64  // by variable of the formula
	assignment []cnf.Lit // by variable: its true literal
	workers    map[*region]*worker
	random     circuit.Random
	solver     *sat.Solver // made when hidden variables first need it

	// chances is the sum, over the trials so far, of the chance that they passed given what they drew.
	chances float64
	// visited counts the relaxations that each block drew from.
	visited int
}

// worker draws from a compiled region.
type worker struct {
	engine.Worker
	drawn *block.Block
	price float64
}

// NewTrials allocates scratch.
func (p *Proposal) NewTrials() *Trials {
	return &Trials{
		Proposal: p, meter: new(meter.Meter), workers: map[*region]*worker{},
		words: make([]uint64, p.NumVars()), assignment: make([]cnf.Lit, p.NumVars()),
	}
}

// Steps is the work so far.
func (t *Trials) Steps() int64 { return t.steps }

// Draw makes a trial in each wanted lane, and returns those that are solutions.
// If the question was a count, that is all: the lanes hold anything.
func (t *Trials) Draw(ctx context.Context, b *block.Block, seed coin.Seed) (passed uint64, err error) {
	defer abort.Recover(&err)
	*t.meter = *meter.New(ctx, 0, 0)
	t.meter.Spend(4*len(t.words) + t.Clauses.Size())
	clear(t.words)
	t.words[cnf.True.Var()] = ^uint64(0)
	rng := seed.Child(0).Stream()
	var open uint64
	var chances [block.Lanes]float64
	for i, left := 0, b.Wanted; left != 0; i++ {
		r, lanes := t.regions[i], t.pick(i, left, &rng)
		switch left &^= lanes; {
		case lanes == 0:
		case r.compiled != nil:
			passed, t.chances = passed|lanes, t.chances+float64(bits.OnesCount64(lanes))
			t.drawCompiled(ctx, r, lanes, seed.Child(uint64(i+1)))
		default:
			relaxed := t.relaxationOf(ctx, r)
			t.visited++
			for lane := range block.EachLane(lanes) {
				chances[lane] = t.drawRelaxed(relaxed, lane, &rng)
			}
			open |= lanes
		}
	}
	for lane := range block.EachLane(t.solutions(open)) {
		if t.chances += bound.Exp(chances[lane]); bound.Flip(chances[lane], &rng) {
			passed |= 1 << lane
		}
	}
	t.random.Start(&rng)
	t.log.Restore(t.words, &t.random)
	t.encoding.Linear.Restore(t.words)
	t.encoding.Decode(b.Planes, t.words)
	t.steps += t.meter.Spent()
	return passed, nil
}

// pick returns each of the lanes with a region's share of itself and the later ones.
func (t *Trials) pick(i int, lanes uint64, rng *coin.Stream) (picked uint64) {
	own, later := t.regions[i].log, t.tails[i+1]
	for lane := range block.EachLane(lanes) {
		if t.meter.Spend(20); bound.Flip(min(own, later)-t.tails[i], rng) == (own <= later) {
			picked |= 1 << lane
		}
	}
	return picked
}

func (t *Trials) set(lits []cnf.Lit, lanes uint64) {
	for _, lit := range lits {
		t.words[lit.Var()] |= lanes & (uint64(lit.Sign()) - 1)
	}
}

func (t *Trials) drawCompiled(ctx context.Context, r *region, lanes uint64, seed coin.Seed) {
	c := r.compiled
	if c.sampler == nil {
		return
	}
	w := t.workers[r]
	if w == nil {
		layout := block.NewLayout(c.size, func(int32) *csp.Domain { return boolean })
		w = &worker{c.sampler.NewWorker(), block.New(layout), c.sampler.Price()}
		t.workers[r] = w
	}
	t.meter.Spend(int(w.price * block.Lanes))
	if err := w.Fill(ctx, w.drawn, seed); err != nil {
		abort.With(err)
	}
	t.set(c.fixed, lanes)
	for place, v := range c.open {
		t.words[v] |= lanes & w.drawn.Planes[place]
	}
}

var boolean = csp.Range(0, 2)

// drawRelaxed draws a lane from a relaxation. It returns the logarithm of the chance with which to keep it if it is a solution:
// its share of the bound, over the chance that it had.
func (t *Trials) drawRelaxed(r *relaxed, lane int, rng *coin.Stream) float64 {
	chance := r.Draw(t.assignment, rng, t.meter)
	if chance == bound.Never {
		return bound.Never
	}
	t.set(r.fixed, 1<<lane)
	var weight sum
	for _, v := range r.open {
		weight.add(t.logWeights[t.assignment[v]])
		t.set(t.assignment[v:v+1], 1<<lane)
	}
	return weight.total - r.Log - chance
}

// solutions returns those of the lanes that satisfy the formula, for some values of its hidden variables.
func (t *Trials) solutions(lanes uint64) uint64 {
	for c := 0; c < t.Clauses.Len() && lanes != 0; c++ {
		if clause := t.Clauses.At(c); !t.hidden || !t.hides(clause) {
			satisfied := uint64(0)
			for _, lit := range clause {
				satisfied |= cnf.Lanes(t.words, lit)
			}
			lanes &= satisfied
		}
	}
	if !t.hidden {
		return lanes
	}
	if t.solver == nil {
		t.solver = sat.Load(t.NumVars(), &t.Clauses, t.meter)
	}
	for lane := range block.EachLane(lanes) {
		if slices.ContainsFunc(t.counted, func(v int32) bool { return !t.solver.Decide(csp.Neg(v) ^ cnf.Lit(t.words[v]>>lane&1)) }) ||
			t.solver.Try(cnf.True, sat.NoLimit) != sat.Satisfiable {
			lanes &^= 1 << lane
		}
		t.solver.Backtrack(0)
	}
	return lanes
}
