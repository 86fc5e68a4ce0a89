package preprocess

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/sat"
)

// mergeEquivalents replaces the literals on each cycle of implications by the one of greatest role.
func (s *simplifier) mergeEquivalents() {
	merged := false
	sat.EachCycle(s.NumVars(), &s.Clauses, s.meter, func(cycle []cnf.Lit) {
		slices.Sort(cycle)
		best := cycle[0]
		for i, lit := range cycle[1:] {
			s.refuted = s.refuted || lit == cycle[i].Not()
			if s.Roles[lit.Var()] > s.Roles[best.Var()] {
				best = lit
			}
		}
		if s.refuted || cycle[0].Sign() == 1 { // each cycle has a mirror image
			return
		}
		for _, lit := range cycle {
			if lit != best {
				s.replace(lit, best)
			}
		}
		merged = true
	})
	if merged {
		s.rewrite()
	}
}
