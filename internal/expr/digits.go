package expr

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/limit"
)

// smallProduct is the most values for which a narrow result gets one helper, and not one for each pair of bits.
const smallProduct = 1 << 10

// digits is a wide variable's value.
func (c *Compiler) digits(v int32) form {
	w := c.Problem.Wide(v)
	var all []*Expr
	for bit := range w.Bits {
		all = append(all, c.narrow(w.FirstBit+bit))
	}
	return fromBits(append(all, c.narrow(v)))
}

// fromBits takes the lowest first.
func fromBits(all []*Expr) form {
	var places []form
	for place, bit := range all {
		places = append(places, atomForm(bit).times(powerOfTwo(place)))
	}
	return sumOfForms(places...)
}

// newBits is helpers that can spell any number up to the highest. The caller must make them determined.
func (c *Compiler) newBits(highest *big.Int) (all []*Expr) {
	for range highest.BitLen() {
		all = append(all, c.newHelper([]int{0, 1}))
	}
	return all
}

func (c *Compiler) postEqual(f, g form) { c.postBetween(f.minus(g), new(big.Int), new(big.Int)) }

// bitsOf is the bits, the lowest first, of a form that is never negative in a solution. They are helpers unless it is written in bits already.
func (c *Compiler) bitsOf(f form) (all []*Expr) {
	plain := f.constant.Sign() == 0
	for _, term := range slices.SortedFunc(slices.Values(f.terms), func(a, b multiple) int { return a.factor.Cmp(b.factor) }) {
		place := term.factor.BitLen() - 1
		if plain = plain && place >= len(all) && term.factor.Cmp(powerOfTwo(place)) == 0 && term.atom.low >= 0; !plain {
			break
		}
		all = append(all, slices.Repeat([]*Expr{Constant(0)}, place-len(all))...)
		for bit := range bits.Len64(uint64(term.atom.high)) {
			if term.atom.boolean() {
				all = append(all, term.atom)
			} else {
				all = append(all, divOrPow(opMod, divOrPow(opDiv, term.atom, Constant(1<<bit)), Constant(2)))
			}
		}
	}
	if !plain {
		all = c.newBits(f.bounds().High)
		c.postEqual(f, fromBits(all))
	}
	return all
}

// inBits is an equal form whose atoms are truth values, and not many more than its bits.
func (c *Compiler) inBits(f form) form {
	bounds := f.bounds()
	if len(f.terms) <= bounds.Size().BitLen()+1 && !slices.ContainsFunc(f.terms, func(term multiple) bool { return !term.atom.boolean() }) {
		return f
	}
	offset := constantForm(f.constant)
	if bounds.Low.Cmp(f.constant) < 0 {
		offset.constant = bounds.Low
	}
	return sumOfForms(offset, fromBits(c.bitsOf(f.minus(offset))))
}

// product has a helper for each pair of bits.
func (c *Compiler) product(f, g form) form {
	if len(f.terms) > 0 && len(g.terms) > 0 {
		f, g = c.inBits(f), c.inBits(g)
	}
	check(limit.Check("pairs of bits in one product", int64(len(f.terms)*len(g.terms)), limit.DomainSize))
	parts := []form{f.times(g.constant), form{new(big.Int), g.terms}.times(f.constant)}
	for _, a := range f.terms {
		for _, b := range g.terms {
			parts = append(parts, atomForm(c.flatten(and(a.atom, b.atom))).times(multiplied(a.factor, b.factor)))
		}
	}
	return sumOfForms(parts...)
}

// chosen is one form where a truth value of one variable holds, and another where it does not.
func (c *Compiler) chosen(test *Expr, then, otherwise form) form {
	return sumOfForms(c.product(atomForm(test), then), c.product(atomForm(not(test)), otherwise))
}

