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
	neighbours fours
	degrees    []int32
	allowed    []P // by vertex
	menus      menus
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
		return layOutColours[[1]uint64](p, most)
	case most <= 128:
		return layOutColours[[2]uint64](p, most)
	case most <= 256:
		return layOutColours[[4]uint64](p, most)
	case most <= 1024:
		return layOutColours[[16]uint64](p, most)
	}
	return nil
}

func layOutColours[P palette](p *csp.Problem, most int) model {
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
	g.degrees, g.menus = degreesOf(p), newMenus(most)
	g.neighbours = newFours(p, g.degrees)
	return g
}

func (g *colours[P]) lanes() int { return 1 }

func (g *colours[P]) steps() int {
	var set P
	return (3*len(g.allowed) + len(g.neighbours)) * len(set)
}

func (g *colours[P]) newChain() chain {
	return &colourChain[P]{colours: g, vertices: hugepage.Zeros[vertex[P]](len(g.allowed) + 1)}
}

// colourChain lets the sets decide how random numbers become colours, which keeps them smaller than a fixed order can.
// An epoch is then one fixed map on colourings only if its sets always start full. So they do, and once an earlier epoch
// has closed, its colouring is carried through the later ones beside their sets, as Bhandari and Chakraborty do.
type colourChain[P palette] struct {
	*colours[P]
	vertices []vertex[P] // and one more, which has no colour
	carried  []P         // likewise, but empty until an epoch has closed
	// order is the last update's set, as the colours that a run tries in turn.
	order []P
	dice  coin.Dice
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
	if c.dice.Start(seed.Stream(), len(c.allowed)); first {
		c.beginEpoch(seed.Child(0))
		return
	}
	for v, rest := 0, c.neighbours; len(rest) > 0; v++ {
		if v, rest = c.settle(v, rest); len(rest) > 0 {
			own := foursOf(c.degrees[v])
			c.update(v, rest[:own])
			rest = rest[own:]
		}
	}
}

// settle is update for as long as the first ticket settles a vertex. It makes no call, and so keeps all in registers.
// It returns the vertex at which it stops, and the neighbours from there on.
func (c *colourChain[P]) settle(v int, neighbours fours) (int, fours) {
	var possible, settled, none P
	vertices := c.vertices
	for i := range neighbours {
		f := &neighbours[i]
		w, x, y, z := &vertices[f[0]], &vertices[f[1]], &vertices[f[2]], &vertices[f.fourth()]
		possible = union(union(union(union(possible, w.set), x.set), y.set), z.set)
		if settled = union(union(union(union(settled, w.settled), x.settled), y.settled), z.settled); !f.last() {
			continue
		}
		var colour P
		tickets := without(c.allowed[v], settled)
		if len(colour) > 1 {
			if n, sure := c.dice.Peek(size(tickets)); sure {
				colour = nth(tickets, n)
			}
		} else if tickets[0] < uint64(len(c.menus)) {
			m := c.menus[tickets[0]]
			if n, sure := c.dice.Peek(m.size()); sure {
				colour[0] = m.nth(n)
			}
		} else {
			totals := byteTotals(tickets[0])
			if n, sure := c.dice.Peek(int(totals >> 56)); sure {
				colour[0] = nthBit(tickets[0], totals, n)
			}
		}
		if colour = without(colour, possible); colour == none {
			return v, neighbours[i+1-foursOf(c.degrees[v]):]
		}
		if c.dice.Accept(); v < len(c.carried) {
			c.carried[v] = colour
		}
		vertices[v], possible, settled = vertex[P]{colour, colour}, none, none
		v++
	}
	return v, nil
}

// pick is uniform on the single colours of a set that is not empty.
func (c *colourChain[P]) pick(set P) (colour P) {
	if len(set) > 1 || set[0] >= uint64(len(c.menus)) {
		return nth(set, c.dice.Roll(size(set)))
	}
	m := c.menus[set[0]]
	n, sure := c.dice.Peek(m.size())
	if sure {
		c.dice.Accept()
	} else {
		n = c.dice.Roll(m.size())
	}
	colour[0] = m.nth(n)
	return colour
}

// beginEpoch has a stream of its own for the carried run, so that the sets do not depend on whether there is one.
func (c *colourChain[P]) beginEpoch(seed coin.Seed) {
	if len(c.carried) == 0 && c.unsettled(1) == 0 {
		c.carried = slices.Grow(c.carried, len(c.vertices))
		for _, v := range c.vertices {
			c.carried = append(c.carried, v.set)
		}
	}
	own, rest := seed.Stream(), c.neighbours
	for v, degree := range c.degrees {
		c.compress(v, rest[:foursOf(degree)], &own)
		rest = rest[foursOf(degree):]
	}
}

