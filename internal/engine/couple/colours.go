package couple

import (
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/meter"
)

// colours is the model of a graph colouring, in which each vertex weighs all the colours that it may have alike.
type colours[P palette] struct {
	neighbours lists
	allowed    []P // by vertex
}

// newColours returns nil for any other problem.
func newColours(p *csp.Problem, m *meter.Meter) model {
	for c := range int32(p.NumConstraints()) {
		if scope := p.Scope(c); len(scope) != 2 || p.Rule(c) != (kinds.Crowd{T: 2}) || scope[0].Sign()|scope[1].Sign() != 0 {
			return nil
		}
	}
	most := 0
	for v := range int32(p.NumVars()) {
		most = max(most, p.Domain(v).Size())
	}
	switch m.Spend(4 * p.NumLiterals()); {
	case most <= 64:
		return layOutColours[[1]uint64](p)
	case most <= 128:
		return layOutColours[[2]uint64](p)
	case most <= 256:
		return layOutColours[[4]uint64](p)
	case most <= 1024:
		return layOutColours[[16]uint64](p)
	}
	return nil
}

func layOutColours[P palette](p *csp.Problem) model {
	g := &colours[P]{allowed: hugepage.Zeros[P](p.NumVars())}
	for v := range int32(p.NumVars()) {
		d := p.Domain(v)
		if v > 0 && d == p.Domain(v-1) {
			g.allowed[v] = g.allowed[v-1]
			continue
		}
		if most := slices.Max(d.Prob); slices.ContainsFunc(d.Prob, func(prob float64) bool { return prob > 0 && prob < most }) {
			return nil
		}
		for i, word := range support(d) {
			g.allowed[v][i] = word
		}
	}
	g.neighbours = newLists(p.NumVars(), func(add func(list, item int32)) {
		for c := range int32(p.NumConstraints()) {
			a, b := p.Scope(c)[0].Var(), p.Scope(c)[1].Var()
			add(a, b)
			add(b, a)
		}
	})
	return g
}

func (g *colours[P]) lanes() int { return 1 }

func (g *colours[P]) steps() int {
	var set P
	return (6*len(g.allowed) + len(g.neighbours.items)/2) * len(set)
}

func (g *colours[P]) newChain() chain {
	return &colourChain[P]{colours: g, vertices: hugepage.Zeros[vertex[P]](len(g.allowed))}
}

// colourChain lets the sets decide how random numbers become colours, which keeps them smaller than a fixed order can.
// An epoch is then one fixed map on colourings only if its sets always start full. So they do, and once an earlier epoch
// has closed, its colouring is carried through the later ones beside their sets, as Bhandari and Chakraborty do.
type colourChain[P palette] struct {
	*colours[P]
	vertices []vertex[P]
	carried  []P // empty until an epoch has closed
	// order is the last update's set, as the colours that a run tries in turn.
	order []P
	rng   coin.Stream
}

// vertex is a set, and the same again if it is a single colour.
type vertex[P palette] struct{ set, settled P }

func newVertex[P palette](set P) vertex[P] {
	if size(set) == 1 {
		return vertex[P]{set, set}
	}
	return vertex[P]{set: set}
}

func (c *colourChain[P]) open() {
	c.carried = c.carried[:0]
	for v, set := range c.allowed {
		c.vertices[v] = newVertex(set)
	}
}

func (c *colourChain[P]) sweep(seed coin.Seed, first bool) {
	if c.rng = seed.Stream(); first {
		c.beginEpoch(seed.Child(0))
		return
	}
	vertices := c.vertices
	for v := range int32(len(vertices)) {
		var possible, settled, none P
		for _, w := range c.neighbours.of(v) {
			possible, settled = union(possible, vertices[w].set), union(settled, vertices[w].settled)
		}
		tickets := without(c.allowed[v], settled)
		if tickets == none { // there is no solution
			tickets, possible = lowest(c.allowed[v]), none
		}
		colour := nth(tickets, c.rng.IntN(size(tickets)))
		if meet(colour, possible) {
			c.contend(v, tickets, colour)
		} else if vertices[v] = (vertex[P]{colour, colour}); len(c.carried) > 0 {
			c.carried[v] = colour
		}
	}
}

