package support

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

const (
	backboneSteps     = 300 // for each literal of the formula
	backboneConflicts = 30  // for one question
)

// backbone finds literals that are true in every solution, and asks first about some variables.
// It may instead show that there is no solution.
func (f *formula) backbone(first []int32, m *meter.Meter) (lits []cnf.Lit, possible bool) {
	solver, end := sat.Load(f.numVars(), &f.clauses, m), m.Spent()+backboneSteps*int64(f.clauses.Size())
	answer := sat.Unknown
	for answer == sat.Unknown && m.Spent() <= end {
		answer = solver.Solve(backboneConflicts)
	}
	varies := make([]bool, f.numVars())
	for _, v := range slices.Concat(first, f.cells(inner)) {
		if answer != sat.Satisfiable || m.Spent() > end {
			break
		}
		lit := solver.Model(v)
		if varies[v] || solver.Values()[lit] != sat.Unassigned {
			continue
		}
		flips := solver.Try(lit.Not(), backboneConflicts)
		solver.Backtrack(0)
		switch flips {
		case sat.Unsatisfiable:
			solver.Add(lit)
		case sat.Satisfiable:
			for _, flipped := range solver.Flipped() {
				varies[flipped] = true
			}
		}
	}
	return solver.Trail()[1:], !solver.Refuted()
}
