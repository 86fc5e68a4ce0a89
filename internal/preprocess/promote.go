package preprocess

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/sat"
)

// promote turns the hidden variables that the counted ones define into counted ones. That leaves the count as it is,
// and frees the search to branch on them. By Padoa's theorem, a variable is defined if two copies of the formula
// that share the counted variables cannot disagree on it.
func (s *simplifier) promote() {
	twin := slices.Clone(s.alias)
	var hidden []int32
	for clause := range s.Clauses.All() {
		for _, lit := range clause {
			if v := lit.Var(); s.Roles[v] == cnf.Hidden && twin[v].Var() == v {
				twin[v], hidden = csp.Pos(int32(s.NumVars()+len(hidden))), append(hidden, v)
			}
		}
	}
	if len(hidden) == 0 {
		return
	}
	solver := sat.Load(s.NumVars()+len(hidden), &s.Clauses, s.meter)
	var copied []cnf.Lit
	for clause := range s.Clauses.All() {
		copied = copied[:0]
		for _, lit := range clause {
			copied = append(copied, twin[lit.Var()]^cnf.Lit(lit.Sign()))
		}
		if !slices.Equal(clause, copied) {
			solver.Add(copied...)
		}
	}
	slices.Sort(hidden)
	allowed := s.allowance(false)
	// Easy questions go first, since each variable found defined makes the next easier.
	for conflicts := 10; conflicts <= 10*questionConflicts; conflicts *= 4 {
		hidden = slices.DeleteFunc(hidden, func(v int32) bool {
			if !allowed() || solver.Refuted() {
				return true
			}
			answer := sat.Unsatisfiable
			if solver.Decide(csp.Pos(v)) {
				answer = solver.Try(twin[v].Not(), conflicts)
			}
			if solver.Backtrack(0); answer == sat.Unsatisfiable {
				s.Roles[v] = cnf.Counted
				solver.Add(csp.Neg(v), twin[v])
				solver.Add(csp.Pos(v), twin[v].Not())
			}
			return answer != sat.Unknown
		})
	}
}
