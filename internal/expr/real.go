package expr

import (
	"math/big"

	"github.com/evenly/evenly/internal/limit"
)

// Real is an exact fraction: an integer expression times a positive scale, plus an offset.
// Keeping those two apart means that a bound with many decimals does not enlarge the coefficients.
type Real struct {
	steps         *Expr // nil for a constant
	scale, offset *big.Rat
}

// Fraction is a constant. It keeps the number.
func Fraction(number *big.Rat) Real {
	check(limit.Check("digits in one number", int64(number.Num().BitLen()+number.Denom().BitLen())*3/10, limit.NumberDigits))
	return Real{offset: number}
}

// Whole is an integer expression as a Real.
func Whole(e *Expr) Real {
	if e.op == opConstant {
		return Fraction(big.NewRat(e.low, 1))
	}
	return Real{e, big.NewRat(1, 1), new(big.Rat)}
}

// Integer is x as an integer expression. Its coefficients must be whole.
func (x Real) Integer() *Expr {
	if !x.offset.IsInt() || x.steps != nil && !x.scale.IsInt() {
		fail("found a fraction, expected whole numbers")
	}
	return x.in(big.NewRat(1, 1))
}

// in is x as a number of units, which must divide its scale and its offset.
func (x Real) in(unit *big.Rat) *Expr {
	offset := Big(new(big.Rat).Quo(x.offset, unit).Num())
	if x.steps == nil {
		return offset
	}
	return Add(Mul(x.steps, Big(new(big.Rat).Quo(x.scale, unit).Num())), offset)
}

// commonUnit is the greatest number of which all are whole multiples.
func commonUnit(numbers []*big.Rat) *big.Rat {
	above, below, shared := new(big.Int), big.NewInt(1), new(big.Int)
	for _, number := range numbers {
		above.GCD(nil, nil, above, number.Num())
		below.Mul(below.Quo(below, shared.GCD(nil, nil, below, number.Denom())), number.Denom())
	}
	if above.Sign() == 0 {
		return big.NewRat(1, 1)
	}
	return Fraction(new(big.Rat).SetFrac(above, below)).offset
}

// Scaled applies an operator that commutes with a change of unit, such as Min or Abs.
func Scaled(operator func(...*Expr) *Expr, operands ...Real) Real {
	var numbers []*big.Rat
	for _, x := range operands {
		if numbers = append(numbers, x.offset); x.steps != nil {
			numbers = append(numbers, x.scale)
		}
	}
	unit, args := commonUnit(numbers), make([]*Expr, len(operands))
	for i, x := range operands {
		args[i] = x.in(unit)
	}
	return Whole(operator(args...)).times(unit)
}

func (x Real) times(factor *big.Rat) Real {
	product := Fraction(new(big.Rat).Mul(x.offset, factor))
	if x.steps == nil {
		return product
	}
	// A factor of 0 keeps the steps, which may be undefined.
	if product.steps, product.scale = Mul(x.steps, Constant(int64(factor.Sign()))), x.scale; factor.Sign() != 0 {
		product.scale = Fraction(new(big.Rat).Mul(x.scale, new(big.Rat).Abs(factor))).offset
	}
	return product
}

// AddReals is the sum.
func AddReals(terms ...Real) Real {
	offset := new(big.Rat)
	var varying []Real
	for _, x := range terms {
		if offset.Add(offset, x.offset); x.steps != nil {
			varying = append(varying, Real{x.steps, x.scale, new(big.Rat)})
		}
	}
	sum := Scaled(Add, varying...)
	sum.offset = offset.Add(offset, sum.offset)
	return sum
}

// MulReals is the product.
func MulReals(factors ...Real) Real {
	constant := big.NewRat(1, 1)
	var varying []Real
	for _, x := range factors {
		if x.steps == nil {
			constant = Fraction(constant.Mul(constant, x.offset)).offset
		} else {
			varying = append(varying, x)
		}
	}
	if len(varying) == 1 {
		return varying[0].times(constant)
	}
	args := make([]*Expr, len(varying))
	for i, x := range varying {
		unit := commonUnit([]*big.Rat{x.scale, x.offset})
		args[i], constant = x.in(unit), Fraction(constant.Mul(constant, unit)).offset
	}
	return Whole(Mul(args...)).times(constant)
}

// SubReals is a minus b.
func SubReals(a, b Real) Real { return AddReals(a, b.times(big.NewRat(-1, 1))) }

// CompareReals is Compare for two fractions.
func CompareReals(relation Relation, a, b Real) *Expr {
	gap := SubReals(a, b)
	if gap.steps == nil {
		return Compare(relation, Constant(int64(gap.offset.Sign())), Constant(0))
	}
	floor, ceiling := gap.stepsTo(new(big.Rat))
	switch relation {
	case Eq:
		return In(gap.steps, Range(ceiling, floor))
	case Ne:
		return NotIn(gap.steps, Range(ceiling, floor))
	case Le, Gt:
		return Compare(relation, gap.steps, floor)
	}
	return Compare(relation, gap.steps, ceiling)
}

// WithinReals says that x is between low and high, both included. With constant ends that is one comparison.
func WithinReals(x, low, high Real) *Expr {
	if x.steps == nil || low.steps != nil || high.steps != nil {
		return And(CompareReals(Le, low, x), CompareReals(Le, x, high))
	}
	_, from := x.stepsTo(low.offset)
	to, _ := x.stepsTo(high.offset)
	return In(x.steps, Range(from, to))
}

// stepsTo rounds the steps at which x would be a number.
func (x Real) stepsTo(number *big.Rat) (floor, ceiling *Expr) {
	steps := new(big.Rat).Sub(number, x.offset)
	steps.Quo(steps, x.scale)
	below := new(big.Int).Div(steps.Num(), steps.Denom())
	if steps.IsInt() {
		return Big(below), Big(below)
	}
	return Big(below), Big(new(big.Int).Add(below, big.NewInt(1)))
}
