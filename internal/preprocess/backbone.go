package preprocess

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/sat"
)

// questionConflicts is how many conflicts one question about a variable is worth.
const questionConflicts = 300

// fixBackbone finds the literals that are true in every model. Each model found on the way clears all the variables that it flips.
func (s *simplifier) fixBackbone() {
	solver := sat.Load(s.NumVars(), &s.Clauses, s.meter)
	if solver.Solve(sat.NoLimit) == sat.Unsatisfiable {
		s.refuted = true
		return
	}
	if slices.Max(s.Roles) == cnf.Hidden { // nothing but the answer is wanted
		s.Clauses.Clear()
		return
	}
	varies, allowed := make([]bool, s.NumVars()), s.allowance(false)
	for v := int32(1); int(v) < s.NumVars() && allowed(); v++ {
		lit := solver.Model(v)
		if varies[v] || solver.Values()[lit] != sat.Unassigned {
			continue
		}
		answer := solver.Try(lit.Not(), questionConflicts)
		solver.Backtrack(0)
		switch answer {
		case sat.Unsatisfiable:
			solver.Add(lit)
		case sat.Satisfiable:
			for _, flipped := range solver.Flipped() {
				varies[flipped] = true
			}
		}
	}
	s.fix(solver.Trail())
}
