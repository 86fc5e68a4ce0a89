package encode

import (
	"math/big"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
)

// variable adds a literal for each value, which carries the value's weight.
func (e *encoder) variable(domain *csp.Domain, role cnf.Role) {
	e.meter.Spend(domain.Size())
	values := e.choice(domain.Size(), role)
	e.lits = append(e.lits, values...)
	e.starts = append(e.starts, int32(len(e.lits)))
	if role == cnf.Hidden || domain.Weights == nil {
		return
	}
	scaled, known := e.weights[domain]
	if !known {
		scaled = scale(domain.Weights)
		e.weights[domain] = scaled
	}
	e.Factors, e.Denominators = append(e.Factors, scaled.unit.Num()), append(e.Denominators, scaled.unit.Denom())
	for value, weight := range scaled.multiples {
		if weight.Sign() == 0 {
			e.add(values[value].Not())
		} else {
			e.Weights.Scale(values[value], weight)
		}
	}
}

// choice returns a literal for each of some cases, in one cluster. With more than two, the caller must make them exclusive.
func (e *encoder) choice(cases int, role cnf.Role) []cnf.Lit {
	switch cases {
	case 1:
		return []cnf.Lit{cnf.True}
	case 2:
		second := e.AddVar(role)
		return []cnf.Lit{second.Not(), second}
	}
	lits := make([]cnf.Lit, cases)
	for i := range lits {
		lits[i] = e.AddVar(role)
	}
	e.gather(lits)
	return lits
}

// scaledWeights is weights as whole multiples, with no common divisor, of a positive unit. Equal weights become 1.
type scaledWeights struct {
	unit      *big.Rat
	multiples []*big.Int
}

func scale(weights []*big.Rat) scaledWeights {
	divisor, multiple := new(big.Int), big.NewInt(1)
	for i, weight := range weights {
		if i > 0 && weight.IsInt() && weights[i-1].IsInt() && weight.Num().Cmp(weights[i-1].Num()) == 0 {
			continue
		}
		divisor.GCD(nil, nil, divisor, weight.Num())
		common := new(big.Int).GCD(nil, nil, multiple, weight.Denom())
		multiple.Mul(multiple, common.Quo(weight.Denom(), common))
	}
	scaled := scaledWeights{unit: big.NewRat(1, 1)}
	if divisor.Sign() > 0 {
		scaled.unit.SetFrac(divisor, multiple)
	}
	for _, weight := range weights {
		if divisor.BitLen() > 1 || multiple.BitLen() > 1 {
			weight = new(big.Rat).Quo(weight, scaled.unit)
		}
		scaled.multiples = append(scaled.multiples, weight.Num())
	}
	return scaled
}
