// Package expr builds integer expressions and turns them into constraints, each of the tightest kind that fits.
// It knows no file format: a reader spells its constraints with these operators and posts them to a Compiler.
//
// A truth value is 0 or 1. Faults, limits and cancellation travel by abort.With, so the caller must defer abort.Recover.
package expr

import (
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

type op uint8

// All operators are spelt with these few: "and" is the minimum of truth values, and a comparison is opWithin.
const (
	opConstant op = iota
	opVariable
	opAdd
	opMul
	opMin
	opMax
	opAbs
	opDiv
	opMod
	opPow
	opIf
	opWithin // 1 if its operand is between from and to, else 0
	opLongConstant
	opWideVariable // from is which

	// The rest are never part of a number.
	opPartial // a value, and the condition under which it is defined
	opRange
	opSet
)

// Expr is an integer expression, simplified as it is built; or a symbol, a set or a range. Only id ever changes.
type Expr struct {
	op       op
	symbolic bool
	// first and last are its least and greatest variable; first is above last if it has none, and negative if it is wide.
	first, last int32
	id          int32 // set by an unfolder that has interned it
	args        []*Expr
	from, to    int64
	// low and high bound its value, so evaluation cannot overflow. A constant has them equal.
	low, high int64
	size      int // as a tree
	// long has the bounds of a long number, whose low and high mean nothing.
	long *csp.Interval
}

// Largest bounds every value, so that two can be added unchecked.
const Largest = 1 << 60

// Constant is an integer of at most Largest in absolute value.
func Constant(value int64) *Expr {
	return &Expr{first: math.MaxInt32, last: -1, low: value, high: value, size: 1}
}

// Symbol is the value that symbolic domains give this number.
func Symbol(number int) *Expr {
	symbol := Constant(int64(number))
	symbol.symbolic = true
	return symbol
}

// Set is the collection of these values and ranges.
func Set(members ...*Expr) *Expr { return &Expr{op: opSet, args: members} }

// Range is the collection of the integers between two constants.
func Range(low, high *Expr) *Expr { return &Expr{op: opRange, args: []*Expr{low, high}} }

// Symbolic says that e's values are symbols.
func (e *Expr) Symbolic() bool { return e.symbolic }

// IsConstant says that e is known to have just one value.
func (e *Expr) IsConstant() bool { return e.op == opConstant }

// AsVariable gives the variable that e is, or -1 if it is anything else.
func (e *Expr) AsVariable() (v int32, wide bool) {
	switch e.op {
	case opVariable:
		return e.first, false
	case opWideVariable:
		return int32(e.from), true
	}
	return -1, false
}

// Bounds are at most a number's least value, and at least its greatest, as far as an int64 can say.
func (e *Expr) Bounds() (low, high int64) {
	if e.long == nil {
		return e.low, e.high
	}
	nearest := func(end *big.Int) int64 {
		if end.IsInt64() {
			return end.Int64()
		} else if end.Sign() < 0 {
			return math.MinInt64
		}
		return math.MaxInt64
	}
	return nearest(e.long.Low), nearest(e.long.High)
}

// Size is the number of e's terms, with a shared one counted at each use.
func (e *Expr) Size() int { return e.size }

// AsRange gives e's ends if it is a range.
func (e *Expr) AsRange() (low, high int64, isRange bool) {
	if e.op != opRange {
		return 0, 0, false
	}
	from, to := e.ends()
	if from.long != nil || to.long != nil {
		fail("the end of a range is too large: the limit here is 2^60")
	}
	return from.low, to.low, true
}

func (e *Expr) is(value int64) bool { return e.op == opConstant && e.low == value }

// unary says that e depends on at most one variable.
func (e *Expr) unary() bool { return e.first >= e.last }

func (e *Expr) boolean() bool { return e.low >= 0 && e.high <= 1 }

// ends is the ends of a range.
func (e *Expr) ends() (low, high *Expr) {
	if checkNumbers(e.args...); !e.args[0].fixed() || !e.args[1].fixed() {
		fail("a range needs an integer at each end")
	}
	return e.args[0], e.args[1]
}

func checkNumbers(args ...*Expr) {
	for _, arg := range args {
		if arg.symbolic {
			fail("a symbol is used as a number: symbols can only be compared with each other, for equality")
		} else if arg.op >= opPartial {
			fail("found a set or a range, expected one value")
		}
	}
}

func bounded(value int64) int64 {
	if value > Largest || value < -Largest {
		fail("an expression's value may be too large: the limit is 2^60")
	}
	return value
}

func times(a, b int64) int64 {
	if a != 0 && max(b, -b) > Largest/max(a, -a) {
		return bounded(math.MaxInt64)
	}
	return a * b
}

// node makes an operator's node, or the constant that its bounds leave.
func node(operator op, args []*Expr, low, high int64) *Expr {
	e := Constant(low)
	if low == high {
		return e
	}
	e.op, e.args, e.high = operator, args, high
	for _, arg := range args {
		e.first, e.last, e.size = min(e.first, arg.first), max(e.last, arg.last), e.size+arg.size
	}
	checkTerms(e.size)
	return e
}

// associative builds a sum, product, minimum or maximum, with nested ones flattened and the constants merged.
func associative(operator op, neutral int64, args []*Expr) *Expr {
	if checkNumbers(args...); overflows(operator, args) {
		return longAssociative(operator, args)
	}
	kept, fixed := make([]*Expr, 0, len(args)), neutral
	for i, arg := range args {
		parts := args[i : i+1]
		if arg.op == operator {
			parts = arg.args
		}
		checkTerms(len(kept) + len(parts))
		for _, part := range parts {
			if part.low == part.high {
				fixed = bounded(combine(operator, fixed, part.low))
			} else {
				kept = append(kept, part)
			}
		}
	}
	low, high := neutral, neutral
	for _, arg := range kept {
		low, high = combineBounds(operator, low, high, arg.low, arg.high)
	}
	idle := fixed == neutral || operator == opMin && fixed >= high || operator == opMax && fixed <= low
	if low, high = combineBounds(operator, low, high, fixed, fixed); !idle {
		kept = append(kept, Constant(fixed))
	}
	if len(kept) == 1 {
		return kept[0]
	}
	return node(operator, kept, low, high)
}

func combineBounds(operator op, low, high, otherLow, otherHigh int64) (int64, int64) {
	a, b := bounded(combine(operator, low, otherLow)), bounded(combine(operator, high, otherHigh))
	if operator != opMul && operator != opDiv {
		return a, b
	}
	c, d := combine(operator, low, otherHigh), combine(operator, high, otherLow)
	return min(a, b, c, d), max(a, b, c, d)
}

// combine applies a binary operator. Where it is undefined the result is 0; guards rule those cases out.
func combine(operator op, a, b int64) int64 {
	switch {
	case operator == opAdd:
		return a + b
	case operator == opMul:
		return times(a, b)
	case operator == opMin:
		return min(a, b)
	case operator == opMax:
		return max(a, b)
	case operator == opDiv && b != 0:
		return a / b
	case operator == opMod && b != 0:
		return a % b
	case operator == opPow && b >= 0:
		if max(a, -a) <= 1 {
			b = min(b, 2+b%2)
		}
		power := int64(1)
		for range b {
			power = times(power, a)
		}
		return power
	}
	return 0
}

func add(args ...*Expr) *Expr     { return associative(opAdd, 0, args) }
func minimum(args ...*Expr) *Expr { return associative(opMin, Largest, args) }
func maximum(args ...*Expr) *Expr { return associative(opMax, -Largest, args) }
func and(args ...*Expr) *Expr     { return minimum(append(slices.Clip(args), Constant(1))...) }
func or(args ...*Expr) *Expr      { return maximum(append(slices.Clip(args), Constant(0))...) }
func not(a *Expr) *Expr           { return within(a, 0, 0) }
func sub(a, b *Expr) *Expr        { return add(a, mul(b, Constant(-1))) }

// mul multiplies out a multiple of a sum, so that (x+1)-(y+2) and (x+2)-(y+3) are built alike and share a diagram.
func mul(args ...*Expr) *Expr {
	e := associative(opMul, 1, args)
	if e.op != opMul || e.long != nil || len(e.args) != 2 || e.args[0].op != opAdd || e.args[1].op != opConstant {
		return e
	}
	return e.args[0].mapArgs(func(term *Expr) *Expr { return mul(term, e.args[1]) })
}

func abs(a *Expr) *Expr {
	if checkNumbers(a); a.long != nil {
		return longAbs(a)
	} else if a.low >= 0 {
		return a
	}
	return node(opAbs, []*Expr{a}, max(0, -a.high), max(a.high, -a.low))
}

// divOrPow builds a quotient, a remainder or a power. Division rounds towards 0.
func divOrPow(operator op, a, b *Expr) *Expr {
	if checkNumbers(a, b); a.long != nil || b.long != nil || operator == opPow && longPower(a, b) {
		return longDivOrPow(operator, a, b)
	} else if a.low == a.high && b.low == b.high {
		return Constant(combine(operator, a.low, b.low))
	}
	reach := max(a.high, -a.low)
	switch {
	case operator == opDiv && (b.low > 0 || b.high < 0):
		low, high := combineBounds(opDiv, a.low, a.high, b.low, b.high)
		return node(operator, []*Expr{a, b}, low, high)
	case operator == opMod:
		reach = min(reach, max(b.high, -b.low, 1)-1)
	case operator == opPow:
		reach = max(1, combine(opPow, reach, b.high))
	}
	if a.low >= 0 && (operator != opDiv || b.low >= 0) {
		return node(operator, []*Expr{a, b}, 0, reach)
	}
	return node(operator, []*Expr{a, b}, -reach, reach)
}

func choose(test, then, otherwise *Expr) *Expr {
	switch checkNumbers(test, then, otherwise); {
	case test.low == 1:
		return then
	case test.high == 0:
		return otherwise
	case then.long != nil || otherwise.long != nil:
		a, b := then.bounds(), otherwise.bounds()
		return long(opIf, []*Expr{test, then, otherwise}, hull(a.Low, a.High, b.Low, b.High))
	}
	return node(opIf, []*Expr{test, then, otherwise}, min(then.low, otherwise.low), max(then.high, otherwise.high))
}

// within says whether a is between from and to.
func within(a *Expr, from, to int64) *Expr {
	if checkNumbers(a); a.long != nil {
		return longWithin(a, from, to)
	}
	from, to = max(from, a.low), min(to, a.high)
	switch {
	case from > to:
		return Constant(0)
	case from == a.low && to == a.high:
		return Constant(1)
	case a.boolean() && from == 1:
		return a
	case a.op == opAbs && from == a.low: // so that a bounded difference of sums is a sum
		return within(a.args[0], -to, to)
	case a.op == opWithin && a.from == a.args[0].low: // for a long number too, since its low and high stand for no bound
		return within(a.args[0], a.to+1, Largest)
	case a.op == opWithin && a.to == a.args[0].high:
		return within(a.args[0], -Largest, a.from-1)
	}
	e := node(opWithin, []*Expr{a}, 0, 1)
	e.from, e.to = from, to
	return e
}

// with is e's operator on other operands.
func (e *Expr) with(args []*Expr) *Expr {
	switch e.op {
	case opAdd:
		return add(args...)
	case opMul:
		return mul(args...)
	case opMin:
		return minimum(args...)
	case opMax:
		return maximum(args...)
	case opAbs:
		return abs(args[0])
	case opIf:
		return choose(args[0], args[1], args[2])
	case opWithin:
		return within(args[0], e.from, e.to)
	}
	return divOrPow(e.op, args[0], args[1])
}

// mapArgs is e's operator on changed operands.
func (e *Expr) mapArgs(change func(*Expr) *Expr) *Expr { return e.with(Map(e.args, change)) }

// Map is the items, each changed.
func Map(items []*Expr, change func(*Expr) *Expr) []*Expr {
	changed := make([]*Expr, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}

// at is the value of a unary expression when its variable is x.
func (e *Expr) at(x int64) int64 { return e.evaluate(x, nil) }

// evaluate is e's value when its variables have these numbers, or if there are none, are all x.
func (e *Expr) evaluate(x int64, numbers []int) int64 {
	switch {
	case e.op == opConstant:
		return e.low
	case e.op == opVariable && numbers != nil:
		return int64(numbers[e.first])
	case e.op == opVariable:
		return x
	}
	value := e.args[0].evaluate(x, numbers)
	switch e.op {
	case opAbs:
		return max(value, -value)
	case opIf:
		return e.args[2-value].evaluate(x, numbers)
	case opWithin:
		if e.from <= value && value <= e.to {
			return 1
		}
		return 0
	}
	for _, arg := range e.args[1:] {
		value = combine(e.op, value, arg.evaluate(x, numbers))
	}
	return value
}
