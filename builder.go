package evenly

import (
	"fmt"
	"math/big"
	"reflect"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/limit"
)

// builder hands one of the user's constraints to the expression layer. Its faults travel by abort.With.
type builder struct {
	*expr.Compiler
	problem      *Problem
	depth, terms int64
}

func (p *Problem) build(method string, state func(b *builder)) {
	p.state(method, p.compile(func(c *expr.Compiler) { state(&builder{Compiler: c, problem: p}) }))
}

func refuse(format string, args ...any) { abort.With(fmt.Errorf(format, args...)) }

func need(err error) {
	if err != nil {
		abort.With(err)
	}
}

// variable is the one way from a Var to an expression.
func (b *builder) variable(v Var) *expr.Expr {
	need(b.problem.owns(v))
	b.Problem.Mention(v.index)
	return b.Variable(v.index)
}

// visit counts each use of an expression, since one that is shared can double at each level.
func (b *builder) visit(e Expr) {
	if held := reflect.ValueOf(e); e == nil || held.Kind() == reflect.Pointer && held.IsNil() {
		refuse("an expression or a condition is nil")
	}
	b.terms++
	need(limit.Check("terms in one expression", b.terms, limit.ListItems))
	need(limit.Check("nested expressions", b.depth, limit.Nesting))
}

func (b *builder) value(e Expr) expr.Real {
	b.depth++
	defer func() { b.depth-- }()
	b.visit(e)
	return e.value(b)
}

func (b *builder) truth(cond Cond) *expr.Expr {
	b.depth++
	defer func() { b.depth-- }()
	b.visit(cond)
	return cond.truth(b)
}

func (b *builder) values(all []Expr) []expr.Real {
	values := make([]expr.Real, len(all))
	for i, e := range all {
		values[i] = b.value(e)
	}
	return values
}

func (b *builder) truths(conds []Cond) []*expr.Expr {
	truths := make([]*expr.Expr, len(conds))
	for i, cond := range conds {
		truths[i] = b.truth(cond)
	}
	return truths
}

// operands opens nested lists of one kind without recursion, so that a sum may be built up term by term in a loop.
func operands[List ~[]Item, Item Expr](b *builder, list *List) (items []Item) {
	pending := slices.Clone(*list)
	for len(pending) > 0 {
		last := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		b.visit(last)
		if nested, same := any(last).(*List); same {
			pending = append(pending, *nested...)
		} else {
			items = append(items, last)
		}
	}
	slices.Reverse(items)
	return items
}

// Pointers to these are the Exprs, so that comparing two cannot panic.
type (
	calculation func(b *builder) expr.Real
	predicate   func(b *builder) *expr.Expr
	sum         []Expr
	conjunction []Cond
	disjunction []Cond
)

func arithmetic(value calculation) Expr { return &value }
func condition(truth predicate) Cond    { return &truth }

func (c *calculation) value(b *builder) expr.Real { return (*c)(b) }
func (s *sum) value(b *builder) expr.Real         { return expr.AddReals(b.values(operands(b, s))...) }
func (p *predicate) value(b *builder) expr.Real   { return expr.Whole(p.truth(b)) }
func (c *conjunction) value(b *builder) expr.Real { return expr.Whole(c.truth(b)) }
func (d *disjunction) value(b *builder) expr.Real { return expr.Whole(d.truth(b)) }
func (l Lit) value(b *builder) expr.Real          { return expr.Whole(l.truth(b)) }

func (p *predicate) truth(b *builder) *expr.Expr   { return (*p)(b) }
func (c *conjunction) truth(b *builder) *expr.Expr { return expr.And(b.truths(operands(b, c))...) }
func (d *disjunction) truth(b *builder) *expr.Expr { return expr.Or(b.truths(operands(b, d))...) }

func (l Lit) truth(b *builder) *expr.Expr {
	if b.variable(l.variable); l.variable.wide() != nil {
		return l.wideTruth(b.Compiler)
	}
	return l.narrowTruth(b.Compiler)
}

func (v Var) value(b *builder) expr.Real {
	e := b.variable(v)
	if e.Symbolic() {
		refuse("variable %s has labels, so it is no number: use Is or IsLabel, or compare it with another by Equal or NotEqual", v)
	}
	return expr.Whole(e)
}

func (t Term) value(b *builder) expr.Real {
	var factor Expr = t.lit
	if t.ofValue {
		factor = t.lit.variable
	}
	return expr.MulReals(expr.Fraction(big.NewRat(int64(t.coefficient), 1)), factor.value(b))
}

func (b *builder) labelled(e Expr) bool {
	v, isVar := e.(Var)
	return isVar && b.variable(v).Symbolic()
}

// compareLabels goes by the labels' text, since two variables may number them differently.
func (b *builder) compareLabels(relation expr.Relation, v, w Var) *expr.Expr {
	own, other := v.domain(), w.domain()
	if slices.Equal(own.Symbols, other.Symbols) && slices.Equal(own.Numbers, other.Numbers) {
		return expr.Compare(relation, b.variable(v), b.variable(w))
	}
	numberOf := map[string]int{}
	for value, label := range other.Symbols {
		numberOf[label] = other.Numbers[value]
	}
	var ways []*expr.Expr
	for value, label := range own.Symbols {
		if number, shared := numberOf[label]; shared {
			ways = append(ways, expr.And(expr.Compare(expr.Eq, b.variable(v), expr.Symbol(own.Numbers[value])), expr.Compare(expr.Eq, b.variable(w), expr.Symbol(number))))
		}
	}
	if relation == expr.Ne {
		return expr.Not(expr.Or(ways...))
	}
	return expr.Or(ways...)
}
