package audit

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// state is a block of samples with what is needed to change one variable at a time.
// Clauses and other Count rules are tallied for all lanes at once; other rules are asked, most of them lane by lane.
type state struct {
	*block.Block
	problem *csp.Problem
	uses    csp.Uses

	present []bool  // by variable: the samples give it
	tested  []int32 // the shown variables that are present
	// movable is the tested variables whose neighbours are all tested: the samples tell their law given the rest.
	movable []int32
	// complete says that every shown variable is present.
	complete bool

	tallied, asked []int32 // the constraints whose variables are all present
	tallies        []tally // by constraint
	counters       []uint64
	values         [][block.Lanes]uint16 // by variable, if any constraint is asked
	seen           []int32
	keptPlanes     []uint64
}

// tally is the state of a Count constraint. For another rule, first is negative.
type tally struct {
	atMin, atMax uint64 // the lanes in which no literal may become false, or true
	// first and end place its counter of slack: the true literals above the minimum. Too few wrap round to above room.
	first, end  int32
	least, room int32
	capped      bool // too many true literals can fail it
}

func newTally(rule kinds.Count, width, first int32) tally {
	least := max(rule.Min, 0)
	return tally{
		first: first, end: first + int32(bits.Len32(uint32(width))),
		least: least, room: max(min(rule.Max, width), -1) - least, capped: rule.Max < width,
	}
}

func newState(p *csp.Problem, has func(v int32) bool) *state {
	s := &state{
		Block: block.New(block.LayoutOf(p)), problem: p, uses: csp.NewUses(p), complete: true,
		present: make([]bool, p.NumVars()), tallies: make([]tally, p.NumConstraints()),
	}
	for v := range int32(p.NumVars()) {
		if s.present[v] = has(v); s.isTested(v) {
			s.tested = append(s.tested, v)
		} else if p.Role(v) == csp.Shown {
			s.complete = false
		}
	}
	fixed := make([]bool, p.NumVars())
	var planes int32
	for c := range int32(p.NumConstraints()) {
		scope := p.Scope(c)
		if slices.ContainsFunc(scope, func(lit csp.Lit) bool { return !s.isTested(lit.Var()) }) {
			for _, lit := range scope {
				fixed[lit.Var()] = true
			}
			if slices.ContainsFunc(scope, func(lit csp.Lit) bool { return !s.present[lit.Var()] }) {
				continue
			}
		}
		if rule, isCount := p.Rule(c).(kinds.Count); isCount {
			s.tallied, s.tallies[c] = append(s.tallied, c), newTally(rule, int32(len(scope)), planes)
			planes = s.tallies[c].end
		} else {
			s.asked, s.tallies[c].first = append(s.asked, c), -1
		}
	}
	s.counters = make([]uint64, planes)
	if len(s.asked) > 0 {
		s.values = make([][block.Lanes]uint16, p.NumVars())
	}
	s.movable = slices.DeleteFunc(slices.Clone(s.tested), func(v int32) bool { return fixed[v] })
	return s
}

func (s *state) isTested(v int32) bool { return s.present[v] && s.problem.Role(v) == csp.Shown }

func (s *state) slack(t *tally) counter { return s.counters[t.first:t.end] }

// load takes in the block's new contents, and reports each constraint that fails with the lanes that it fails in.
func (s *state) load(fails func(c int32, lanes uint64)) {
	for _, c := range s.tallied {
		t := &s.tallies[c]
		slack := s.slack(t)
		slack.set(-t.least)
		for _, lit := range s.problem.Scope(c) {
			plane, _ := s.Span(lit.Var())
			t.atMin = slack.step(s.Planes[plane]^-uint64(lit.Sign()), 0)
		}
		if t.capped {
			t.atMax = slack.equal(t.room)
		}
		if lanes := s.Wanted & slack.above(t.room); lanes != 0 {
			fails(c, lanes)
		}
	}
	for v := range s.values {
		for lane := range block.EachLane(s.Wanted) {
			s.values[v][lane] = uint16(s.Get(int32(v), lane))
		}
	}
	for _, c := range s.asked {
		if lanes := s.ask(c, s.Wanted); lanes != 0 {
			fails(c, lanes)
		}
	}
}

