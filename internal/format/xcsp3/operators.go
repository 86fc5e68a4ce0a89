package xcsp3

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

// star is the item *, which only <values> and the arguments of a template may hold. It is known by its address.
var star = expr.Set()

func refuseStars(items []*expr.Expr) {
	if slices.Contains(items, star) {
		fail("found *, expected a value")
	}
}

var relations = map[string]expr.Relation{"eq": expr.Eq, "ne": expr.Ne, "lt": expr.Lt, "le": expr.Le, "ge": expr.Ge, "gt": expr.Gt}

type operator struct {
	least, most int // operands
	apply       func(...*expr.Expr) *expr.Expr
}

func unary(apply func(a *expr.Expr) *expr.Expr) operator {
	return operator{1, 1, func(args ...*expr.Expr) *expr.Expr { return apply(args[0]) }}
}

func binary(apply func(a, b *expr.Expr) *expr.Expr) operator {
	return operator{2, 2, func(args ...*expr.Expr) *expr.Expr { return apply(args[0], args[1]) }}
}

const many = math.MaxInt

var operators = map[string]operator{
	"neg":  unary(expr.Neg),
	"abs":  unary(expr.Abs),
	"sqr":  unary(func(a *expr.Expr) *expr.Expr { return expr.Pow(a, expr.Constant(2)) }),
	"sub":  binary(expr.Sub),
	"div":  binary(expr.Div),
	"mod":  binary(expr.Mod),
	"pow":  binary(expr.Pow),
	"dist": binary(func(a, b *expr.Expr) *expr.Expr { return expr.Abs(expr.Sub(a, b)) }),
	"add":  {1, many, expr.Add},
	"mul":  {1, many, expr.Mul},
	"min":  {1, many, expr.Min},
	"max":  {1, many, expr.Max},
	"if":   {3, 3, func(args ...*expr.Expr) *expr.Expr { return expr.If(args[0], args[1], args[2]) }},

	"not": unary(expr.Not),
	"imp": binary(func(a, b *expr.Expr) *expr.Expr { return expr.Or(expr.Not(a), b) }),
	"and": {1, many, expr.And},
	"or":  {1, many, expr.Or},
	"xor": {1, many, expr.Xor},
	"iff": {2, many, expr.Iff},

	"set":   {0, many, expr.Set},
	"in":    binary(expr.In),
	"notin": binary(expr.NotIn),
}

// call applies one of XCSP3's operators.
func call(name string, operands []*expr.Expr) *expr.Expr {
	o, known := operators[name]
	if relation, compares := relations[name]; compares {
		o = operator{2, many, func(args ...*expr.Expr) *expr.Expr { return expr.Compare(relation, args...) }}
	} else if !known {
		fail("the operator %s is not supported", input.Quote(name))
	}
	if len(operands) < o.least && o.most == many {
		fail("%s has %d operands: expected at least %d", name, len(operands), o.least)
	} else if len(operands) < o.least || len(operands) > o.most {
		fail("%s has %d operands: expected %d", name, len(operands), o.least)
	}
	refuseStars(operands)
	return o.apply(operands...)
}
