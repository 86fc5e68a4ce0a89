package xcsp3

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

func checkTerms(count int) {
	check(limit.Check("terms in one expression", int64(count), limit.ExpressionTerms))
}

// call applies one of XCSP3's operators. A division by zero or a negative power makes the nearest enclosing
// comparison false, so a number carries the condition under which it is defined until it meets one.
func call(name string, operands []*expr) *expr {
	checkArity(name, len(operands))
	args, guards := separateGuards(operands)
	switch name {
	case "set":
		return &expr{op: opSet, args: operands}
	case "div", "mod":
		guards = append(guards, truth(args[1]))
	case "pow":
		guards = append(guards, within(args[1], 0, largest))
	case "if":
		_, then := separateGuards(operands[1:2])
		_, otherwise := separateGuards(operands[2:])
		args[0] = truth(operands[0])
		guards = []*expr{choose(args[0], and(then...), and(otherwise...))}
	case "not", "and", "or", "xor", "iff", "imp":
		return logical(name, mapAll(operands, truth))
	case "eq", "ne", "lt", "le", "ge", "gt", "in", "notin":
		if args[1].op == opSet {
			members, more := separateGuards(args[1].args)
			args[1], guards = &expr{op: opSet, args: members}, append(guards, more...)
		}
		return and(append(guards, relation(name, args))...)
	}
	value, guard := arithmetic(name, args), and(guards...)
	if guard.is(1) {
		return value
	}
	return &expr{op: opPartial, args: []*expr{value, guard}}
}

func checkArity(name string, operands int) {
	least, most := 1, math.MaxInt
	switch name {
	case "set":
		least = 0
	case "add", "mul", "min", "max", "and", "or", "xor":
	case "neg", "abs", "sqr", "not":
		most = 1
	case "sub", "div", "mod", "pow", "dist", "imp", "in", "notin":
		least, most = 2, 2
	case "eq", "ne", "lt", "le", "ge", "gt", "iff":
		least = 2
	case "if":
		least, most = 3, 3
	default:
		fail("the operator %s is not supported", input.Quote(name))
	}
	if operands < least && most == math.MaxInt {
		fail("%s has %d operands: expected at least %d", name, operands, least)
	} else if operands < least || operands > most {
		fail("%s has %d operands: expected %d", name, operands, least)
	}
}

func separateGuards(operands []*expr) (values, guards []*expr) {
	return mapAll(operands, func(operand *expr) *expr {
		if isHole(operand) || operand.op != opPartial {
			return operand
		}
		guards = append(guards, operand.args[1])
		return operand.args[0]
	}), guards
}

// truth is 1 where a is defined and not 0.
func truth(a *expr) *expr {
	if a.op == opPartial {
		return and(a.args[1], truth(a.args[0]))
	} else if checkNumbers(a); a.boolean() {
		return a
	}
	return not(not(a))
}

func arithmetic(name string, args []*expr) *expr {
	switch name {
	case "neg":
		return mul(args[0], constant(-1))
	case "abs":
		return abs(args[0])
	case "add":
		return add(args...)
	case "sub":
		return sub(args[0], args[1])
	case "mul":
		return mul(args...)
	case "div":
		return divOrPow(opDiv, args[0], args[1])
	case "mod":
		return divOrPow(opMod, args[0], args[1])
	case "sqr":
		return divOrPow(opPow, args[0], constant(2))
	case "pow":
		return divOrPow(opPow, args[0], args[1])
	case "min":
		return minimum(args...)
	case "max":
		return maximum(args...)
	case "dist":
		return abs(sub(args[0], args[1]))
	}
	return choose(args[0], args[1], args[2])
}

func logical(name string, args []*expr) *expr {
	switch name {
	case "not":
		return not(args[0])
	case "and":
		return and(args...)
	case "or":
		return or(args...)
	case "xor":
		return divOrPow(opMod, add(args...), constant(2))
	case "imp":
		return or(not(args[0]), args[1])
	}
	return relation("eq", args)
}

// relation compares each operand with the next; "ne" compares every pair.
func relation(name string, args []*expr) *expr {
	var all []*expr
	switch name {
	case "in":
		return member(args[0], args[1])
	case "notin":
		return not(member(args[0], args[1]))
	case "ne":
		eachPair(args, func(a, b *expr) { all = append(all, not(equal(a, b))) })
		return and(all...)
	}
	for i, b := range args[1:] {
		switch a := args[i]; name {
		case "eq":
			all = append(all, equal(a, b))
		case "lt":
			all = append(all, within(sub(a, b), -largest, -1))
		case "le":
			all = append(all, within(sub(a, b), -largest, 0))
		case "ge":
			all = append(all, within(sub(a, b), 0, largest))
		default:
			all = append(all, within(sub(a, b), 1, largest))
		}
	}
	return and(all...)
}

func eachPair[T any](items []T, visit func(a, b T)) {
	check(limit.Check("pairs in one constraint", int64(len(items))*int64(len(items)-1)/2, limit.ListItems))
	for i, a := range items {
		for _, b := range items[i+1:] {
			visit(a, b)
		}
	}
}

func equal(a, b *expr) *expr {
	if a.symbolic && b.symbolic {
		a, b = a.asNumber(), b.asNumber()
	}
	if checkNumbers(a, b); b.op == opConstant {
		return within(a, b.low, b.low)
	}
	return within(sub(a, b), 0, 0)
}

// asNumber is a symbol's place in the table of symbols.
func (e *expr) asNumber() *expr {
	number := *e
	number.symbolic = false
	return &number
}

func member(a, collection *expr) *expr {
	switch collection.op {
	case opRange:
		low, high := collection.ends()
		return within(a, low, high)
	case opSet:
		return among(a, collection.args)
	}
	fail("in and notin need a set or a range as their second operand")
	return nil
}

// among says whether a equals one of the values. Consecutive integers share one comparison.
func among(a *expr, values []*expr) *expr {
	var cases []*expr
	var numbers []int64
	for _, value := range values {
		switch {
		case value.op == opRange:
			cases = append(cases, member(a, value))
		case value.op == opConstant && !value.symbolic:
			numbers = append(numbers, value.low)
		default:
			cases = append(cases, equal(a, value))
		}
	}
	slices.Sort(numbers)
	for first, end := 0, 1; first < len(numbers); first, end = end, end+1 {
		for end < len(numbers) && numbers[end] <= numbers[end-1]+1 {
			end++
		}
		cases = append(cases, within(a, numbers[first], numbers[end-1]))
	}
	return or(cases...)
}
