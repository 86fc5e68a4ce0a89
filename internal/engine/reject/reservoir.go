package reject

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/reject/deal"
	"github.com/evenly/evenly/internal/meter"
)

// reservoir is deal's, with the rest of its equation.
type reservoir struct {
	*deal.Reservoir
	others []csp.Term
	total  int64
}

// basin is the variables for a reservoir. A relaxation frees them by dropping their constraints too.
type basin struct {
	equation csp.Total
	has      []bool  // by variable
	dropped  []int32 // as the whole problem numbers them
}

// basin grows a set of neighbours for the tightest equation, for as long as the spread of their sum gains more than
// their constraints lose by being dropped. It returns nil if that would gain little.
func (l *loads) basin(s *study, equations []csp.Total) *basin {
	const mostVariables, leastGain = 512, 0.5
	if len(equations) == 0 || s.hidden {
		return nil
	}
	equation := slices.MaxFunc(equations, func(a, b csp.Total) int {
		return cmp.Compare(variance(l.Problem, a.Terms...), variance(l.Problem, b.Terms...))
	})
	s.Meter.Spend(2*l.NumLiterals() + 10*len(equation.Terms))
	waiting, whole := make(map[int32]csp.Term, len(equation.Terms)), variance(l.Problem, equation.Terms...)
	for _, term := range equation.Terms {
		waiting[term.Var] = term
	}
	first := slices.MinFunc(equation.Terms, func(a, b csp.Term) int { return cmp.Compare(l.at[a.Var], l.at[b.Var]) })
	uses, queue, seen := csp.NewUses(l.Problem), []csp.Term{first}, map[int32]bool{}
	delete(waiting, first.Var)
	var dropped []int32
	spread, bestGain, bestVars, bestDropped := 0.0, leastGain, 0, 0
	for i, next := 0, 0; i < min(len(equation.Terms)/2, mostVariables) && spread < whole/4; i++ {
		for ; i == len(queue); next++ { // its neighbours are used up
			if term, free := waiting[equation.Terms[next].Var]; free {
				queue = append(queue, term)
				delete(waiting, term.Var)
			}
		}
		for _, use := range uses.UsesOf(queue[i].Var) {
			if c := use.Constraint(); !seen[c] {
				seen[c], dropped = true, append(dropped, c)
				for _, lit := range l.Scope(c) {
					if term, free := waiting[lit.Var()]; free {
						queue = append(queue, term)
						delete(waiting, term.Var)
					}
				}
			}
		}
		spread += variance(l.Problem, queue[i])
		// The likeliest sum is at least as likely as the likeliest values together.
		failures, sums := l.failures(dropped), min(math.Log(2*math.Pi*spread)/2, float64(i+1)*math.Log(float64(len(queue[i].Scores))))
		if gain := sums - failures; gain > bestGain {
			bestGain, bestVars, bestDropped = gain, i+1, len(dropped)
		} else if failures > mostFailures {
			break
		}
	}
	if bestVars == 0 {
		return nil
	}
	b := &basin{equation, make([]bool, l.NumVars()), l.stated(dropped[:bestDropped])}
	for _, term := range queue[:bestVars] {
		b.has[term.Var] = true
	}
	return b
}

// fill makes a reservoir of the basin under some weights, or returns nil.
func (b *basin) fill(weighted *csp.Problem, m *meter.Meter) *reservoir {
	var own []csp.Term
	r := &reservoir{total: b.equation.Least}
	for _, term := range b.equation.Terms {
		if b.has[term.Var] {
			own = append(own, term)
		} else {
			r.others = append(r.others, term)
		}
	}
	if r.Reservoir = deal.NewReservoir(weighted, own, m); r.Reservoir == nil {
		return nil
	}
	return r
}
