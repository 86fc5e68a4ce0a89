package expr

import (
	"slices"

	"github.com/evenly/evenly/internal/limit"
)

// Relation is a way to compare. Symbols have only Eq and Ne, and only with each other.
type Relation uint8

// The relations.
const (
	Eq Relation = iota
	Ne
	Lt
	Le
	Ge
	Gt
)

// Compare compares each operand with the next; Ne compares every pair.
func Compare(relation Relation, operands ...*Expr) *Expr {
	args, guards := separateGuards(operands)
	var all []*Expr
	if relation == Ne {
		eachPair(args, func(a, b *Expr) { all = append(all, not(equal(a, b))) })
	}
	for i := 1; i < len(args) && relation != Ne; i++ {
		switch a, b := args[i-1], args[i]; relation {
		case Eq:
			all = append(all, equal(a, b))
		case Lt:
			all = append(all, within(sub(a, b), -Largest, -1))
		case Le:
			all = append(all, within(sub(a, b), -Largest, 0))
		case Ge:
			all = append(all, within(sub(a, b), 0, Largest))
		default:
			all = append(all, within(sub(a, b), 1, Largest))
		}
	}
	return holdsIf(guards, all...)
}

// holdsIf is a comparison of operands that have these guards.
func holdsIf(guards []*Expr, truths ...*Expr) *Expr {
	if len(guards) == 0 && len(truths) == 1 {
		return truths[0]
	}
	return and(append(guards, and(truths...))...)
}

// Within says that a is between from and to.
func Within(a *Expr, from, to int64) *Expr {
	args, guards := separateGuards([]*Expr{a})
	return holdsIf(guards, within(args[0], from, to))
}

// In says that a is in a set or a range.
func In(a, collection *Expr) *Expr {
	holds, guards := membership(a, collection)
	return holdsIf(guards, holds)
}

// NotIn is not the negation of In: both are false where an operand is undefined.
func NotIn(a, collection *Expr) *Expr {
	holds, guards := membership(a, collection)
	return holdsIf(guards, not(holds))
}

func membership(a, collection *Expr) (holds *Expr, guards []*Expr) {
	args, guards := separateGuards([]*Expr{a})
	members := []*Expr{collection}
	if collection.op == opSet {
		var more []*Expr
		members, more = separateGuards(collection.args)
		guards = append(guards, more...)
	} else if collection.op != opRange {
		fail("a test of membership needs a set or a range as its second operand")
	}
	return among(args[0], members), guards
}

func eachPair[T any](items []T, visit func(a, b T)) {
	check(limit.Check("pairs in one constraint", int64(len(items))*int64(len(items)-1)/2, limit.ListItems))
	for i, a := range items {
		for _, b := range items[i+1:] {
			visit(a, b)
		}
	}
}

func equal(a, b *Expr) *Expr {
	if a.symbolic && b.symbolic {
		a, b = a.asNumber(), b.asNumber()
	}
	if checkNumbers(a, b); b.op == opConstant && a.long == nil {
		return within(a, b.low, b.low)
	}
	return within(sub(a, b), 0, 0)
}

// asNumber is a symbol's place in the table of symbols.
func (e *Expr) asNumber() *Expr {
	number := *e
	number.symbolic = false
	return &number
}

// among says whether a equals one of the values. Consecutive integers share one comparison.
func among(a *Expr, values []*Expr) *Expr {
	var cases []*Expr
	var numbers []int64
	for _, value := range values {
		switch {
		case value.op == opRange:
			low, high := value.ends()
			cases = append(cases, between(a, low, high))
		case value.op == opConstant && !value.symbolic && max(value.low, -value.low) < Largest:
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
