package support

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// reduceRounds bounds the passes of reduce. An equivalence that they leave is found as a gate.
const reduceRounds = 8

// reduce removes fixed and equivalent variables. It returns false if that shows that there is no solution.
func (f *formula) reduce(m *meter.Meter) bool {
	for round, progress := 0, true; ; round++ {
		if !f.propagate(m) {
			return false
		} else if !progress || round == reduceRounds {
			break
		}
		merged := f.mergeEquivalents(m)
		progress = f.findUnits(m) || merged
	}
	for v := range int32(f.numVars()) {
		if group := f.groups[v]; group != nil && group[0] == v {
			left := slices.DeleteFunc(slices.Clone(group), func(u int32) bool { return f.roles[u] == gone })
			for _, member := range group {
				if f.groups[member] = left; f.roles[member] == gone {
					f.groups[member] = nil
				}
			}
		}
	}
	return true
}

func (f *formula) propagate(m *meter.Meter) bool {
	m.Spend(f.clauses.Len())
	needed := false
	for clause := range f.clauses.All() {
		needed = needed || len(clause) < 2
	}
	if !needed {
		return true
	}
	solver := sat.Load(f.numVars(), &f.clauses, m)
	if solver.Refuted() {
		return false
	}
	for _, lit := range solver.Trail()[1:] {
		f.replace(lit, cnf.True)
	}
	f.rewrite(m)
	return true
}

// findUnits adds the unit that follows from two clauses (a, b) and (a, ¬b), which merging leaves of a gate's clauses.
func (f *formula) findUnits(m *meter.Meter) (found bool) {
	m.Spend(4 * (f.clauses.Len() + f.numVars()))
	marks := make([]cnf.Lit, 2*f.numVars())
	for lit, implied := range sat.Implications(f.numVars(), &f.clauses) {
		for _, other := range implied {
			if marks[other] = cnf.Lit(lit); marks[other.Not()] == cnf.Lit(lit) {
				f.clauses.Append(cnf.Lit(lit).Not())
				found = true
				break
			}
		}
	}
	return found
}

// mergeEquivalents leaves the variables of groups as they are, so that no two cells overlap.
func (f *formula) mergeEquivalents(m *meter.Meter) (merged bool) {
	sat.EachCycle(f.numVars(), &f.clauses, m, func(cycle []cnf.Lit) {
		slices.Sort(cycle)
		best := cycle[0]
		for i, lit := range cycle[1:] {
			if lit == cycle[i].Not() {
				f.clauses.Append()
				return
			}
			if f.groups[best.Var()] == nil && f.groups[lit.Var()] != nil && f.roles[lit.Var()] == shown {
				best = lit
			}
		}
		if cycle[0].Sign() == 1 { // each cycle has a mirror image
			return
		}
		for _, lit := range cycle {
			// A hidden group cannot stand in for a shown variable, which would make only a part of it shown.
			if lit != best && f.groups[lit.Var()] == nil && (f.groups[best.Var()] == nil || f.roles[best.Var()] >= f.roles[lit.Var()]) {
				f.replace(lit, best)
				merged = true
			}
		}
	})
	if merged {
		f.rewrite(m)
	}
	return merged
}

// replace makes a literal stand for an equivalent one, which may be True, and hands on its weights and its role.
func (f *formula) replace(lit, by cnf.Lit) {
	v := lit.Var()
	f.alias[v] = by ^ cnf.Lit(lit.Sign())
	f.logWeights[by] += f.logWeights[lit]
	f.logWeights[by.Not()] += f.logWeights[lit.Not()]
	f.logWeights[lit], f.logWeights[lit.Not()] = 0, 0
	if by != cnf.True {
		f.roles[by.Var()] = max(f.roles[by.Var()], f.roles[v])
	}
	f.roles[v] = gone
}

func (f *formula) rewrite(m *meter.Meter) {
	old := f.clauses
	f.clauses = old.Emptied()
	var renamed []cnf.Lit
	for clause := range old.All() {
		m.Spend(3 * len(clause))
		renamed = renamed[:0]
		for _, lit := range clause {
			renamed = append(renamed, f.resolve(lit))
		}
		f.clauses.Add(renamed...)
	}
}
