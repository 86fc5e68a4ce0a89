package direct

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// asked is a rule that can only be evaluated, which is done once all but one of its positions have values.
// The other constraints may leave a search far fewer tuples than a diagram would have to try.
type asked struct{ csp.Rule }

func askable(p *csp.Problem, c int32) bool {
	const mostTuples = 1 << 32
	if !kinds.Opaque(p.Rule(c)) {
		return false
	}
	tuples := 1.0
	for _, d := range p.ScopeDomains(nil, c) {
		tuples *= float64(d.Size())
	}
	return tuples <= mostTuples
}

func (asked) begin(*residue) {}

func (asked) take(*residue, int32, int32) {}

func (a asked) revise(s *state, c int32, r *residue) bool {
	const stepsPerPosition = 8
	scope, open := s.problem.Scope(c), 0
	s.meter.Spend(2 * len(scope))
	s.asked, r.key = csp.Gather(s.asked[:0], scope, s.values), keyOf(c, -1)
	for position, value := range s.asked {
		if value == csp.Free {
			open = position
		} else {
			r.key.Add(keyOf(c, int64(position)<<32|int64(value)))
		}
	}
	if r.open != 1 {
		return r.open > 1 || a.Holds(s.asked)
	}
	return s.keep(scope[open], func(value int32) bool {
		s.meter.Spend(stepsPerPosition * len(scope))
		s.asked[open] = value
		return a.Holds(s.asked)
	})
}
