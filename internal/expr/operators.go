package expr

import "slices"

// A division by zero or a negative power makes the nearest enclosing comparison false. So a number carries the
// condition under which it is defined, its guard, until it meets one.

func separateGuards(operands []*Expr) (values, guards []*Expr) {
	if !slices.ContainsFunc(operands, func(operand *Expr) bool { return operand.op == opPartial }) {
		return operands, nil
	}
	values = slices.Clone(operands)
	for i, operand := range operands {
		if operand.op == opPartial {
			values[i], guards = operand.args[0], append(guards, operand.args[1])
		}
	}
	return values, guards
}

func guarded(value *Expr, guards []*Expr) *Expr {
	if len(guards) == 0 {
		return value
	}
	if guard := and(guards...); !guard.is(1) {
		return &Expr{op: opPartial, args: []*Expr{value, guard}}
	}
	return value
}

// strict applies an operator that is defined wherever its operands are.
func strict(operator func(...*Expr) *Expr, operands ...*Expr) *Expr {
	values, guards := separateGuards(operands)
	return guarded(operator(values...), guards)
}

// Add is the sum.
func Add(terms ...*Expr) *Expr { return strict(add, terms...) }

// Sub is a minus b.
func Sub(a, b *Expr) *Expr { return Add(a, Neg(b)) }

// Neg is minus a.
func Neg(a *Expr) *Expr { return Mul(a, Constant(-1)) }

// Mul is the product.
func Mul(factors ...*Expr) *Expr { return strict(mul, factors...) }

// Min is the least of one or more values.
func Min(values ...*Expr) *Expr { return strict(minimum, values...) }

// Max is the greatest of one or more values.
func Max(values ...*Expr) *Expr { return strict(maximum, values...) }

// Abs is the absolute value.
func Abs(a *Expr) *Expr { return strict(func(args ...*Expr) *Expr { return abs(args[0]) }, a) }

// Div rounds towards 0.
func Div(a, b *Expr) *Expr { return partial(opDiv, a, b) }

// Mod has the sign of a.
func Mod(a, b *Expr) *Expr { return partial(opMod, a, b) }

// Pow is a to the power b.
func Pow(a, b *Expr) *Expr { return partial(opPow, a, b) }

func partial(operator op, a, b *Expr) *Expr {
	args, guards := separateGuards([]*Expr{a, b})
	if operator == opPow {
		guards = append(guards, within(args[1], 0, Largest))
	} else {
		guards = append(guards, Truth(args[1]))
	}
	return guarded(divOrPow(operator, args[0], args[1]), guards)
}

// If is defined wherever the branch that it takes is.
func If(test, then, otherwise *Expr) *Expr {
	thenValue, thenGuards := separateGuards([]*Expr{then})
	otherValue, otherGuards := separateGuards([]*Expr{otherwise})
	test = Truth(test)
	return guarded(choose(test, thenValue[0], otherValue[0]), []*Expr{choose(test, and(thenGuards...), and(otherGuards...))})
}

// Truth is 1 where a is defined and not 0, and otherwise 0. The logical operators take their operands so.
func Truth(a *Expr) *Expr {
	if a.op == opPartial {
		return and(a.args[1], Truth(a.args[0]))
	} else if checkNumbers(a); a.boolean() {
		return a
	}
	return not(not(a))
}

// Not says that a is false.
func Not(a *Expr) *Expr { return not(Truth(a)) }

// And says that all are true.
func And(args ...*Expr) *Expr { return and(Map(args, Truth)...) }

// Or says that some are true.
func Or(args ...*Expr) *Expr { return or(Map(args, Truth)...) }

// Xor says that an odd number are true.
func Xor(args ...*Expr) *Expr { return divOrPow(opMod, add(Map(args, Truth)...), Constant(2)) }

// Iff says that all are true, or all false.
func Iff(args ...*Expr) *Expr { return Compare(Eq, Map(args, Truth)...) }
