package preprocess

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/sat"
)

// mergeEquivalents replaces the literals on each cycle of implications by the one of greatest role.
func (s *simplifier) mergeEquivalents() {
	merged := false
	eachCycle(s.implications(), func(cycle []cnf.Lit) {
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

// implications lists, by literal, those that follow from it by a binary clause.
func (s *simplifier) implications() [][]cnf.Lit {
	s.meter.Spend(4 * (s.Clauses.Len() + s.NumVars()))
	implied, counts := make([][]cnf.Lit, 2*s.NumVars()), make([]int32, 2*s.NumVars())
	for clause := range s.Clauses.All() {
		if len(clause) == 2 {
			counts[clause[0].Not()]++
			counts[clause[1].Not()]++
		}
	}
	sat.Carve(implied, counts)
	for clause := range s.Clauses.All() {
		if len(clause) == 2 {
			a, b := clause[0], clause[1]
			implied[a.Not()], implied[b.Not()] = append(implied[a.Not()], b), append(implied[b.Not()], a)
		}
	}
	return implied
}

// eachCycle visits the strongly connected components of two or more literals, by Tarjan's algorithm. It uses up the edges.
func eachCycle(edges [][]cnf.Lit, visit func([]cnf.Lit)) {
	const finished = math.MaxInt32
	type call struct {
		lit   cnf.Lit
		place int32 // in open, from 1
	}
	lowest := make([]int32, len(edges))
	var open []cnf.Lit
	var calls []call
	enter := func(lit cnf.Lit) {
		open = append(open, lit)
		lowest[lit] = int32(len(open))
		calls = append(calls, call{lit, lowest[lit]})
	}
	for start := range edges {
		if lowest[start] == 0 {
			enter(cnf.Lit(start))
		}
		for len(calls) > 0 {
			top := calls[len(calls)-1]
			if rest := edges[top.lit]; len(rest) > 0 {
				if lowest[rest[0]] == 0 {
					enter(rest[0])
				} else {
					lowest[top.lit], edges[top.lit] = min(lowest[top.lit], lowest[rest[0]]), rest[1:]
				}
				continue
			}
			if calls = calls[:len(calls)-1]; lowest[top.lit] < top.place {
				continue
			}
			cycle := open[top.place-1:]
			for _, lit := range cycle {
				lowest[lit] = finished
			}
			if open = open[:top.place-1]; len(cycle) > 1 {
				visit(cycle)
			}
		}
	}
}
