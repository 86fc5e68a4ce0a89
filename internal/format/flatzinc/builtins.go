package flatzinc

import (
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

// standardPredicates are FlatZinc's own on integers and Booleans. Each also has the forms _reif and _imp.
func standardPredicates() map[string]*builtin {
	return map[string]*builtin{
		"int_eq":      linearEquation("ii", 0, 1, -1),
		"int_plus":    linearEquation("iii", 0, 1, 1, -1),
		"bool_eq":     linearEquation("bb", 0, 1, -1),
		"bool2int":    linearEquation("bi", 0, 1, -1),
		"bool_not":    linearEquation("bb", 1, 1, 1),
		"int_lin_eq":  {signature: "NIn", matched: []int{0, 1}, equation: weighted},
		"bool_lin_eq": {signature: "NBi", matched: []int{0, 1}, equation: weighted},

		"int_ne":      comparison("ii", expr.Ne),
		"int_lt":      comparison("ii", expr.Lt),
		"int_le":      comparison("ii", expr.Le),
		"int_gt":      comparison("ii", expr.Gt),
		"int_ge":      comparison("ii", expr.Ge),
		"bool_ne":     comparison("bb", expr.Ne),
		"bool_lt":     comparison("bb", expr.Lt),
		"bool_le":     comparison("bb", expr.Le),
		"int_lin_ne":  linearComparison("NIn", expr.Ne),
		"int_lin_le":  linearComparison("NIn", expr.Le),
		"int_lin_lt":  linearComparison("NIn", expr.Lt),
		"bool_lin_ne": linearComparison("NBi", expr.Ne),
		"bool_lin_le": linearComparison("NBi", expr.Le),
		"bool_lin_lt": linearComparison("NBi", expr.Lt),
		"set_in":      {signature: "is", holds: func(a call) *expr.Expr { return expr.In(a.one(0), a.set(1).collection()) }},

		"bool_and":       gate("bb", expr.And),
		"bool_or":        gate("bb", expr.Or),
		"bool_xor":       gate("bb", expr.Xor),
		"array_bool_and": gate("B", expr.And),
		"array_bool_or":  gate("B", expr.Or),
		"array_bool_xor": gate("B", expr.Xor),
		"bool_clause": {signature: "BB", holds: func(a call) *expr.Expr {
			return expr.Or(append(a.list(0), expr.Map(a.list(1), expr.Not)...)...)
		}},

		"int_abs":           {signature: "ii", result: 1, value: func(a call) *expr.Expr { return expr.Abs(a.one(0)) }},
		"int_times":         operator(func(x, y *expr.Expr) *expr.Expr { return expr.Mul(x, y) }),
		"int_min":           operator(func(x, y *expr.Expr) *expr.Expr { return expr.Min(x, y) }),
		"int_max":           operator(func(x, y *expr.Expr) *expr.Expr { return expr.Max(x, y) }),
		"int_div":           operator(expr.Div),
		"int_mod":           operator(expr.Mod),
		"int_pow":           operator(power),
		"int_pow_fixed":     operator(power),
		"array_int_minimum": extreme(expr.Min),
		"array_int_maximum": extreme(expr.Max),

		"array_int_element":      element("iNi"),
		"array_bool_element":     element("iBb"),
		"array_var_int_element":  element("iIi"),
		"array_var_bool_element": element("iBb"),
	}
}

func comparison(signature string, relation expr.Relation) *builtin {
	return &builtin{signature: signature, holds: func(a call) *expr.Expr { return expr.Compare(relation, a.one(0), a.one(1)) }}
}

func linearComparison(signature string, relation expr.Relation) *builtin {
	return &builtin{signature: signature, matched: []int{0, 1}, holds: func(a call) *expr.Expr { return weighted(a.args).compare(relation) }}
}

func gate(signature string, join func(...*expr.Expr) *expr.Expr) *builtin {
	return &builtin{signature: signature, gate: true, holds: func(a call) *expr.Expr {
		inputs := a.list(0)
		if len(signature) > 1 {
			inputs = append(inputs, a.one(1))
		}
		return join(inputs...)
	}}
}

func operator(apply func(x, y *expr.Expr) *expr.Expr) *builtin {
	return &builtin{signature: "iii", result: 2, value: func(a call) *expr.Expr { return apply(a.one(0), a.one(1)) }}
}

// power is 1 div x^-y where y is negative. Only the parity of y matters then.
func power(x, y *expr.Expr) *expr.Expr {
	if low, _ := y.Bounds(); low >= 0 {
		return expr.Pow(x, y)
	}
	two := expr.Constant(2)
	reciprocal := expr.Div(expr.Constant(1), expr.Pow(x, expr.Sub(two, expr.Mod(expr.Abs(y), two))))
	return expr.If(expr.Within(y, 0, expr.Largest), expr.Pow(x, y), reciprocal)
}

func extreme(of func(...*expr.Expr) *expr.Expr) *builtin {
	return &builtin{signature: "iI", value: func(a call) *expr.Expr {
		if len(a.args[1].terms) == 0 {
			fail("an empty array has no minimum or maximum")
		}
		return of(a.list(1)...)
	}}
}

func element(signature string) *builtin {
	return &builtin{
		signature: signature, result: 2,
		value: func(a call) *expr.Expr { return pick(a.brief(a.one(0)), 1, a.args[1].terms) },
		needs: func(a call) *expr.Expr { return expr.Within(a.one(0), 1, int64(len(a.args[1].terms))) },
	}
}

// pick is the item at an index, found by halving, where the first item has the index first.
func pick(index *expr.Expr, first int64, items []term) *expr.Expr {
	if len(items) == 0 {
		return expr.Constant(0)
	} else if !slices.ContainsFunc(items, func(item term) bool { return item != items[0] }) {
		return items[0].expr()
	}
	half := len(items) / 2
	middle := first + int64(half)
	return expr.If(expr.Within(index, -expr.Largest, middle-1), pick(index, first, items[:half]), pick(index, middle, items[half:]))
}
