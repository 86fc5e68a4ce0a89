package audit

import (
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// The scores of a whole sample under swaps. Those of single constraints follow them.
const (
	swapRoom = iota
	swapClauseRoom
	swapTight
	swapWeight
	swapTrend
	swapRises
	swapRuns
	swapLateRuns
	swapAhead
	swapInPlace
	swapCycles
	numSwapScores
)

// swapScorer measures what wrong shuffles, repairs and tilts give away.
type swapScorer struct {
	*solution
	// ranges is the bounds that are scored one by one. The two sides of a range are often two constraints: then it has both.
	ranges       [][]int32
	permutations []permutation
	visited      []bool
}

// permutation is an all-different whose numbers, less the lowest, are taken for its own positions.
type permutation struct {
	lits   []csp.Lit
	lowest int
}

func newSwapScorer(x *solution, groups []group) *swapScorer {
	s := &swapScorer{solution: x}
	var open uint64 // the digest of the last range's variables, if it has only one side so far
	for i, b := range x.bounds {
		if x.problem.IsClause(b.constraint) || b.least == b.most {
			continue
		}
		key := digest(x.problem.Scope(b.constraint), func(lit csp.Lit) csp.Lit { return csp.Pos(lit.Var()) })
		if last := len(s.ranges) - 1; last >= 0 && key == open && !b.capped {
			s.ranges[last], open = append(s.ranges[last], int32(i)), 0
		} else if s.ranges, open = append(s.ranges, []int32{int32(i)}), key; b.capped {
			open = 0
		}
	}
	for _, g := range groups {
		if g.distinct && g.exact {
			lowest := math.MaxInt
			for _, lit := range g.lits {
				lowest = min(lowest, slices.Min(x.links[lit.Var()].domain.Numbers))
			}
			s.permutations = append(s.permutations, permutation{g.lits, lowest})
		}
	}
	return s
}

func (s *swapScorer) count() int { return numSwapScores + 2*len(s.ranges) }

func (s *swapScorer) name(score int) string {
	if single := score - numSwapScores; single >= 0 {
		statement := s.problem.Statement(s.bounds[s.ranges[single/2][0]].constraint)
		return fmt.Sprintf([2]string{"slack of %v", "distance of %v from its bounds, in logarithms"}[single%2], statement)
	}
	return [numSwapScores]string{
		"distance of the totals from their bounds, in logarithms",
		"literals to spare in all clauses, in logarithms",
		"constraints with nothing to spare",
		"logarithm of the weight",
		"sum of the values, weighted towards the last variables",
		"variables above the one before",
		"variables equal to the one before",
		"variables equal to the one before, weighted towards the last",
		"values above their own position",
		"values at their own position",
		"cycles",
	}[score]
}

// measure scores the solution as it stands.
func (s *swapScorer) measure(into []float64) {
	clear(into)
	for i := range s.bounds {
		b := &s.bounds[i]
		into[swapTight] += indicator(b.total == b.least || b.total == b.most)
		if s.problem.IsClause(b.constraint) {
			into[swapClauseRoom] += b.room()
		}
	}
	for i, sides := range s.ranges {
		single, first := into[numSwapScores+2*i:], &s.bounds[sides[0]]
		single[0] = float64(first.total - first.least)
		for _, side := range sides {
			single[1] += s.bounds[side].room()
		}
		into[swapRoom] += single[1]
	}
	s.measureOrder(into)
	for _, p := range s.permutations {
		s.measurePermutation(p, into)
	}
	// A score that no swap changes should not differ by the order of its additions.
	for score, value := range into[:numSwapScores] {
		into[score] = float64(float32(value))
	}
}

// room is greatest in the middle of a range. As a logarithm, it counts totals of any scale alike.
func (b *bound) room() float64 {
	room := float64(b.total-b.least) + 1
	if b.capped {
		room *= float64(b.most-b.total) + 1
	}
	return math.Log(room)
}

func (s *swapScorer) number(v int32) int { return s.links[v].domain.Numbers[s.values[v]] }

func (s *swapScorer) measureOrder(into []float64) {
	for i, v := range s.swapped {
		if logProb := s.links[v].logProb; logProb != nil {
			into[swapWeight] += logProb[s.values[v]]
		}
		late, number := float64(i)/float64(len(s.swapped)), s.number(v)
		into[swapTrend] += late * float64(number)
		if i > 0 {
			before := s.number(s.swapped[i-1])
			into[swapRises] += indicator(number > before)
			into[swapRuns] += indicator(number == before)
			// A sampler that fills in order is cornered only near the end.
			into[swapLateRuns] += indicator(number == before) / float64(len(s.swapped)-i+1)
		}
	}
}

func (s *swapScorer) measurePermutation(p permutation, into []float64) {
	next := func(position int) int { return s.number(p.lits[position].Var()) - p.lowest }
	s.visited = append(s.visited[:0], make([]bool, len(p.lits))...)
	for start := range p.lits {
		into[swapAhead] += indicator(next(start) > start)
		into[swapInPlace] += indicator(next(start) == start)
		into[swapCycles] += indicator(!s.visited[start])
		for at := start; uint(at) < uint(len(p.lits)) && !s.visited[at]; at = next(at) {
			s.visited[at] = true
		}
	}
}