// beginEpoch has a stream of its own for the carried run, so that the sets do not depend on whether there is one.
func (c *colourChain[P]) beginEpoch(seed coin.Seed) {
	if len(c.carried) == 0 && c.unsettled(1) == 0 {
		c.carried = slices.Grow(c.carried, len(c.vertices))
		for _, v := range c.vertices {
			c.carried = append(c.carried, v.set)
		}
	}
	own := seed.Stream()
	for v := range int32(len(c.vertices)) {
		c.compress(v, &own)
	}
}

// compress is Bhandari and Chakraborty's first phase: whatever its d neighbours have, a vertex ends on one of its first d
// colours or on one other, so all sets nearly coincide and leave most colours free. The carried run takes the other colour,
// if it may, just often enough to be uniform.
func (c *colourChain[P]) compress(v int32, own *coin.Stream) {
	var other P
	rest := c.allowed[v]
	for range c.neighbours.of(v) {
		rest = without(rest, lowest(rest))
	}
	if size(rest) > 0 {
		other = pick(rest, &c.rng)
	}
	first := without(c.allowed[v], rest)
	if c.vertices[v] = newVertex(union(first, other)); len(c.carried) == 0 {
		return
	}
	free := without(c.allowed[v], c.carriedAround(v))
	if meet(other, free) && own.IntN(size(free)) < size(rest) {
		c.carried[v] = other
	} else if meet(first, free) {
		c.carried[v] = pick(common(first, free), own)
	}
}

// contend goes on from a first ticket that an open neighbour may have. Tickets are the colours that no settled neighbour has.
// They are drawn without replacement, and a run takes the first that is allowed. But where an open neighbour shares its colours
// with no other, just one of them is taken: so one of their tickets is void, and each of the rest is sure to give one of two.
func (c *colourChain[P]) contend(v int32, tickets, colour P) {
	var once, twice, set, none P
	neighbours, vertices := c.neighbours.of(v), c.vertices
	for _, w := range neighbours {
		twice, once = union(twice, common(once, vertices[w].set)), union(once, vertices[w].set)
	}
	shared, rivals := union(twice, without(once, c.allowed[v])), 0
	alone := common(once, tickets)
	for _, w := range neighbours {
		if theirs := vertices[w].set; meet(theirs, shared) && meet(theirs, tickets) {
			alone, rivals = without(alone, theirs), rivals+1
		}
	}
	for c.order = c.order[:0]; ; colour = pick(tickets, &c.rng) {
		if tickets = without(tickets, colour); !meet(colour, alone) {
			if c.order = append(c.order, colour); !meet(colour, once) || len(c.order) > rivals || tickets == none {
				break
			}
		} else if group := c.setWith(neighbours, colour); colour != lowest(group) {
			first := pick(group, &c.rng)
			c.order = append(c.order, first, pick(without(group, first), &c.rng))
			break
		}
	}
	for _, colour := range c.order {
		set = union(set, colour)
	}
	if vertices[v] = newVertex(set); len(c.carried) > 0 {
		c.carry(v)
	}
}

// setWith is the set of the one neighbour that may have a colour.
func (c *colourChain[P]) setWith(neighbours []int32, colour P) (set P) {
	for _, w := range neighbours {
		if meet(c.vertices[w].set, colour) {
			set = c.vertices[w].set
		}
	}
	return set
}

func (c *colourChain[P]) carry(v int32) {
	taken := c.carriedAround(v)
	for _, colour := range c.order {
		if !meet(colour, taken) {
			c.carried[v] = colour
			return
		}
	}
}

func (c *colourChain[P]) carriedAround(v int32) (taken P) {
	for _, w := range c.neighbours.of(v) {
		taken = union(taken, c.carried[w])
	}
	return taken
}

func (c *colourChain[P]) unsettled(uint64) (open int) {
	for v := 0; v < len(c.vertices) && len(c.carried) == 0; v++ {
		if c.vertices[v].set != c.vertices[v].settled {
			open++
		}
	}
	return open
}

func (c *colourChain[P]) write(b *block.Block, lanes uint64) {
	for v := range c.vertices {
		set := c.vertices[v].set
		if len(c.carried) > 0 {
			set = c.carried[v]
		}
		b.SetLanes(int32(v), lanes, lowestColour(set))
	}
}
