package expr

import (
	"iter"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/limit"
)

// Lowering leaves only sums on digits, which compile quickly since a sum reads its heaviest digits first, and helpers that those determine.

const (
	// A variable with at most fewCases values is taken case by case where that makes a product or a quotient linear, up to mostCases in all.
	fewCases, mostCases = 256, 1024
	// largestModulus is the largest for which a diagram follows the residue.
	largestModulus = 1 << 12
)

const tooManyToList = "this constraint lists the values of its variables, so each may have at most %d"

// lower is an expression that is not wide and equals e. A long number must have few values.
func (c *Compiler) lower(e *Expr) *Expr {
	switch {
	case !e.wide():
		return e
	case e.long != nil:
		if e.long.Size().Cmp(big.NewInt(limit.DomainSize)) > 0 || reachOf(*e.long).Cmp(big.NewInt(Largest)) > 0 {
			fail(tooManyToList, limit.DomainSize)
		}
		f, helper := c.formOf(e), c.newHelper(numbersBetween(e.long.Low.Int64(), e.long.High.Int64()))
		c.postEqual(f, atomForm(helper))
		return helper
	case e.testsLong():
		return c.test(e, mostCases)
	}
	return e.mapArgs(c.lower)
}

// postWide demands that a wide truth value is 1.
func (c *Compiler) postWide(e *Expr) {
	parts, all := []*Expr{e}, e.op == opMin && allBoolean(e.args)
	if all || e.op == opMax && allBoolean(e.args) {
		parts = e.args
	}
	at := slices.IndexFunc(parts, (*Expr).testsLong)
	switch {
	case all:
		for _, part := range parts {
			c.post(part)
		}
	case at >= 0:
		c.postTestUnless(or(Map(slices.Concat(parts[:at], parts[at+1:]), c.lower)...), parts[at], mostCases)
	default:
		c.post(c.lower(e))
	}
}

func (e *Expr) testsLong() bool { return e.op == opWithin && e.args[0].long != nil }

// postTestUnless demands that a comparison holds or an excuse does, which is not wide.
func (c *Compiler) postTestUnless(excuse, e *Expr, cases int) {
	if c.Spend(e.size); !e.testsLong() || modulusOf(e.args[0]) > 0 || excuse.is(1) {
		c.post(or(excuse, c.lower(e)))
	} else if v := c.pivot(e.args[0], false, cases); v >= 0 {
		for other, test := range c.byCases(e, v) {
			c.postTestUnless(or(excuse, other), test, cases/c.Problem.Domain(v).Size())
		}
	} else {
		low, high := e.longEnds()
		c.postBetweenUnless(c.flatten(excuse), c.formOf(e.args[0]), low, high)
	}
}

// byCases yields, for each value of v, that v has another, and e given that it has this one.
func (c *Compiler) byCases(e *Expr, v int32) iter.Seq2[*Expr, *Expr] {
	return func(yield func(*Expr, *Expr) bool) {
		for _, number := range c.Problem.Domain(v).Numbers {
			if value := Constant(int64(number)); !yield(not(equal(c.narrow(v).asNumber(), value)), c.lengthened(substituted(e, v, value))) {
				return
			}
		}
	}
}

// longEnds is the ends of a test of a long number, with nil for none.
func (e *Expr) longEnds() (low, high *big.Int) {
	if e.from > -Largest {
		low = big.NewInt(e.from)
	}
	if e.to < Largest {
		high = big.NewInt(e.to)
	}
	return low, high
}

// test lowers a comparison, in at most that many cases.
func (c *Compiler) test(e *Expr, cases int) *Expr {
	if c.Spend(e.size); !e.testsLong() {
		return c.lower(e)
	}
	var all []*Expr
	a := e.args[0]
	if v := c.pivot(a, false, cases); v >= 0 {
		for other, test := range c.byCases(e, v) {
			all = append(all, or(other, c.test(test, cases/c.Problem.Domain(v).Size())))
		}
	} else if modulus := modulusOf(a); modulus > 0 {
		return c.testRemainder(a.args[0], modulus, e.from, e.to)
	} else {
		low, high := e.longEnds()
		for _, side := range sides(c.formOf(a), low, high) {
			all = append(all, c.nonNegative(side))
		}
	}
	return and(all...)
}

