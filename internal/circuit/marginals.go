package circuit

import (
	"math"
	"math/big"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// Marginals is the probability of each literal. Only positive numbers are added and multiplied,
// so each keeps its relative precision, and is 0 only for a literal that no solution has.
func (c *Circuit) Marginals(numVars int, m *meter.Meter) []float64 {
	marginals := make([]float64, 2*numVars)
	reach := make([]float64, c.root()+1) // the probability that a sample passes through each node
	spread := func(branch []Item, probability float64) {
		m.Spend(len(branch))
		probability = max(probability, rules.Tiny)
		for _, item := range branch {
			switch index := item.index(); item.kind() {
			case literalKind:
				marginals[cnf.Lit(index)] += probability
			case freeKind:
				marginals[csp.Pos(index)] += probability / 2
				marginals[csp.Neg(index)] += probability / 2
			default:
				reach[index] += probability
			}
		}
	}
	a := arithmetic{meter: m}
	var whole big.Int
	reach[c.root()] = 1
	for node := c.root(); node >= 0; node-- {
		if reach[node] == 0 { // left by a search that was given up
			continue
		}
		first, second, choice := branches(c.items.at(node))
		if !choice {
			spread(first, reach[node])
			continue
		}
		whole.SetBits(c.counts.at(node))
		c.weigh(&a.first, first, &a)
		spread(first, reach[node]*a.ratio(&a.first, &whole))
		spread(second, reach[node]*a.ratio(a.total.Sub(&whole, &a.first), &whole))
	}
	return marginals
}

func (a *arithmetic) ratio(part, whole *big.Int) float64 {
	partTop, partShift := a.leading(part)
	wholeTop, wholeShift := a.leading(whole)
	return math.Ldexp(partTop/wholeTop, partShift-wholeShift)
}

// leading approximates x as top times 2^shift.
func (a *arithmetic) leading(x *big.Int) (top float64, shift int) {
	shift = max(0, x.BitLen()-64)
	return float64(a.spare.Rsh(x, uint(shift)).Uint64()), shift
}
