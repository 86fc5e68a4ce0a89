package flatzinc

import (
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

// equation says that the terms, each times its factor, add up to the total. It can define any one of its variables.
type equation struct {
	factors []int64
	terms   []term
	total   int64
}

// linearEquation is a predicate whose arguments are the terms.
func linearEquation(signature string, total int64, factors ...int64) *builtin {
	return &builtin{signature: signature, equation: func(args []argument) equation {
		q := equation{factors: factors, total: total}
		for _, arg := range args {
			q.terms = append(q.terms, arg.terms[0])
		}
		return q
	}}
}

// weighted reads the factors, the terms and the total.
func weighted(args []argument) equation {
	q := equation{factors: call{args: args}.numbers(0), terms: args[1].terms}
	if total := args[2].terms[0]; total.variable != nil {
		q.factors, q.terms = append(q.factors, -1), append(slices.Clip(q.terms), total)
	} else {
		q.total = total.number
	}
	return q
}

// sum is the left side times a sign, without the terms of one variable, which may be nil.
func (q equation) sum(sign int64, without *variable) *expr.Expr {
	addends := make([]*expr.Expr, 0, len(q.terms))
	for i, t := range q.terms {
		if without == nil || t.variable != without {
			addends = append(addends, expr.Mul(t.expr(), expr.Mul(constant(q.factors[i]), expr.Constant(sign))))
		}
	}
	return expr.Add(addends...)
}

func (q equation) compare(relation expr.Relation) *expr.Expr {
	return expr.Compare(relation, q.sum(1, nil), constant(q.total))
}

// factorOf is for a variable that occurs once.
func (q equation) factorOf(v *variable) int64 {
	return q.factors[slices.IndexFunc(q.terms, func(t term) bool { return t.variable == v })]
}

// solve gives the value of a variable that occurs once and matters, and the condition that this value is whole.
func (q equation) solve(v *variable) (value, whole *expr.Expr) {
	factor, sign := q.factorOf(v), int64(1)
	if factor < 0 {
		sign = -1
	}
	rest := expr.Add(q.sum(-sign, v), expr.Mul(constant(q.total), expr.Constant(sign)))
	if factor == sign {
		return rest, expr.Constant(1)
	}
	divisor := expr.Abs(constant(factor))
	return expr.Div(rest, divisor), expr.Within(expr.Mod(rest, divisor), 0, 0)
}