// divided is a quotient or a remainder. With a divisor of 0 it is anything that is determined.
func (c *Compiler) divided(operator op, a, b *Expr) form {
	if a.bounds().Low.Sign() < 0 || b.bounds().Low.Sign() <= 0 {
		negative := within(a, -Largest, -1)
		if operator == opDiv {
			negative = not(equal(negative, within(b, -Largest, -1)))
		}
		size := c.divided(operator, abs(a), maximum(abs(b), Constant(1)))
		return c.chosen(c.literal(negative), size.negated(), size)
	}
	over, under := c.formOf(a), b.bounds()
	if place := under.Low.BitLen() - 1; b.fixed() && under.Low.Cmp(powerOfTwo(place)) == 0 {
		all := c.bitsOf(over)
		if place = min(place, len(all)); operator == opMod {
			return fromBits(all[:place])
		}
		return fromBits(all[place:])
	}
	divisor, quotient := c.formOf(b), fromBits(c.newBits(new(big.Int).Quo(a.bounds().High, under.Low)))
	remainder := fromBits(c.newBits(minus(under.High, big.NewInt(1))))
	c.postEqual(over, sumOfForms(c.product(quotient, divisor), remainder))
	if c.postBetween(divisor.minus(remainder), big.NewInt(1), nil); operator == opMod {
		return remainder
	}
	return quotient
}

// raised is a power, with a case for each exponent. With a negative one it is 0.
func (c *Compiler) raised(a, b *Expr) form {
	exponents := b.bounds()
	if exponents.High.Cmp(big.NewInt(mostBits)) > 0 {
		fail("an exponent may be as large as %v: the limit is %d", exponents.High, mostBits)
	}
	var cases []form
	base, power := c.formOf(a), constantForm(big.NewInt(1))
	for exponent := int64(0); exponents.High.Sign() >= 0 && exponent <= exponents.High.Int64(); exponent++ {
		if exponent > 0 {
			power = c.product(power, base)
		}
		cases = append(cases, c.product(atomForm(c.literal(within(b, exponent, exponent))), power))
	}
	return sumOfForms(cases...)
}

// lengthened is e with a long number in place of each part that has too many values for a helper.
func (c *Compiler) lengthened(e *Expr) *Expr {
	if e.unary() || len(e.args) == 0 {
		return e
	}
	if e = e.mapArgs(c.lengthened); e.long == nil && c.tooLarge(e) {
		return long(e.op, e.args, e.bounds())
	}
	return e
}

// tooLarge says that e multiplies, or takes as an operand, something with too many values for a helper.
func (c *Compiler) tooLarge(e *Expr) bool {
	// The diagram that defines a product's helper has about the square of its values.
	const mostProducts = 7000
	switch {
	case e.wide() || e.op == opAdd || e.op == opWithin || e.op == opMul && len(e.args) == 2 && e.args[1].op == opConstant:
		return false
	case e.op == opMul:
		return c.hasMoreValues(e, mostProducts)
	}
	return slices.ContainsFunc(e.args, func(arg *Expr) bool { return c.hasMoreValues(arg, limit.DomainSize) })
}

// hasMoreValues counts them if it has few cases, and otherwise goes by its bounds.
func (c *Compiler) hasMoreValues(e *Expr, than int) bool {
	const fewCases = 1 << 18
	if e.unary() || e.high-e.low < int64(than) {
		return false
	}
	s := c.scopeOf(e)
	if c.cases(s.vars) > fewCases {
		return e.high-e.low >= limit.DomainSize
	}
	if _, known := c.valueCounts[s.key]; !known {
		byPosition, domains, numbers, seen := c.newUnfolder(s, 0).start(e), c.Problem.DomainsOf(s.vars), make([]int, len(s.vars)), map[int64]bool{}
		for code := range int(c.cases(s.vars)) {
			for position, d := range domains {
				numbers[position], code = d.Numbers[code%d.Size()], code/d.Size()
			}
			c.Spend(e.size)
			seen[byPosition.evaluate(0, numbers)] = true
		}
		c.valueCounts[s.key] = len(seen)
	}
	return c.valueCounts[s.key] > than
}

func (c *Compiler) cases(vars []int32) float64 {
	cases := 1.0
	for _, d := range c.Problem.DomainsOf(vars) {
		cases *= float64(d.Size())
	}
	return cases
}

// postLarge posts e if a part of it is too large for a helper: as a rule that is evaluated where a search can try all its cases, and otherwise in bits.
func (c *Compiler) postLarge(e *Expr) bool {
	const searchable = 1 << 30
	lengthened := c.lengthened(e)
	if !lengthened.wide() {
		return false
	}
	s := c.scopeOf(e)
	if c.cases(s.vars) > searchable || len(s.vars) <= 3 {
		c.post(lengthened)
		return true
	}
	byPosition := c.newUnfolder(s, 0).start(e)
	check(c.Problem.AddUser(s.vars, &kinds.UserRule{Name: "an expression", Holds: func(numbers []int) bool { return byPosition.evaluate(0, numbers) == 1 }}))
	return true
}
