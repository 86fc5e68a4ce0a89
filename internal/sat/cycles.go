package sat

import (
	"math"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
)

// Implications lists, by literal, those that follow from it by a binary clause.
func Implications(numVars int, clauses *cnf.Clauses) [][]cnf.Lit {
	implied, counts := make([][]cnf.Lit, 2*numVars), make([]int32, 2*numVars)
	for clause := range clauses.All() {
		if len(clause) == 2 {
			counts[clause[0].Not()]++
			counts[clause[1].Not()]++
		}
	}
	Carve(implied, counts)
	for clause := range clauses.All() {
		if len(clause) == 2 {
			a, b := clause[0], clause[1]
			implied[a.Not()], implied[b.Not()] = append(implied[a.Not()], b), append(implied[b.Not()], a)
		}
	}
	return implied
}

// EachCycle visits the sets of two or more literals that binary clauses make equivalent, by Tarjan's algorithm.
// The visitor may reorder a set.
func EachCycle(numVars int, clauses *cnf.Clauses, m *meter.Meter, visit func([]cnf.Lit)) {
	m.Spend(4 * (clauses.Len() + numVars))
	edges := Implications(numVars, clauses)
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