// ask returns those of the lanes in which c fails.
func (s *state) ask(c int32, lanes uint64) (failing uint64) {
	rule, scope := s.problem.Rule(c), s.problem.Scope(c)
	if crowd, ok := rule.(kinds.Crowd); ok && int(crowd.T) == len(scope) && len(scope) > 0 {
		return s.allEqual(scope, lanes)
	}
	s.seen = slices.Grow(s.seen[:0], len(scope))[:len(scope)]
	for lane := range block.EachLane(lanes) {
		for position, lit := range scope {
			s.seen[position] = int32(s.values[lit.Var()][lane]) ^ lit.Sign()
		}
		if !rule.Holds(s.seen) {
			failing |= 1 << lane
		}
	}
	return failing
}

// allEqual is the failure of a colouring's constraint, in all lanes at once.
func (s *state) allEqual(scope []csp.Lit, lanes uint64) uint64 {
	first := s.PlanesOf(scope[0].Var())
	for _, lit := range scope[1:] {
		negated := -uint64(lit.Sign() ^ scope[0].Sign())
		for bit, plane := range s.PlanesOf(lit.Var()) {
			lanes &^= plane ^ first[bit] ^ negated
		}
	}
	return lanes
}

// allowed returns those of the lanes in which v may take the proposed value, which must differ from its own.
func (s *state) allowed(v int32, proposed counter, lanes uint64) uint64 {
	uses, now := s.uses.UsesOf(v), s.PlanesOf(v)[0]
	for _, use := range uses {
		t, holds := &s.tallies[use.Constraint()], now^-uint64(use.Sign())
		lanes &^= holds&t.atMin | ^holds&t.atMax
	}
	if s.values == nil {
		return lanes
	}
	kept, planes := s.values[v], s.PlanesOf(v)
	s.keptPlanes = append(s.keptPlanes[:0], planes...)
	copy(planes, proposed)
	s.unpack(v, proposed, lanes)
	for _, use := range uses {
		if c := use.Constraint(); s.tallies[c].first < 0 && lanes != 0 {
			lanes &^= s.ask(c, lanes)
		}
	}
	s.values[v] = kept
	copy(planes, s.keptPlanes)
	return lanes
}

func (s *state) unpack(v int32, value counter, lanes uint64) {
	for lane := range block.EachLane(lanes) {
		s.values[v][lane] = uint16(value.lane(lane))
	}
}

// flip gives v the proposed value wherever the constraints allow.
// If that was drawn from v's weights, the step is reversible for the target law.
func (s *state) flip(v int32, proposed counter) {
	planes := counter(s.PlanesOf(v))
	above, below := planes.compare(proposed)
	lanes := s.allowed(v, proposed, s.Wanted&(above|below))
	if lanes == 0 {
		return
	}
	if len(s.tallied) > 0 {
		s.retally(v, lanes, planes[0])
	}
	for bit := range planes {
		planes[bit] = planes[bit]&^lanes | proposed[bit]&lanes
	}
	if s.values != nil {
		s.unpack(v, proposed, lanes)
	}
}

// retally follows a two-valued variable that is about to change in these lanes.
func (s *state) retally(v int32, lanes, now uint64) {
	tallies, counters := s.tallies, s.counters
	for _, use := range s.uses.UsesOf(v) {
		if t := &tallies[use.Constraint()]; t.first >= 0 {
			slack := counter(counters[t.first:t.end])
			if t.atMin = slack.step(lanes, now^-uint64(use.Sign())); t.capped {
				t.atMax = slack.equal(t.room)
			}
		}
	}
}

// sweep tries a flip of every movable variable, in the given order.
func (s *state) sweep(ctx context.Context, order iter.Seq2[int, int32], proposal *block.Block) {
	for i, v := range order {
		if i%256 == 0 {
			stopIfCancelled(ctx)
		}
		s.flip(v, proposal.PlanesOf(v))
	}
}
