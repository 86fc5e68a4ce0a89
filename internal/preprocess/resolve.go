package preprocess

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
)

// subsumerSearch is the longest list of clauses that is searched for one that subsumes a resolvent.
const subsumerSearch = 100

// resolve sets resolvents to those on v that no clause subsumes, and says whether they are few and short enough.
func (e *eliminator) resolve(v int32, positive, negative []int32) bool {
	e.resolvents.Clear()
	for _, p := range positive {
		for _, n := range negative {
			merged := e.without(cnf.False, p, v)
			for _, lit := range e.clause(n) {
				if lit.Var() != v {
					merged = append(merged, lit)
				}
			}
			e.scratch = merged
			e.meter.Spend(4 * len(merged))
			resolvent, holds := cnf.Normalize(merged)
			if holds || e.subsumed(resolvent) {
				continue
			}
			if len(resolvent) > longestResolvent || e.resolvents.Len() == len(positive)+len(negative)+e.growth {
				return false
			}
			e.resolvents.Append(resolvent...)
		}
	}
	return true
}

// subsumed says that a clause of the formula, or an earlier resolvent, has no literal that this one lacks.
func (e *eliminator) subsumed(resolvent []cnf.Lit) bool {
	for _, lit := range resolvent {
		e.marked[lit] = true
	}
	defer func() {
		for _, lit := range resolvent {
			e.marked[lit] = false
		}
	}()
	within := func(clause []cnf.Lit) bool {
		return len(clause) <= len(resolvent) && !slices.ContainsFunc(clause, func(lit cnf.Lit) bool { return !e.marked[lit] })
	}
	e.meter.Spend(e.resolvents.Len())
	for earlier := range e.resolvents.All() {
		if within(earlier) {
			return true
		}
	}
	for _, lit := range resolvent {
		if holders := e.holders[lit]; len(holders) <= subsumerSearch {
			e.meter.Spend(len(holders))
			if slices.ContainsFunc(holders, func(c int32) bool { return !e.dead[c] && within(e.clause(c)) }) {
				return true
			}
		}
	}
	return false
}
