package couple

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// general is the model of any problem: it asks each constraint's rules.Bounder.
type general struct {
	*csp.Problem
	uses     csp.Uses
	bounders []rules.Bounder // by constraint
	// full is the sets of the values of positive weight, end to end. That of v starts at starts[v].
	full   []uint64
	starts []int
	cost   int
}

func newGeneral(p *csp.Problem, m *meter.Meter) model {
	const stepsPerUpdate, stepsPerUse = 12, 8
	m.Spend(8 * p.NumLiterals())
	g := &general{Problem: p, uses: csp.NewUses(p), starts: make([]int, 1, p.NumVars()+1), cost: stepsPerUpdate * p.NumVars()}
	supports := map[*csp.Domain]rules.Set{}
	for v := range int32(p.NumVars()) {
		d := p.Domain(v)
		if supports[d] == nil {
			supports[d] = support(d)
		}
		m.Spend(len(supports[d]))
		g.full = append(g.full, supports[d]...)
		g.starts = append(g.starts, len(g.full))
	}
	maker := bounderMaker{diagrams: newDiagrams(p, m), pairs: map[*csp.Diagram]*rules.Pairs{}}
	for c := range int32(p.NumConstraints()) {
		bounder, steps := maker.of(c)
		g.bounders, g.cost = append(g.bounders, bounder), g.cost+len(p.Scope(c))*(stepsPerUse+steps)
	}
	return g
}

// support is the values of positive weight.
func support(d *csp.Domain) rules.Set {
	set := make(rules.Set, rules.SetWords(d.Size()))
	for value, prob := range d.Prob {
		if prob > 0 {
			set.Add(int32(value))
		}
	}
	return set
}

func (g *general) lanes() int { return 1 }
func (g *general) steps() int { return g.cost }
func (g *general) newChain() chain {
	return &generalChain{general: g, sets: make([]uint64, len(g.full))}
}

type generalChain struct {
	*general
	sets []uint64

	scope   []rules.Set
	words   []uint64
	masses  []float64
	scratch rules.Scratch
	rng     coin.Stream
}

// mirrored is the set of a negated variable, by the variable's own.
var mirrored = [4]rules.Set{{0b00}, {0b10}, {0b01}, {0b11}}

func (c *generalChain) set(v int32) rules.Set { return c.sets[c.starts[v]:c.starts[v+1]] }

func (c *generalChain) open() { copy(c.sets, c.full) }

// sweep names a stream for each variable, since how much of it is read depends on the sets.
func (c *generalChain) sweep(seed coin.Seed, _ bool) {
	for v := range int32(c.NumVars()) {
		c.rng = seed.Child(uint64(v)).Stream()
		c.update(v)
	}
}

// update covers the first allowed value in a random order of all. It goes along the order, and adds what is not surely
// forbidden, up to a value that is surely allowed, as one that every run holds is, or until the constraints could not forbid all those added.
func (c *generalChain) update(v int32) {
	set, full := c.set(v), rules.Set(c.full[c.starts[v]:c.starts[v+1]])
	n := len(set)
	c.words = append(c.words[:0], make([]uint64, 5*n)...)
	maybe, surely, unseen := rules.Set(c.words[:n]), rules.Set(c.words[n:2*n]), rules.Set(c.words[2*n:3*n])
	held := rules.Free
	if set.Len() == 1 {
		held = set.First()
	}
	copy(set, full)
	most := c.bound(v, maybe, surely, c.words[3*n:4*n], c.words[4*n:])
	copy(unseen, full)
	clear(set)
	candidates := full.Len() - surely.Len()
	if candidates == 0 { // there is no solution
		set.Add(full.First())
	}
	for added := 0; added < candidates && added <= most; {
		value := c.next(c.Domain(v), unseen)
		if surely.Has(value) {
			continue
		}
		set.Add(value)
		if added++; !maybe.Has(value) || value == held {
			return
		}
	}
}

// bound joins what v's constraints say, each of which is first written to the last two sets.
func (c *generalChain) bound(v int32, maybe, surely, oneMaybe, oneSurely rules.Set) (most int) {
	for _, use := range c.uses.UsesOf(v) {
		position := 0
		c.scope = c.scope[:0]
		for i, lit := range c.Scope(use.Constraint()) {
			set := c.set(lit.Var())
			if lit.Sign() == 1 {
				set = mirrored[set[0]]
			}
			if c.scope = append(c.scope, set); lit.Var() == v {
				position = i
			}
		}
		atOnce, unsure := c.bounders[use.Constraint()].Bound(position, c.scope, oneMaybe, oneSurely, &c.scratch), 0
		if use.Sign() == 1 {
			oneMaybe[0], oneSurely[0] = mirrored[oneMaybe[0]][0], mirrored[oneSurely[0]][0]
		}
		for i := range maybe {
			unsure += bits.OnesCount64(oneMaybe[i] &^ oneSurely[i])
			maybe[i], surely[i] = maybe[i]|oneMaybe[i], surely[i]|oneSurely[i]
			oneMaybe[i], oneSurely[i] = 0, 0
		}
		most += min(atOnce, unsure)
	}
	return most
}

// next draws one of the unseen values by its weight, and takes it out. A few blind tries save looking at them all.
func (c *generalChain) next(d *csp.Domain, unseen rules.Set) int32 {
	const tries = 4
	value := d.Draw(&c.rng)
	for try := 1; try < tries && !unseen.Has(value); try++ {
		value = d.Draw(&c.rng)
	}
	if !unseen.Has(value) {
		c.masses = append(c.masses[:0], make([]float64, d.Size())...)
		for value := range unseen.All() {
			c.masses[value] = d.Prob[value]
		}
		value = int32(c.rng.Choose(c.masses))
	}
	unseen[value>>6] &^= 1 << (value & 63)
	return value
}

func (c *generalChain) unsettled(uint64) (open int) {
	for v := range int32(c.NumVars()) {
		if c.set(v).Len() > 1 {
			open++
		}
	}
	return open
}

func (c *generalChain) write(b *block.Block, lanes uint64) {
	for v := range int32(c.NumVars()) {
		b.SetLanes(v, lanes, c.set(v).First())
	}
}
