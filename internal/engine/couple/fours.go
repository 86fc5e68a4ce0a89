package couple

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/hugepage"
)

// fours is the neighbours of each vertex of a graph in turn, four at a time, so that a sweep is one loop with few branches.
// A vertex has at least one four. Its last is marked, and is padded with the vertex after the graph's, which must forbid nothing.
type fours []four

type four [4]uint32

const lastFour = 1 << 31

func (f *four) fourth() uint32 { return f[3] &^ lastFour }
func (f *four) last() bool     { return f[3] >= lastFour }

// degreesOf counts, for each variable, the others in its constraints.
func degreesOf(p *csp.Problem) []int32 {
	degrees := hugepage.Zeros[int32](p.NumVars())
	for c := range int32(p.NumConstraints()) {
		scope := p.Scope(c)
		for _, lit := range scope {
			degrees[lit.Var()] += int32(len(scope) - 1)
		}
	}
	return degrees
}

// newFours makes neighbours of the variables that share a constraint.
func newFours(p *csp.Problem, degrees []int32) fours {
	next, count := hugepage.Zeros[int](len(degrees)), 0
	for v, degree := range degrees {
		next[v], count = 4*count, count+foursOf(degree)
	}
	all := fours(hugepage.Zeros[four](count))
	add := func(v, neighbour int32) {
		all[next[v]>>2][next[v]&3] = uint32(neighbour)
		next[v]++
	}
	for c := range int32(p.NumConstraints()) {
		scope := p.Scope(c)
		for i, lit := range scope {
			for _, other := range scope[:i] {
				add(lit.Var(), other.Var())
				add(other.Var(), lit.Var())
			}
		}
	}
	for v, degree := range degrees {
		for range 4*foursOf(degree) - int(degree) {
			add(int32(v), int32(len(degrees)))
		}
		all[next[v]>>2-1][3] |= lastFour
	}
	return all
}

func foursOf(degree int32) int { return max(int(degree+3)/4, 1) }
