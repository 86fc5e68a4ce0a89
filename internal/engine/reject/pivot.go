package reject

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
)

// pivot is a variable that is not drawn, since an equation and the other variables leave it one value. The trial is kept in
// proportion to that value's weight. This is Arratia and DeSalvo's probabilistic divide and conquer.
type pivot struct {
	v      int32
	others []csp.Term
	total  int64
	// These are of the values that have weight, in order of their scores.
	scores []int64
	values []int32
	keep   []float64
}

// set gives the pivot its value in one lane, and returns the chance of keeping the trial.
func (p *pivot) set(b *block.Block, lane int) float64 {
	at, found := slices.BinarySearch(p.scores, p.total-sumOf(b, lane, p.others))
	if !found {
		return 0
	}
	b.Set(p.v, lane, p.values[at])
	return p.keep[at]
}

// pivoting is a choice of pivots. Each is computed from variables that are drawn or are earlier pivots.
type pivoting struct {
	pivots  []pivot
	isPivot []bool
	// logMass is what they add to the logarithm of the mass.
	logMass float64
}

// choosePivots gives each equation in turn the best of its variables that are free and that no earlier pivot needs.
func choosePivots(weighted *csp.Problem, equations []csp.Total, free func(v int32) bool) *pivoting {
	const heaviestWorthIt = 0.8
	chosen, needed := &pivoting{isPivot: make([]bool, weighted.NumVars())}, make([]bool, weighted.NumVars())
	for _, equation := range equations {
		best, bestGain := -1, -math.Log(heaviestWorthIt)
		for i, term := range equation.Terms {
			if needed[term.Var] || !free(term.Var) {
				continue
			}
			gain := -math.Log(slices.Max(weighted.Domain(term.Var).Prob))
			if weighted.Role(term.Var) != csp.Shown {
				gain += 1e3
			}
			if gain > bestGain && newPivot(weighted, term) != nil {
				best, bestGain = i, gain
			}
		}
		if best < 0 {
			continue
		}
		p := newPivot(weighted, equation.Terms[best])
		p.others, p.total = slices.Delete(slices.Clone(equation.Terms), best, best+1), equation.Least
		for _, term := range equation.Terms {
			needed[term.Var] = true
		}
		chosen.pivots, chosen.isPivot[p.v] = append(chosen.pivots, *p), true
		if weighted.Role(p.v) != csp.Hidden {
			chosen.logMass += math.Log(slices.Max(weighted.Domain(p.v).Prob))
		}
	}
	return chosen
}

// newPivot returns nil if two values score the same.
func newPivot(weighted *csp.Problem, term csp.Term) *pivot {
	p, probs := &pivot{v: term.Var}, weighted.Domain(term.Var).Prob
	for value, prob := range probs {
		if prob > 0 {
			p.values = append(p.values, int32(value))
		}
	}
	slices.SortFunc(p.values, func(a, b int32) int { return int(min(max(term.Scores[a]-term.Scores[b], -1), 1)) })
	heaviest := slices.Max(probs)
	for i, value := range p.values {
		p.scores, p.keep = append(p.scores, term.Scores[value]), append(p.keep, probs[value]/heaviest)
		if i > 0 && p.scores[i] == p.scores[i-1] {
			return nil
		}
	}
	return p
}
