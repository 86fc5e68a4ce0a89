package expr

import (
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/limit"
)

// A long number is a wide variable, a constant past Largest, or an operator on a long number. It has bounds of any size
// and is not simplified. An expression is wide if there is a long number anywhere in it; lower turns it into one that is not.

// mostBits bounds a long number.
const mostBits = 512

// Big is Constant for an integer of any size.
func Big(value *big.Int) *Expr {
	return long(opLongConstant, nil, csp.Interval{Low: value, High: value})
}

// long makes a long number, or the plain constant that its bounds leave.
func long(operator op, args []*Expr, bounds csp.Interval) *Expr {
	check(limit.Check("bits of an expression's value", int64(max(bounds.Low.BitLen(), bounds.High.BitLen())), mostBits))
	if bounds.Low.Cmp(bounds.High) == 0 {
		if operator, args = opLongConstant, nil; bounds.Low.CmpAbs(big.NewInt(Largest)) <= 0 {
			return Constant(bounds.Low.Int64())
		}
	}
	e := &Expr{op: operator, args: args, first: -1, last: math.MaxInt32, low: -Largest, high: Largest, long: &bounds, size: 1}
	for _, arg := range args {
		e.size += arg.size
	}
	checkTerms(e.size)
	return e
}

func isLongNumber(e *Expr) bool { return e.long != nil }

func (e *Expr) wide() bool { return e.first < 0 }

func (e *Expr) bounds() csp.Interval {
	if e.long != nil {
		return *e.long
	}
	return csp.Span(e.low, e.high)
}

func (e *Expr) fixed() bool { return e.op == opConstant || e.op == opLongConstant }

// overflows says that a sum or a product must be long.
func overflows(operator op, args []*Expr) bool {
	sum, product := 0.0, 1.0
	for _, arg := range args {
		if arg.long != nil {
			return true
		}
		reach := float64(max(arg.high, -arg.low))
		sum, product = sum+reach, product*max(reach, 1)
	}
	const margin = 1 - 1e-9
	return operator == opAdd && sum > margin*Largest || operator == opMul && product > margin*Largest
}

func hull(numbers ...*big.Int) csp.Interval {
	return csp.Interval{Low: slices.MinFunc(numbers, (*big.Int).Cmp), High: slices.MaxFunc(numbers, (*big.Int).Cmp)}
}

