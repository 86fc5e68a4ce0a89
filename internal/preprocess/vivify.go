package preprocess

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/sat"
)

// vivify takes each clause out and assumes it false, literal by literal. If propagation refutes that, the others imply
// the clause and it stays out. Otherwise it goes back without the literals that propagation made false.
func (s *simplifier) vivify() {
	solver := sat.New(s.NumVars(), s.meter)
	solver.Reserve(&s.Clauses)
	handles, order := make([]sat.Handle, s.Clauses.Len()), make([]int32, s.Clauses.Len())
	for c := range handles {
		handles[c], order[c] = solver.Add(s.Clauses.At(c)...), int32(c)
	}
	s.meter.Spend(4 * len(order))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(len(s.Clauses.At(int(b))), len(s.Clauses.At(int(a)))) })
	kept, allowed := s.Clauses.Emptied(), s.allowance(s.thorough)
	for _, c := range order {
		clause := s.Clauses.At(int(c))
		if !allowed() || solver.Refuted() {
			kept.Append(clause...)
			continue
		}
		solver.Remove(handles[c])
		if shorter, needed := shorten(solver, clause); needed {
			solver.Add(shorter...)
			kept.Append(shorter...)
		}
	}
	s.Clauses, s.refuted = kept, solver.Refuted()
	s.fix(solver.Trail())
}

// shorten returns the literals that a clause needs, unless the solver's clauses imply it.
// An implied unit is kept, so that its variable is fixed.
func shorten(solver *sat.Solver, clause []cnf.Lit) (shorter []cnf.Lit, needed bool) {
	defer solver.Backtrack(0)
	shorter = clause[:0]
	for _, lit := range clause {
		if solver.Values()[lit] == sat.Falsified {
			continue
		}
		satisfied := solver.Values()[lit] == sat.Satisfied
		if shorter = append(shorter, lit); satisfied || !solver.Decide(lit.Not()) {
			return shorter, !satisfied && len(shorter) == 1
		}
	}
	return shorter, true
}
