package evenly

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/evenly/evenly/internal/expr"
)

// Expr is a number that may depend on variables: a [Var] without labels, a [Term], a [Cond], or the result of [Number], [Sum] and the like.
// Arithmetic is exact, fractions included. An Expr never changes, and is checked when [Problem.Assert] is given it.
type Expr interface {
	value(b *builder) expr.Real
}

// Cond is a condition: a [Lit], or the result of [Less], [And] and the like. As a number it is 1 where it holds and 0 elsewhere.
type Cond interface {
	Expr
	truth(b *builder) *expr.Expr
}

// Number is a constant. A float is taken as the shortest decimal that prints it, so 0.1 is exactly a tenth.
// Coefficients with few decimals make for quicker sampling: see [Rounded].
func Number[N int | int64 | uint64 | float64](number N) Expr {
	return arithmetic(func(*builder) expr.Real {
		if fractional := N(1)/2 != 0; fractional {
			return expr.Fraction(shortestDecimal(finite(float64(number))))
		} else if number < 0 {
			return expr.Fraction(big.NewRat(int64(number), 1))
		}
		return expr.Fraction(new(big.Rat).SetUint64(uint64(number)))
	})
}

// Rounded is [Number], rounded to some decimals, with halves away from 0. Samples are exact for the rounded constraint.
func Rounded(number float64, decimals int) Expr {
	return arithmetic(func(*builder) expr.Real {
		const mostDecimals = 400 // past those of any float
		if decimals < 0 {
			refuse("a number is rounded to %d decimals: expected 0 or more", decimals)
		}
		rounded, _ := new(big.Rat).SetString(shortestDecimal(finite(number)).FloatString(min(decimals, mostDecimals)))
		return expr.Fraction(rounded)
	})
}

func finite(number float64) float64 {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		refuse("%s is not a finite number", strconv.FormatFloat(number, 'g', -1, 64))
	}
	return number
}

// Sum adds its terms. With none it is 0.
func Sum(terms ...Expr) Expr { return new(sum(slices.Clone(terms))) }

// Difference is a minus b.
func Difference(a, b Expr) Expr {
	return arithmetic(func(in *builder) expr.Real { return expr.SubReals(in.value(a), in.value(b)) })
}

// Product multiplies its factors. With none it is 1.
func Product(factors ...Expr) Expr {
	factors = slices.Clone(factors)
	return arithmetic(func(b *builder) expr.Real { return expr.MulReals(b.values(factors)...) })
}

// Quotient divides whole numbers as Go does, rounding towards 0. A division by 0 makes the nearest comparison around it false.
func Quotient(a, b Expr) Expr { return division(expr.Div, a, b) }

// Remainder is what [Quotient] leaves. It has the sign of a.
func Remainder(a, b Expr) Expr { return division(expr.Mod, a, b) }

func division(operator func(a, b *expr.Expr) *expr.Expr, a, b Expr) Expr {
	return arithmetic(func(in *builder) expr.Real { return expr.Whole(operator(in.value(a).Integer(), in.value(b).Integer())) })
}

// Mask keeps the bits of a whole number that are set in the mask, as Go's & does. To shift, multiply or divide by a power of 2.
func Mask(a Expr, mask uint64) Expr {
	return arithmetic(func(b *builder) expr.Real { return expr.Whole(expr.Mask(b.value(a).Integer(), mask)) })
}

// Abs is the absolute value.
func Abs(a Expr) Expr {
	return scaled(func(args ...*expr.Expr) *expr.Expr { return expr.Abs(args[0]) }, []Expr{a})
}

// Min is the least of one or more numbers.
func Min(numbers ...Expr) Expr { return scaled(expr.Min, slices.Clone(numbers)) }

// Max is the greatest of one or more numbers.
func Max(numbers ...Expr) Expr { return scaled(expr.Max, slices.Clone(numbers)) }

func scaled(operator func(...*expr.Expr) *expr.Expr, operands []Expr) Expr {
	return arithmetic(func(b *builder) expr.Real {
		if len(operands) == 0 {
			refuse("Min and Max need at least one number")
		}
		return expr.Scaled(operator, b.values(operands)...)
	})
}

// If is one number where a condition holds, and another elsewhere.
func If(test Cond, then, otherwise Expr) Expr {
	return arithmetic(func(b *builder) expr.Real {
		holds := b.truth(test)
		return expr.Scaled(func(args ...*expr.Expr) *expr.Expr { return expr.If(holds, args[0], args[1]) }, b.value(then), b.value(otherwise))
	})
}

// Equal says that two numbers are equal, or that two variables with labels have the same label.
func Equal(a, b Expr) Cond { return comparison(expr.Eq, a, b) }

// NotEqual says that two numbers differ, or that two variables with labels have different labels.
func NotEqual(a, b Expr) Cond { return comparison(expr.Ne, a, b) }

// Less says that a < b.
func Less(a, b Expr) Cond { return comparison(expr.Lt, a, b) }

// LessOrEqual says that a ≤ b.
func LessOrEqual(a, b Expr) Cond { return comparison(expr.Le, a, b) }

func comparison(relation expr.Relation, a, b Expr) Cond {
	return condition(func(in *builder) *expr.Expr {
		if (relation == expr.Eq || relation == expr.Ne) && in.labelled(a) && in.labelled(b) {
			return in.compareLabels(relation, a.(Var), b.(Var))
		}
		return expr.CompareReals(relation, in.value(a), in.value(b))
	})
}

// Within says that low ≤ x ≤ high.
func Within(x, low, high Expr) Cond {
	return condition(func(b *builder) *expr.Expr { return expr.WithinReals(b.value(x), b.value(low), b.value(high)) })
}

// And says that all the conditions hold.
func And(conds ...Cond) Cond { return new(conjunction(slices.Clone(conds))) }

// Or says that some condition holds.
func Or(conds ...Cond) Cond { return new(disjunction(slices.Clone(conds))) }

// Not says that a condition does not hold.
func Not(cond Cond) Cond {
	return condition(func(b *builder) *expr.Expr { return expr.Not(b.truth(cond)) })
}

// Implies says that the conclusion holds wherever the premise does. For both ways, use [Equal].
func Implies(premise, conclusion Cond) Cond { return Or(Not(premise), conclusion) }

// Assert demands that a condition holds. It becomes the tightest built-in kind that fits. One that is too large for any is split
// with helper variables, which the problem's own determine: they change no count or probability, and no sample shows them.
func (p *Problem) Assert(cond Cond) {
	p.build("Assert", func(b *builder) { b.Post(b.truth(cond)) })
}