func plus(a, b *big.Int) *big.Int       { return new(big.Int).Add(a, b) }
func minus(a, b *big.Int) *big.Int      { return new(big.Int).Sub(a, b) }
func multiplied(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
func opposite(a *big.Int) *big.Int      { return new(big.Int).Neg(a) }
func powerOfTwo(exponent int) *big.Int  { return new(big.Int).Lsh(big.NewInt(1), uint(exponent)) }

func reachOf(i csp.Interval) *big.Int { return hull(i.High, opposite(i.Low)).High }

func longAssociative(operator op, args []*Expr) *Expr {
	if len(args) == 1 {
		return args[0]
	}
	all := args[0].bounds()
	for _, arg := range args[1:] {
		switch next := arg.bounds(); operator {
		case opAdd:
			all = hull(plus(all.Low, next.Low), plus(all.High, next.High))
		case opMul:
			all = hull(multiplied(all.Low, next.Low), multiplied(all.Low, next.High), multiplied(all.High, next.Low), multiplied(all.High, next.High))
			check(limit.Check("bits of an expression's value", int64(reachOf(all).BitLen()), mostBits))
		case opMin:
			all = hull(hull(all.Low, next.Low).Low, hull(all.High, next.High).Low)
		default:
			all = hull(hull(all.Low, next.Low).High, hull(all.High, next.High).High)
		}
	}
	return long(operator, slices.Clone(args), all)
}

func longAbs(a *Expr) *Expr {
	if a.bounds().Low.Sign() >= 0 {
		return a
	} else if a.bounds().High.Sign() <= 0 {
		return mul(a, Constant(-1))
	}
	return long(opAbs, []*Expr{a}, hull(new(big.Int), reachOf(a.bounds())))
}

// longPower says that a power must be long.
func longPower(a, b *Expr) bool {
	return b.high > 0 && float64(b.high)*math.Log2(float64(max(a.high, -a.low, 1))) > math.Log2(Largest)-1e-6
}

// longDivOrPow is 0 where the operator is undefined, as combine is.
func longDivOrPow(operator op, a, b *Expr) *Expr {
	over, under, zero := a.bounds(), b.bounds(), new(big.Int)
	reach := reachOf(over)
	switch {
	case operator == opPow && under.High.Sign() < 0, operator != opPow && b.is(0):
		return Constant(0)
	case operator == opPow:
		exponent := hull(under.High, big.NewInt(mostBits+1)).Low
		if b.fixed() && exponent.Int64() <= mostBits {
			return mul(slices.Repeat([]*Expr{a}, int(exponent.Int64()))...)
		}
		reach = hull(new(big.Int).Exp(reach, exponent, nil), big.NewInt(1)).High
	case a.fixed() && b.fixed() && operator == opDiv:
		return Big(new(big.Int).Quo(over.Low, under.Low))
	case a.fixed() && b.fixed():
		return Big(new(big.Int).Rem(over.Low, under.Low))
	case operator == opMod:
		reach = hull(reach, minus(reachOf(under), big.NewInt(1))).Low
	case under.Low.Sign() > 0:
		reach = new(big.Int).Quo(reach, under.Low)
	}
	if over.Low.Sign() >= 0 && (operator != opDiv || under.Low.Sign() >= 0) {
		return long(operator, []*Expr{a, b}, hull(zero, reach))
	}
	return long(operator, []*Expr{a, b}, hull(opposite(reach), reach))
}

// longWithin takes Largest, on either side, for no bound.
func longWithin(a *Expr, from, to int64) *Expr {
	// Moving a small constant across lets a remainder be seen for what it is.
	const small = Largest / 4
	if a.op == opAdd && len(a.args) == 2 && a.args[0].op == opMod && a.args[1].op == opConstant && max(a.args[1].low, -a.args[1].low) < small {
		moved := func(end int64) int64 {
			if max(end, -end) >= Largest {
				return end
			}
			return end - a.args[1].low
		}
		if (from == -Largest || max(from, -from) < small) && (to == Largest || max(to, -to) < small) {
			return within(a.args[0], moved(from), moved(to))
		}
	}
	above := from <= -Largest || a.long.Low.Cmp(big.NewInt(from)) >= 0
	below := to >= Largest || a.long.High.Cmp(big.NewInt(to)) <= 0
	switch {
	case from > to, !above && a.long.High.Cmp(big.NewInt(from)) < 0, !below && a.long.Low.Cmp(big.NewInt(to)) > 0:
		return Constant(0)
	case above && below:
		return Constant(1)
	case a.op == opAbs && above:
		return within(a.args[0], -to, to)
	case a.op == opAbs && below:
		return not(within(a.args[0], 1-from, from-1))
	case above:
		from = -Largest
	case below:
		to = Largest
	}
	e := node(opWithin, []*Expr{a}, 0, 1)
	e.from, e.to = from, to
	return e
}

// between is within for ends that are constants of any size, and are meant as they are.
func between(a, low, high *Expr) *Expr {
	if modest := func(end *Expr) bool { return end.op == opConstant && max(end.low, -end.low) < Largest }; modest(low) && modest(high) {
		return within(a, low.low, high.low)
	}
	return and(within(sub(a, low), 0, Largest), within(sub(a, high), -Largest, 0))
}

// Among says that a is in one of the intervals.
func Among(a *Expr, intervals []csp.Interval) *Expr {
	var ranges []*Expr
	for _, i := range intervals {
		ranges = append(ranges, Range(Big(i.Low), Big(i.High)))
	}
	return In(a, Set(ranges...))
}

// Mask is the bits of a that are set in the mask. A negative number has those of its two's complement.
func Mask(a *Expr, mask uint64) *Expr {
	return strict(func(args ...*Expr) *Expr {
		a := args[0]
		if checkNumbers(a); a.bounds().Low.Sign() < 0 {
			a = add(a, Big(powerOfTwo(max(64, a.bounds().Low.BitLen()))))
		}
		var runs []*Expr
		for first, end := 0, 0; first < 64; first = end + 1 {
			for end = first; end < 64 && mask>>end&1 == 1; end++ {
			}
			if unit := Big(powerOfTwo(first)); end > first {
				runs = append(runs, mul(divOrPow(opMod, divOrPow(opDiv, a, unit), Big(powerOfTwo(end-first))), unit))
			}
		}
		return add(runs...)
	}, a)
}

// Widen gives v, which must be in no constraint yet, these merged values, however many they are.
func (c *Compiler) Widen(v int32, values []csp.Interval) {
	w, err := c.Problem.Widen(v, values)
	check(err)
	before, digits, hull := c.Problem.NumVars(), c.digits(v), w.Hull()
	c.postBetween(digits, hull.Low, hull.High)
	if len(values) > 1 {
		c.Post(Among(c.Variable(v), values))
	}
	// Hiding an unused variable would leave its helpers to be counted.
	if c.Problem.NumVars() == before {
		c.Problem.Unmention(v)
	}
}

// Integer adds a shown variable whose values are these ranges, which may be wide.
func (c *Compiler) Integer(name string, ranges [][2]int64) *Expr {
	check(limit.Check("variables", int64(c.Problem.NumVars()+1), limit.Variables))
	var values []csp.Interval
	for _, ends := range ranges {
		values = append(values, csp.Span(ends[0], ends[1]))
	}
	v := c.Problem.AddBooleans(1)
	c.Problem.SetName(v, name)
	c.Problem.SetRole(v, csp.Shown)
	if values = csp.Merged(values); csp.NeedsDigits(values) {
		c.Widen(v, values)
	} else {
		c.Problem.SetDomain(v, c.SharedDomain(Listed(values), nil))
	}
	return c.Variable(v)
}

// Listed is the values of a variable that is not wide.
func Listed(values []csp.Interval) (numbers []int) {
	for _, i := range values {
		for number := i.Low.Int64(); number <= i.High.Int64(); number++ {
			numbers = append(numbers, int(number))
		}
	}
	return numbers
}
