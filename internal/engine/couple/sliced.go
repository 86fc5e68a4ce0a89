package couple

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/lanes"
	"github.com/evenly/evenly/internal/meter"
)

// sliced is the model of a problem whose variables all have two values. A chain draws a whole block.
type sliced struct {
	*csp.Problem
	// These list, for each literal, what its being false may break: clauses of two literals, by their other one,
	// longer clauses, and the other constraints.
	partners, clauses, others lists
	diagrams                  []*csp.Diagram // by constraint, for those that are not counts
	fair, sided               bool
	cost                      int
}

// newSliced returns nil if a variable has other than two values, or a constraint has no thin diagram.
func newSliced(p *csp.Problem, m *meter.Meter) model {
	s := &sliced{Problem: p, fair: true, cost: p.NumVars()}
	for v := range int32(p.NumVars()) {
		if p.Domain(v).Size() != 2 {
			return nil
		}
		if !p.Domain(v).Uniform {
			s.fair, s.cost = false, s.cost+6
		}
	}
	diagrams, squaredWidths := newDiagrams(p, m), 0
	for c := range int32(p.NumConstraints()) {
		width := len(p.Scope(c))
		switch _, counts := p.Rule(c).(kinds.Count); {
		case p.IsClause(c) && width == 2:
			s.cost += 2
		case p.IsClause(c):
			squaredWidths += width * width
		case counts:
			s.cost += width * (width + 6)
		default:
			if s.diagrams == nil {
				s.diagrams = make([]*csp.Diagram, p.NumConstraints())
			}
			if s.diagrams[c] = diagrams.of(c); s.diagrams[c] == nil {
				return nil
			}
			s.cost += width * (4*width + s.diagrams[c].NumEdges())
		}
	}
	m.Spend(4 * p.NumLiterals())
	s.partners, s.clauses, s.others = newLists(2*p.NumVars(), s.eachPartner), newLists(2*p.NumVars(), s.eachClause), newLists(2*p.NumVars(), s.eachOther)
	if s.sided = worthSides(&s.clauses, squaredWidths); s.sided {
		s.cost += 3 * len(s.clauses.items)
	} else {
		s.cost += squaredWidths - len(s.clauses.items)
	}
	return s
}

func (s *sliced) eachPartner(add func(list, item int32)) {
	for c := range int32(s.NumConstraints()) {
		if scope := s.Scope(c); len(scope) == 2 && s.IsClause(c) {
			add(int32(scope[0]), int32(scope[1]))
			add(int32(scope[1]), int32(scope[0]))
		}
	}
}

func (s *sliced) eachClause(add func(list, item int32)) {
	for c := range int32(s.NumConstraints()) {
		if scope := s.Scope(c); len(scope) != 2 && s.IsClause(c) {
			for _, lit := range scope {
				add(int32(lit), c)
			}
		}
	}
}

func (s *sliced) eachOther(add func(list, item int32)) {
	for c := range int32(s.NumConstraints()) {
		if s.IsClause(c) {
			continue
		}
		rule, counts := s.Rule(c).(kinds.Count)
		for _, lit := range s.Scope(c) {
			if add(int32(lit), c); !counts || int(rule.Max) < len(s.Scope(c)) {
				add(int32(lit.Not()), c)
			}
		}
	}
}

func (s *sliced) lanes() int { return block.Lanes }
func (s *sliced) steps() int { return s.cost }

func (s *sliced) newChain() chain {
	c := &slicedChain{sliced: s, can: hugepage.Zeros[uint64](2 * s.NumVars())}
	if s.sided {
		c.sides = &sides{&s.clauses, hugepage.Zeros[verdict](s.NumConstraints()), hugepage.Zeros[verdict](len(s.clauses.items))}
	}
	return c
}

type slicedChain struct {
	*sliced
	// can has, for each literal, the lanes in which it may be true.
	can     []uint64
	sides   *sides // nil if clauses are read in full
	scratch [2][]uint64
}

func (c *slicedChain) open() {
	for lit := range c.can {
		if c.can[lit] = ^uint64(0); !c.fair && c.Domain(int32(lit >> 1)).Prob[1-lit&1] == 0 {
			c.can[lit] = 0
		}
	}
}