// testRemainder allows for a remainder's having the sign of what is divided.
func (c *Compiler) testRemainder(a *Expr, modulus, from, to int64) *Expr {
	f := c.formOf(a)
	ifPositive := c.hasResidue(f, modulus, from, to)
	if a.bounds().Low.Sign() >= 0 || from == 0 && to == 0 {
		return ifPositive
	}
	return choose(c.nonNegative(f), ifPositive, c.hasResidue(f.negated(), modulus, -to, -from))
}

// modulusOf is 0 unless e is a remainder that a diagram can follow, and that is not just some bits.
func modulusOf(e *Expr) int64 {
	if e.op != opMod || e.args[1].op != opConstant {
		return 0
	}
	if modulus := e.args[1].low; modulus > 0 && modulus <= largestModulus && (modulus&(modulus-1) != 0 || e.args[0].bounds().Low.Sign() < 0) {
		return modulus
	}
	return 0
}

// pivot finds the variable with the fewest values among those in a factor, a divisor or an exponent. It is -1 if all have too many.
func (c *Compiler) pivot(e *Expr, inFactor bool, cases int) int32 {
	if e.op == opVariable && inFactor && c.Problem.Domain(e.first).Size() <= min(cases, fewCases) {
		return e.first
	} else if e.op == opWithin || e.unary() && !inFactor {
		return -1
	}
	best, varying := int32(-1), 0
	for _, arg := range e.args {
		if !arg.fixed() {
			varying++
		}
	}
	for i, arg := range e.args {
		factor := e.op == opMul && varying > 1 && arg.unary() || i == 1 && (e.op == opDiv || e.op == opMod || e.op == opPow)
		v := c.pivot(arg, inFactor || factor || e.op == opMul && varying > 1 && arg.op == opPow, cases)
		if v >= 0 && (best < 0 || c.Problem.Domain(v).Size() < c.Problem.Domain(best).Size()) {
			best = v
		}
	}
	return best
}

// substituted is e with a narrow variable replaced by a constant.
func substituted(e *Expr, v int32, value *Expr) *Expr {
	switch {
	case e.op == opVariable && e.first == v:
		return value
	case len(e.args) == 0 || v < e.first || v > e.last:
		return e
	}
	return e.mapArgs(func(arg *Expr) *Expr { return substituted(arg, v, value) })
}

// formOf is a form that equals e in every solution.
func (c *Compiler) formOf(e *Expr) form {
	f, known := c.forms[e]
	if !known {
		f = c.newForm(e)
		c.forms[e] = f
	}
	return f
}

func (c *Compiler) newForm(e *Expr) form {
	c.Spend(1)
	linear := e.op == opAdd || e.op == opMul && len(e.args) == 2 && e.args[1].op == opConstant
	switch {
	case e.fixed():
		return constantForm(e.bounds().Low)
	case e.op == opWideVariable:
		return c.digits(int32(e.from))
	case e.unary():
		return atomForm(e)
	case e.long == nil && !linear && (e.boolean() || e.high-e.low < smallProduct):
		return atomForm(c.flatten(e))
	}
	switch a := e.args[0]; e.op {
	case opAbs:
		return c.formOf(choose(within(a, 0, Largest), a, mul(a, Constant(-1))))
	case opIf:
		return c.chosen(c.literal(a), c.formOf(e.args[1]), c.formOf(e.args[2]))
	case opDiv, opMod:
		return c.divided(e.op, a, e.args[1])
	case opPow:
		return c.raised(a, e.args[1])
	}
	f := c.formOf(e.args[0])
	for _, arg := range e.args[1:] {
		switch g := c.formOf(arg); e.op {
		case opAdd:
			f = form{plus(f.constant, g.constant), append(slices.Clip(f.terms), g.terms...)}
		case opMul:
			f = c.product(f, g)
		case opMin:
			f = c.chosen(c.nonNegative(f.minus(g)), g, f)
		default:
			f = c.chosen(c.nonNegative(f.minus(g)), f, g)
		}
	}
	return f
}
