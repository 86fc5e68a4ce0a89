package simplify

import (
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// propagator fixes variables and removes values. Its tables are made when first needed.
type propagator struct {
	input *csp.Problem
	// output has the input's variables without hidden weights, and in the end the residual constraints.
	output *csp.Problem
	clock  *clock

	fixed fixings
	trail []int32 // the fixed variables, of which the first told have been passed on to their constraints
	told  int
	alive map[int32][]bool // for free variables that propagation has taken values from

	uses    *csp.Uses
	tallies []tally // by constraint, for the kinds that only count true literals
	status  []status
	queue   []int32
	// budget is the work left for revising. Propagation may stop anywhere, so it need not risk quadratic time.
	budget int
	idle   map[int32]bool // rules that have nothing to say while every value is possible
	views  views

	blame Conflict
}

type tally struct{ trues, falses int32 }

// status is what is known of a constraint.
type status uint8

const (
	queued    status = 1 << iota
	satisfied        // it holds for all the values left
	touched          // it must be built anew
)

func newPropagator(p *csp.Problem, clock *clock) *propagator {
	return &propagator{
		input: p, output: p.Derive(), clock: clock, budget: 200_000_000 + 100*p.NumLiterals(),
		alive: map[int32][]bool{}, idle: map[int32]bool{}, blame: Conflict{Var: None},
	}
}

// start propagates the domains and the constraints as they stand.
func (s *propagator) start() {
	s.clock.look()
	for v := int32(0); int(v) < s.input.NumVars() && !s.input.Plain(); v++ {
		s.clock.tick(1)
		s.checkDomain(v)
	}
	for c := range int32(s.input.NumConstraints()) {
		s.clock.tick(1)
		if width := len(s.input.Scope(c)); s.input.IsClause(c) && width > 1 {
			continue
		}
		if !s.checkTally(c, tally{}) {
			s.reviseFirst(c)
		}
	}
	s.settle()
}

func (s *propagator) checkDomain(v int32) {
	d := s.output.Domain(v)
	if d.Weights != nil && s.output.Role(v) == csp.Hidden {
		d = s.output.Reweighted(d, nil)
		s.output.SetDomain(v, d)
	}
	positive := func(prob float64) bool { return prob > 0 }
	if first := slices.IndexFunc(d.Prob, positive); first < 0 {
		s.conflict(v, None)
	} else if !slices.ContainsFunc(d.Prob[first+1:], positive) {
		s.fix(v, int32(first), None)
	}
}

// give applies the given values. If they are few, each is propagated in full, so that a conflict can be laid at its door.
func (s *propagator) give(given []Given) {
	s.blame.ByGiven = true
	for _, g := range given {
		s.blame.Var = g.Var
		s.fix(g.Var, g.Value, None)
		if s.tell(); len(given) <= 100 {
			s.settle()
		}
	}
	s.blame.Var = None
	s.settle()
}

func (s *propagator) conflict(v, c int32) {
	conflict := s.blame
	if conflict.Constraint = c; !conflict.ByGiven {
		conflict.Var = v
	}
	abort.With(&conflict)
}

// possible says that v may still take a value.
func (s *propagator) possible(v, value int32) bool {
	if pin := s.fixed.of(v); pin != csp.Free {
		return pin == value
	}
	d := s.output.Domain(v)
	if d.Size() > 2 && s.alive[v] != nil {
		return s.alive[v][value]
	}
	return d.Prob[value] > 0
}

// fix gives v a value, because of a constraint or of None.
func (s *propagator) fix(v, value, cause int32) {
	if !s.possible(v, value) {
		s.conflict(v, cause)
	}
	if s.fixed == nil {
		s.fixed = make(fixings, s.input.NumVars())
	}
	if s.fixed[v] == 0 {
		s.fixed[v], s.trail = value+1, append(s.trail, v)
		delete(s.alive, v)
	}
}

func (s *propagator) usesOf(v int32) []csp.Use {
	if s.input.NumLiterals() == 0 {
		return nil
	}
	if s.uses == nil {
		uses := csp.NewUses(s.input)
		s.uses, s.tallies = &uses, make([]tally, s.input.NumConstraints())
	}
	return s.uses.UsesOf(v)
}

func (s *propagator) mark(c int32, flags status) {
	if s.status == nil {
		s.status = make([]status, s.input.NumConstraints())
	}
	s.status[c] |= flags
}

func (s *propagator) has(c int32, flags status) bool {
	return s.status != nil && s.status[c]&flags != 0
}

func (s *propagator) enqueue(c int32) {
	if !s.has(c, queued|satisfied) {
		s.mark(c, queued)
		s.queue = append(s.queue, c)
	}
}

// settle propagates until nothing more follows, the cheap kinds first.
func (s *propagator) settle() {
	for s.tell(); len(s.queue) > 0 && s.budget > 0; s.tell() {
		c := s.queue[0]
		s.queue, s.status[c] = s.queue[1:], s.status[c]&^queued
		s.revise(c)
	}
}

// tell passes the newly fixed variables on to their constraints.
func (s *propagator) tell() {
	for ; s.told < len(s.trail); s.told++ {
		v := s.trail[s.told]
		for _, use := range s.usesOf(v) {
			s.clock.tick(1)
			c := use.Constraint()
			if s.has(c, satisfied) {
				continue
			}
			s.mark(c, touched)
			if s.fixed.of(v) != use.Sign() {
				s.tallies[c].trues++
			} else {
				s.tallies[c].falses++
			}
			if !s.checkTally(c, s.tallies[c]) {
				s.enqueue(c)
			}
		}
	}
}

// checkTally propagates a Count or a Parity, and says whether c is one.
func (s *propagator) checkTally(c int32, t tally) bool {
	scope := s.input.Scope(c)
	most := int32(len(scope)) - t.falses
	switch rule := s.input.Rule(c).(type) {
	case kinds.Count:
		switch {
		case t.trues > rule.Max || most < rule.Min || rule.Min > rule.Max:
			s.conflict(None, c)
		case t.trues >= rule.Min && most <= rule.Max:
			s.mark(c, satisfied)
		case most == rule.Min:
			s.fixRest(c, 1)
		case t.trues == rule.Max:
			s.fixRest(c, 0)
		}
	case kinds.Parity:
		if most-t.trues <= 1 {
			s.fixRest(c, 1-t.trues&1)
		}
	default:
		return false
	}
	return true
}

// fixRest gives all of c's free literals one truth value, which settles c.
// The tally may lag behind the fixed variables, so the result is checked.
func (s *propagator) fixRest(c, truth int32) {
	for _, lit := range s.input.Scope(c) {
		if s.fixed.of(lit.Var()) == csp.Free {
			s.fix(lit.Var(), truth^lit.Sign(), c)
		}
	}
	if !s.input.Rule(c).Holds(s.pins(c)) {
		s.conflict(None, c)
	}
	s.mark(c, satisfied)
}

// pins is the fixed values as c's rule sees them, good until the next call.
func (s *propagator) pins(c int32) []int32 {
	pins := s.views.pins[:0]
	for _, lit := range s.input.Scope(c) {
		pin := s.fixed.of(lit.Var())
		if pin != csp.Free {
			pin ^= lit.Sign()
		}
		pins = append(pins, pin)
	}
	s.views.pins = pins
	return pins
}