// sweep gives each variable a drawn value if that is allowed, and otherwise the other. What it draws does not depend on the sets,
// so one stream serves.
func (c *slicedChain) sweep(seed coin.Seed, _ bool) {
	rng, can := seed.Stream(), c.can
	onlyPartners := len(c.clauses.items)+len(c.others.items) == 0
	if c.sides != nil {
		c.sides.begin(can)
	}
	for v := range int32(len(can) / 2) {
		if c.sides != nil && v > 0 {
			c.sides.pass(v-1, can)
		}
		var drawn uint64
		if c.fair || c.Domain(v).Uniform {
			drawn = rng.Uint64()
		} else if prob := c.Domain(v).Prob; prob[0] > 0 && prob[1] > 0 {
			drawn = block.DrawBiased(prob, &rng)
		} else {
			continue
		}
		yes, no := csp.Pos(v), csp.Neg(v)
		mayBeYes, mayBeNo := can[yes], can[no]
		maybeYes, surelyYes := neededByPartners(can, c.partners.of(int32(yes)))
		maybeNo, surelyNo := neededByPartners(can, c.partners.of(int32(no)))
		if !onlyPartners {
			maybeYes, surelyYes = c.needed(yes, maybeYes, surelyYes)
			maybeNo, surelyNo = c.needed(no, maybeNo, surelyNo)
		}
		// A solution has a value that is needed already. Only where there is none could the set be empty, so that is prevented.
		can[yes] = (drawn | maybeYes&mayBeYes) &^ surelyNo
		can[no] = (^drawn|maybeNo&mayBeNo)&^surelyYes | ^can[yes]
	}
}

// neededByPartners gives the lanes in which some of the literals may be false, and those in which some surely is.
func neededByPartners(can []uint64, partners []int32) (maybe, surely uint64) {
	for _, lit := range partners {
		maybe, surely = maybe|can[lit^1], surely|^can[lit]
	}
	return maybe, surely
}

// needed adds the lanes in which a wider constraint may fail, or surely does, if the literal is false. It overwrites its set.
func (c *slicedChain) needed(lit csp.Lit, maybe, surely uint64) (uint64, uint64) {
	can := c.can
	can[lit], can[lit.Not()] = 0, ^uint64(0)
	if c.sides != nil {
		maybe, surely = c.sides.needed(lit, maybe, surely)
	} else {
		maybe, surely = c.neededByClauses(lit, maybe, surely)
	}
	for _, other := range c.others.of(int32(lit)) {
		var mayFail, mayHold uint64
		if rule, counts := c.Rule(other).(kinds.Count); counts {
			mayFail, mayHold = c.count(rule, c.Scope(other), lit)
		} else {
			mayFail, mayHold = c.walk(c.diagrams[other], c.Scope(other))
		}
		maybe, surely = maybe|mayFail, surely|^mayHold
	}
	return maybe, surely
}

func (c *slicedChain) neededByClauses(lit csp.Lit, maybe, surely uint64) (uint64, uint64) {
	can := c.can
	lits, ends := c.Flat()
	for _, clause := range c.clauses.of(int32(lit)) {
		mayFail, mayHold := ^uint64(0), uint64(0)
		for _, other := range lits[ends[clause]:ends[clause+1]] {
			mayFail, mayHold = mayFail&can[other^1], mayHold|can[other]
		}
		maybe, surely = maybe|mayFail, surely|^mayHold
	}
	return maybe, surely
}

// count compares a bound with the literals that may be true, and with those that surely are.
// A solution can only pass the lower bound as a literal of the scope falls, and the upper as one rises.
func (c *slicedChain) count(rule kinds.Count, scope []csp.Lit, falling csp.Lit) (mayFail, mayHold uint64) {
	possible, certain, lower := c.scratch[0][:0], c.scratch[1][:0], false
	for _, lit := range scope {
		possible, certain, lower = append(possible, c.can[lit]), append(certain, ^c.can[lit^1]), lower || lit == falling
	}
	if c.scratch = [2][]uint64{possible, certain}; lower {
		return ^atLeast(certain, rule.Min), atLeast(possible, rule.Min)
	}
	return atLeast(possible, rule.Max+1), ^atLeast(certain, rule.Max+1)
}

func atLeast(truths []uint64, least int32) (enough uint64) {
	if least < 8 {
		enough, _ = lanes.FewTrue(truths, least)
	} else {
		enough, _ = lanes.CountWithin(truths, kinds.Count{Min: least, Max: kinds.Unbounded})
	}
	return enough
}

// walk sends each lane down every edge that its sets allow. The two verdicts, which are negative, take the first two places.
func (c *slicedChain) walk(d *csp.Diagram, scope []csp.Lit) (mayFail, mayHold uint64) {
	at, next := append(c.scratch[0][:0], 0, 0, 0), c.scratch[1]
	at[d.Root+2] = ^uint64(0)
	for position, lit := range scope {
		next = append(next[:0], at[0], at[1])
		if position+1 < len(scope) {
			next = append(next, make([]uint64, len(d.Next[position+1])/2)...)
		}
		for edge, target := range d.Next[position] {
			next[target+2] |= at[edge>>1+2] & c.can[lit^csp.Lit(^edge&1)]
		}
		at, next = next, at
	}
	c.scratch = [2][]uint64{at, next}
	return at[0], at[1]
}

func (c *slicedChain) unsettled(lanes uint64) (open int) {
	for can := c.can; len(can) >= 2; can = can[2:] {
		open += bits.OnesCount64(can[0] & can[1] & lanes)
	}
	return open
}

func (c *slicedChain) write(b *block.Block, _ uint64) {
	for v := range b.Planes {
		b.Planes[v] = c.can[2*v]
	}
}
