package simplify

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// views is reusable memory for showing a rule its scope.
type views struct {
	pins  []int32
	alive [][]bool
	flags []bool
}

// reviseFirst is a constraint's first revision. Most share their rule with one that has already shown it to be idle.
func (s *propagator) reviseFirst(c int32) {
	scope, id := s.input.Scope(c), s.input.RuleID(c)
	if crowd, ok := s.input.Rule(c).(kinds.Crowd); ok {
		if 2*int(crowd.T) <= len(scope) && !crowd.HasOdds(s.output.LitDomains(nil, scope)) {
			s.mark(c, touched)
		}
		if crowd.T > 1 && int(crowd.T) <= len(scope) {
			return
		}
		id = None // a Crowd takes any width, so one use of it says nothing of another
	}
	whole := id != None && !slices.ContainsFunc(scope, func(lit csp.Lit) bool {
		return s.fixed.of(lit.Var()) != csp.Free || s.alive[lit.Var()] != nil || slices.Contains(s.output.Domain(lit.Var()).Prob, 0)
	})
	if whole && s.idle[id] && len(scope) > 1 {
		return
	}
	if changed := s.revise(c); whole && !changed {
		s.idle[id] = true
	}
}

// revise takes from c's variables the values that its rule has no use for, and says whether it learnt anything.
func (s *propagator) revise(c int32) (changed bool) {
	if s.has(c, satisfied) {
		return false
	}
	rule, pins := s.input.Rule(c), s.pins(c)
	first := slices.Index(pins, csp.Free)
	narrower, narrows := rule.(rules.Narrower)
	unary := first >= 0 && !slices.Contains(pins[first+1:], csp.Free)
	s.spend(len(pins))
	verdict := rules.Undecided
	switch {
	case first < 0:
		verdict = rules.Verdict(rule.Holds(pins))
	case unary:
		alive := s.view(s.input.Scope(c)[first : first+1])[0]
		for value := range alive {
			pins[first] = int32(value)
			alive[value] = alive[value] && rule.Holds(pins)
		}
		s.spend(len(alive) * len(pins))
		s.keep(s.input.Scope(c)[first], alive, c)
		verdict = rules.Holds
	case narrows:
		alive := s.view(s.input.Scope(c))
		if diagram, ok := rule.(*csp.Diagram); ok {
			s.spend(diagram.NumEdges())
		}
		if verdict = narrower.Narrow(alive); verdict != rules.Fails {
			for position, lit := range s.input.Scope(c) {
				changed = s.keep(lit, alive[position], c) || changed
			}
		}
	}
	if verdict == rules.Fails {
		s.conflict(None, c)
	} else if verdict == rules.Holds {
		s.mark(c, satisfied)
	}
	return changed || verdict == rules.Holds
}

func (s *propagator) spend(work int) {
	s.budget -= work
	s.clock.tick(work)
}

// view is the possible values of each literal as a rule sees them, good until the next call.
func (s *propagator) view(scope []csp.Lit) [][]bool {
	total := 0
	for _, lit := range scope {
		total += s.output.Domain(lit.Var()).Size()
	}
	s.spend(total)
	s.views.flags, s.views.alive = slices.Grow(s.views.flags[:0], total), s.views.alive[:0]
	flags := s.views.flags[:total]
	for _, lit := range scope {
		alive := flags[:s.output.Domain(lit.Var()).Size()]
		s.copyPossible(alive, lit)
		s.views.alive, flags = append(s.views.alive, alive), flags[len(alive):]
	}
	return s.views.alive
}

func (s *propagator) copyPossible(alive []bool, lit csp.Lit) {
	if pin := s.fixed.of(lit.Var()); pin != csp.Free {
		clear(alive)
		alive[pin^lit.Sign()] = true
	} else if copy(alive, s.alive[lit.Var()]) == 0 {
		for value, prob := range s.output.Domain(lit.Var()).Prob {
			alive[value^int(lit.Sign())] = prob > 0
		}
	}
}

// keep leaves a literal only these of its possible values, because of c, and says whether that took any away.
func (s *propagator) keep(lit csp.Lit, alive []bool, c int32) bool {
	v, first := lit.Var(), slices.Index(alive, true)
	if first < 0 {
		s.conflict(v, c)
	}
	if !slices.Contains(alive[first+1:], true) {
		free := s.fixed.of(v) == csp.Free
		s.fix(v, int32(first)^lit.Sign(), c)
		return free
	}
	before := make([]bool, len(alive))
	if s.copyPossible(before, lit); slices.Equal(before, alive) {
		return false
	}
	copy(before, alive)
	s.alive[v] = before
	for _, use := range s.usesOf(v) {
		s.spend(1)
		s.mark(use.Constraint(), touched)
		s.enqueue(use.Constraint())
	}
	return true
}
