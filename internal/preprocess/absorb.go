package preprocess

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp/rules"
)

// heaviestAbsorbed bounds the bits of the weights that absorbing makes, which on a long chain would take quadratic time.
const heaviestAbsorbed = 2048

// leaf was a variable whose only clause was (own or other). Where other is true, a coin says whether own is.
type leaf struct {
	own, other cnf.Lit
	coin       circuit.Coin
}

// absorbLeaves removes, again and again, a variable that is only in one binary clause, and gives its weight to the other one.
// That is most of a feature model, and the search would otherwise pass over it at every step.
func (s *simplifier) absorbLeaves() {
	uses, clauseSum := make([]int32, s.NumVars()), make([]int32, s.NumVars())
	for c := range s.Clauses.Len() {
		s.meter.Spend(len(s.Clauses.At(c)))
		for _, lit := range s.Clauses.At(c) {
			uses[lit.Var()]++
			clauseSum[lit.Var()] ^= int32(c)
		}
	}
	dead := make([]bool, s.Clauses.Len())
	for queue := []int32(cnf.NewForest(s.NumVars())); len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if s.meter.Spend(1); uses[v] != 1 {
			continue
		}
		c := clauseSum[v]
		clause := s.Clauses.At(int(c))
		if len(clause) != 2 {
			continue
		}
		own, other := clause[0], clause[1]
		if own.Var() != v {
			own, other = other, own
		}
		if dead[c] = s.absorb(own, other); dead[c] {
			uses[v], clauseSum[other.Var()], queue = 0, clauseSum[other.Var()]^c, append(queue, other.Var())
			uses[other.Var()]--
		}
	}
	s.drop(dead)
}

func (s *simplifier) absorb(own, other cnf.Lit) bool {
	if s.Roles[own.Var()] == cnf.Hidden || s.Roles[other.Var()] == cnf.Hidden {
		return false
	}
	heads := s.weight(own)
	total := new(big.Int).Add(heads, s.weight(own.Not()))
	bits := total.BitLen() + max(s.weight(other).BitLen(), s.weight(other.Not()).BitLen())
	if s.meter.Spend(20 + bits/16); bits > heaviestAbsorbed {
		return false
	}
	s.Weights.Scale(other, total)
	s.Weights.Scale(other.Not(), heads)
	s.Roles[own.Var()], s.leaves = cnf.Hidden, append(s.leaves, leaf{own, other, circuit.NewCoin(heads, total)})
	return true
}

var one = big.NewInt(1)

func (s *simplifier) weight(lit cnf.Lit) *big.Int { return cmp.Or(s.Weights.Of(lit), one) }

func (l *Log) restoreLeaves(words []uint64, rng *circuit.Random) {
	for _, leaf := range slices.Backward(l.leaves) {
		free := cnf.Lanes(words, leaf.other)
		words[leaf.own.Var()] = (^free | leaf.coin.Flip(free, rng)) ^ -uint64(leaf.own.Sign())
	}
}

func (l *Log) restoreLeafMarginals(marginals []float64) {
	for _, leaf := range slices.Backward(l.leaves) {
		heads, tails := leaf.coin.Chances()
		marginals[leaf.own] = marginals[leaf.other.Not()] + share(marginals[leaf.other], heads)
		marginals[leaf.own.Not()] = share(marginals[leaf.other], tails)
	}
}

// share multiplies a probability by a chance, and lets no underflow make it 0.
func share(probability, chance float64) float64 {
	if probability == 0 {
		return 0
	}
	return max(probability*chance, rules.Tiny)
}
