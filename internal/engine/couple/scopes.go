package couple

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

// mostCases bounds the lists of allowed tuples that one update considers. With more it does nothing, which also keeps the law.
const mostCases = 1 << 9

// scopeChain redraws a constraint's whole scope at once, and holds a set of tuples for each constraint. So it knows
// that of six variables at most two are true, which sets of values forget. As in a colourChain the sets decide how random
// numbers are used, so each epoch starts with full sets, and a solution that is already known is carried beside them.
type scopeChain struct {
	*scopes
	sets    []tuples // by constraint
	carried []tuples // empty until an epoch has closed
	loose   []int32  // the values of the variables in no constraint

	cases, further []tuples
	seen           caseFilter
	caseSteps      int
	// order is the positions of the update under way, and uniforms their random numbers.
	order    []int
	uniforms [mostWidth]float64
	forks    []fork // the same, if the table has such
}

func (s *scopes) newChain() chain {
	return &scopeChain{scopes: s, sets: make([]tuples, len(s.tables)), loose: make([]int32, len(s.unused))}
}

func (c *scopeChain) open() {
	c.carried = c.carried[:0]
	c.fill()
}

func (c *scopeChain) fill() {
	for i, t := range c.tables {
		c.sets[i] = t.all
	}
}

func (c *scopeChain) sweep(seed coin.Seed, first bool) {
	if first {
		if len(c.carried) == 0 && c.unsettled(1) == 0 {
			c.carried = append(c.carried, c.sets...)
		}
		c.fill()
	}
	rng := seed.Stream()
	for i, t := range c.tables {
		links := c.links[c.linkEnds[i]:c.linkEnds[i+1]]
		unsure, few := c.listCases(c.sets, i, links)
		if !few {
			continue
		}
		// The positions whose values may be forbidden go first. The others then differ only by the room that those leave.
		c.order = c.order[:0]
		for _, positions := range [2]uint16{unsure, ^unsure & (1<<len(t.having) - 1)} {
			for ; positions != 0; positions &= positions - 1 {
				c.order = append(c.order, bits.TrailingZeros16(positions))
			}
		}
		for position := range t.having {
			c.uniforms[position] = rng.Float64()
		}
		c.forks = t.appendForks(c.forks[:0], c.order, &c.uniforms)
		if c.redraw(c.sets, i, links); len(c.carried) > 0 {
			c.listCases(c.carried, i, links)
			c.redraw(c.carried, i, links)
		}
	}
	for i, v := range c.unused {
		c.loose[i] = c.Domain(v).Draw(&rng)
	}
}

// listCases finds each list of tuples that the neighbours may allow a constraint. In any run the list has the present tuple.
func (c *scopeChain) listCases(sets []tuples, i int, links []link) (unsure uint16, few bool) {
	own, sure := sets[i], c.tables[i].all
	c.cases = append(c.cases[:0], sure)
	for _, l := range links {
		theirs := sets[l.other]
		if first := theirs.first(); theirs&^l.alike[first] == 0 {
			sure &= l.allows[first]
			continue
		}
		c.seen.clear()
		c.further = c.further[:0]
		possible := 0
		for ; theirs != 0; theirs &^= l.alike[theirs.first()] {
			allows := l.allows[theirs.first()]
			if allows&own == 0 {
				continue
			}
			possible, c.caseSteps = possible+1, c.caseSteps+2*len(c.cases)
			for _, allowed := range c.cases {
				if allowed &= allows & sure; allowed&own != 0 && c.seen.isNew(allowed) {
					c.further = append(c.further, allowed)
				}
			}
		}
		if c.cases, c.further = c.further, c.cases; len(c.cases) > mostCases {
			return 0, false
		} else if possible > 1 {
			unsure |= l.positions
		}
	}
	for k := range c.cases {
		c.cases[k] &= sure
	}
	return unsure, true
}

