package couple

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/meter"
)

// packing is the model of a graph's independent sets, as matchings are too. Its sets are those of sliced, at a third of the cost.
// Each variable has one value, called in, that its neighbours forbid if they are in.
type packing struct {
	*csp.Variables
	inIfTrue   []bool // by variable
	neighbours fours
	fair       bool
	cost       int
}

// newPacking returns nil unless each constraint allows at most one of a few variables to be in, and every value has weight.
func newPacking(p *csp.Problem, m *meter.Meter) model {
	g := &packing{Variables: &p.Variables, inIfTrue: make([]bool, p.NumVars()), fair: true}
	used := make([]bool, p.NumVars())
	for c := range int32(p.NumConstraints()) {
		flip, exclusive := exclusion(p, c)
		if !exclusive {
			return nil
		}
		for _, lit := range p.Scope(c) {
			v, inIfTrue := lit.Var(), lit.Sign() == flip
			if used[v] && g.inIfTrue[v] != inIfTrue {
				return nil
			}
			g.inIfTrue[v], used[v] = inIfTrue, true
		}
	}
	for v := range int32(p.NumVars()) {
		d := p.Domain(v)
		if d.Size() != 2 || d.Prob[0] == 0 || d.Prob[1] == 0 {
			return nil
		} else if !d.Uniform {
			g.fair, g.cost = false, g.cost+6
		}
	}
	m.Spend(2 * p.NumLiterals())
	g.neighbours = newFours(p, degreesOf(p))
	g.cost += p.NumVars() + len(g.neighbours)
	return g
}

// exclusion says whether a constraint is that at most one of its literals is true, or if flip is 1 that at most one is false.
func exclusion(p *csp.Problem, c int32) (flip int32, exclusive bool) {
	const widest = 16 // a wider one is better counted than spelt out in pairs
	width := int32(len(p.Scope(c)))
	if p.IsClause(c) {
		return 1, width == 2
	}
	rule, counts := p.Rule(c).(kinds.Count)
	switch {
	case !counts || width < 2 || width > widest:
		return 0, false
	case rule.Min <= 0:
		return 0, rule.Max == 1
	}
	return 1, rule.Min == width-1 && rule.Max >= width
}

func (g *packing) lanes() int { return block.Lanes }
func (g *packing) steps() int { return g.cost }

func (g *packing) newChain() chain {
	return &packingChain{packing: g, sites: hugepage.Zeros[site](len(g.inIfTrue) + 1)}
}

type packingChain struct {
	*packing
	sites []site // by variable, and one more that is never in
	drawn [stretch]uint64
}

// stretch is the variables that are drawn for at once.
const stretch = 512

// site is the lanes in which a variable may be in, and those in which it surely is.
type site struct{ maybe, surely uint64 }

func (c *packingChain) open() {
	for v := range c.inIfTrue {
		c.sites[v] = site{maybe: ^uint64(0)}
	}
}

func (c *packingChain) sweep(seed coin.Seed, _ bool) {
	rng, neighbours := seed.Stream(), c.neighbours
	for first := 0; first < len(c.inIfTrue); first += stretch {
		c.draw(c.drawn[:min(stretch, len(c.inIfTrue)-first)], first, &rng)
		neighbours = neighbours[admitDrawn(c.sites, first, &c.drawn, neighbours):]
	}
}

// draw gives some variables the lanes in which they try to come in.
func (c *packingChain) draw(drawn []uint64, first int, rng *coin.Stream) {
	if c.fair {
		rng.Fill(drawn)
		return
	}
	for i := range drawn {
		if drawn[i] = block.DrawBiased(c.Domain(int32(first+i)).Prob, rng); !c.inIfTrue[first+i] {
			drawn[i] = ^drawn[i]
		}
	}
}

// admitDrawn puts a stretch of variables in where they are drawn and no neighbour is in. It returns the fours that it has read.
func admitDrawn(sites []site, v int, drawn *[stretch]uint64, neighbours fours) (read int) {
	var maybe, surely uint64
	for i := range neighbours {
		f := &neighbours[i]
		a, b, c, d := &sites[f[0]], &sites[f[1]], &sites[f[2]], &sites[f.fourth()]
		if maybe, surely = maybe|a.maybe|b.maybe|c.maybe|d.maybe, surely|a.surely|b.surely|c.surely|d.surely; !f.last() {
			continue
		}
		lanes := drawn[v&(stretch-1)]
		sites[v], maybe, surely = site{maybe: lanes &^ surely, surely: lanes &^ maybe}, 0, 0
		if v++; v&(stretch-1) == 0 {
			return i + 1
		}
	}
	return len(neighbours)
}

func (c *packingChain) unsettled(lanes uint64) (open int) {
	for _, s := range c.sites {
		open += bits.OnesCount64((s.maybe ^ s.surely) & lanes)
	}
	return open
}

func (c *packingChain) write(b *block.Block, _ uint64) {
	for v, inIfTrue := range c.inIfTrue {
		if b.Planes[v] = c.sites[v].maybe; !inIfTrue {
			b.Planes[v] = ^b.Planes[v]
		}
	}
}