// compress is Bhandari and Chakraborty's first phase: whatever its d neighbours have, a vertex ends on one of its first d
// colours or on one other, so all sets nearly coincide and leave most colours free. The carried run takes the other colour,
// if it may, just often enough to be uniform.
func (c *colourChain[P]) compress(v int, neighbours fours, own *coin.Stream) {
	var other P
	rest := c.allowed[v]
	for range c.degrees[v] {
		rest = without(rest, lowest(rest))
	}
	if size(rest) > 0 {
		other = c.pick(rest)
	}
	first := without(c.allowed[v], rest)
	if c.vertices[v] = newVertex(union(first, other)); len(c.carried) == 0 {
		return
	}
	free := without(c.allowed[v], c.carriedAround(neighbours))
	if meet(other, free) && own.IntN(size(free)) < size(rest) {
		c.carried[v] = other
	} else if meet(first, free) {
		c.carried[v] = pick(common(first, free), own)
	}
}

// update draws tickets, which are the colours that no settled neighbour has, without replacement. A run takes the first that is allowed.
// But where an open neighbour shares its colours with no other, just one of them is taken: so one of their tickets is void,
// and each of the rest is sure to give one of two.
func (c *colourChain[P]) update(v int, neighbours fours) {
	var once, twice, settled, set, none P
	vertices := c.vertices
	for i := range neighbours {
		f := &neighbours[i]
		w, x, y, z := &vertices[f[0]], &vertices[f[1]], &vertices[f[2]], &vertices[f.fourth()]
		early, late := union(w.set, x.set), union(y.set, z.set)
		twice = union(union(twice, common(early, late)), union(common(w.set, x.set), common(y.set, z.set)))
		twice, once = union(twice, common(once, union(early, late))), union(once, union(early, late))
		settled = union(union(union(union(settled, w.settled), x.settled), y.settled), z.settled)
	}
	tickets := without(c.allowed[v], settled)
	if tickets == none { // there is no solution
		tickets, once = lowest(c.allowed[v]), none
	}
	shared := union(twice, without(once, c.allowed[v]))
	alone, rivals := common(once, tickets), 0
	for i := range neighbours {
		f := &neighbours[i]
		for _, w := range [4]uint32{f[0], f[1], f[2], f.fourth()} {
			theirs := vertices[w].set
			rival := oneIf(meet(theirs, shared)) & oneIf(meet(theirs, tickets))
			alone, rivals = without(alone, times(theirs, rival)), rivals+int(rival)
		}
	}
	for c.order = c.order[:0]; ; {
		colour := c.pick(tickets)
		if tickets = without(tickets, colour); !meet(colour, alone) {
			if c.order, set = append(c.order, colour), union(set, colour); !meet(colour, once) || len(c.order) > rivals || tickets == none {
				break
			}
		} else if group := c.setWith(neighbours, colour); colour != lowest(group) {
			first := c.pick(group)
			second := c.pick(without(group, first))
			c.order, set = append(c.order, first, second), union(set, union(first, second))
			break
		}
	}
	if vertices[v] = (vertex[P]{set, times(set, oneIf(len(c.order) == 1))}); len(c.carried) > 0 {
		c.carry(v, neighbours)
	}
}

// setWith is the set of the one neighbour that may have a colour.
func (c *colourChain[P]) setWith(neighbours fours, colour P) (set P) {
	for i := range neighbours {
		f := &neighbours[i]
		for _, w := range [4]uint32{f[0], f[1], f[2], f.fourth()} {
			set = union(set, times(c.vertices[w].set, oneIf(meet(c.vertices[w].set, colour))))
		}
	}
	return set
}

func (c *colourChain[P]) carry(v int, neighbours fours) {
	taken := c.carriedAround(neighbours)
	for _, colour := range c.order {
		if !meet(colour, taken) {
			c.carried[v] = colour
			return
		}
	}
}

func (c *colourChain[P]) carriedAround(neighbours fours) (taken P) {
	for i := range neighbours {
		f := &neighbours[i]
		taken = union(union(union(union(taken, c.carried[f[0]]), c.carried[f[1]]), c.carried[f[2]]), c.carried[f.fourth()])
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
	for v := range c.allowed {
		set := c.vertices[v].set
		if len(c.carried) > 0 {
			set = c.carried[v]
		}
		b.SetLanes(int32(v), lanes, lowestColour(set))
	}
}