// redraw draws a tuple in each case, and tells the neighbours. A set would come out empty only if there is no solution.
func (c *scopeChain) redraw(sets []tuples, i int, links []link) {
	var drawn tuples
	c.caseSteps += len(c.cases) * len(c.order) * (2 + len(c.tables[i].classes))
	for _, allowed := range c.cases {
		if allowed&sets[i] == 0 {
			continue
		} else if len(c.forks) > 0 {
			drawn |= drawByForks(allowed, c.forks)
		} else {
			drawn |= c.tables[i].draw(allowed, c.order, &c.uniforms)
		}
	}
	if drawn == 0 {
		return
	}
	sets[i] = drawn
	for _, l := range links {
		var kept, agreeing tuples
		for theirs := sets[l.other]; theirs != 0; theirs &^= kept {
			kept |= l.sameRest[theirs.first()]
		}
		for own := drawn; own != 0; own &^= l.sameShared[own.first()] {
			agreeing |= l.agree[own.first()]
		}
		if kept&agreeing != 0 {
			sets[l.other] = kept & agreeing
		}
	}
}

// draw picks one of the allowed tuples by its weight, a position at a time, so that like lists give like tuples.
func (t *table) draw(allowed tuples, order []int, uniforms *[mostWidth]float64) tuples {
	total := t.mass(allowed)
	for _, position := range order {
		if allowed.single() {
			break
		}
		left, from := uniforms[position]*total, allowed
		for _, having := range t.having[position] {
			if from&having != 0 {
				allowed, total = from&having, t.mass(from&having)
				if left -= total; left < 0 {
					break
				}
			}
		}
	}
	return allowed
}

// fork is a position with two values: the tuples that have the first, and a random number of 53 bits.
type fork struct {
	first   tuples
	uniform uint64
}

// appendForks adds none unless all tuples weigh the same, and no position has more than two values.
func (t *table) appendForks(forks []fork, order []int, uniforms *[mostWidth]float64) []fork {
	for _, position := range order {
		if len(t.classes) > 1 || len(t.having[position]) > 2 {
			return forks[:0]
		}
		forks = append(forks, fork{t.having[position][0], uint64(int64(uniforms[position] * 0x1p53))})
	}
	return forks
}

// drawByForks is draw in integers, and with no branch to mispredict.
func drawByForks(allowed tuples, forks []fork) tuples {
	total := uint64(bits.OnesCount64(uint64(allowed)))
	for _, f := range forks {
		first := uint64(bits.OnesCount64(uint64(allowed & f.first)))
		second := uint64(int64(first<<53-1-f.uniform*total) >> 63) // all ones or none
		allowed, total = allowed&(f.first^tuples(second)), (total-first)&second|first&^second
	}
	return allowed
}

func (t *table) mass(set tuples) (mass float64) {
	for _, class := range t.classes {
		mass += float64(float64(bits.OnesCount64(uint64(set&class.tuples))) * class.weight)
	}
	return mass
}

func (c *scopeChain) furtherSteps() (steps int) {
	steps, c.caseSteps = c.caseSteps, 0
	return steps
}

func (c *scopeChain) unsettled(uint64) (open int) {
	if len(c.carried) > 0 {
		return 0
	}
	some := false
	for i, set := range c.sets {
		if set.single() {
			continue
		}
		some = true
		for position := range block.EachLane(uint64(c.homes[i])) {
			if t := c.tables[i]; set&^t.having[position][t.values[set.first()][position]] != 0 {
				open++
			}
		}
	}
	if some {
		return max(open, 1)
	}
	return 0
}

func (c *scopeChain) write(b *block.Block, lanes uint64) {
	sets := c.sets
	if len(c.carried) > 0 {
		sets = c.carried
	}
	for i, set := range sets {
		scope := c.Scope(int32(i))
		for position := range block.EachLane(uint64(c.homes[i])) {
			b.SetLanes(scope[position].Var(), lanes, c.tables[i].values[set.first()][position]^scope[position].Sign())
		}
	}
	for i, v := range c.unused {
		b.SetLanes(v, lanes, c.loose[i])
	}
}

// caseFilter drops most repeats. One that it lets through costs only time.
type caseFilter struct {
	round uint64
	slots [2 * mostCases]struct {
		set   tuples
		round uint64
	}
}

// clear empties it. What it answers afterwards does not depend on what it held.
func (f *caseFilter) clear() { f.round++ }

func (f *caseFilter) isNew(set tuples) bool {
	slot := &f.slots[coin.Scramble(uint64(set))%uint64(len(f.slots))]
	if slot.set == set && slot.round == f.round {
		return false
	}
	slot.set, slot.round = set, f.round
	return true
}
