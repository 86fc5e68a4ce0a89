package preprocess

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/sat"
)

// mayBeDefined rules out a variable next to a hidden one, whose value no sample has,
// and one that can be flipped in the oracle's model.
func (e *eliminator) mayBeDefined(v int32, clauses []int32) bool {
	pinned := e.oracle == nil
	for _, c := range clauses {
		clause := e.clause(c)
		e.meter.Spend(len(clause))
		if slices.ContainsFunc(clause, func(lit cnf.Lit) bool { return e.Roles[lit.Var()] == cnf.Hidden }) {
			return false
		}
		pinned = pinned || !slices.ContainsFunc(clause, func(lit cnf.Lit) bool {
			return lit.Var() != v && e.oracle.Model(lit.Var()) == lit
		})
	}
	e.spared[v] = !pinned
	return pinned
}

// defined says that no solution satisfies all of v's clauses without v. The oracle need not hear of eliminations:
// its formula has the same solutions, once the eliminated variables are ignored.
func (e *eliminator) defined(v int32, clauses []int32) bool {
	if e.oracle == nil {
		e.oracle = sat.Load(2*e.NumVars(), &e.Clauses, e.meter)
		e.oracle.Solve(sat.NoLimit)
	}
	// Each variable is asked about at most once, under a switch of its own.
	asked := csp.Pos(int32(e.NumVars()) + v)
	for _, c := range clauses {
		e.oracle.Add(e.without(asked.Not(), c, v)...)
	}
	answer := e.oracle.Try(asked, questionConflicts)
	e.oracle.Backtrack(0)
	e.oracle.Add(asked.Not())
	e.spared[v] = answer != sat.Unsatisfiable
	return !e.spared[v]
}
