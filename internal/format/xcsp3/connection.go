package xcsp3

import (
	"github.com/evenly/evenly/internal/expr"
)

// extreme reads <minimum> and <maximum>.
func (r *reader) extreme(e *element) {
	list, index, condition := e.required("list", "startIndex"), e.optional("index", "rank"), e.optional("condition")
	cells := r.cells(list)
	items := withoutHoles(cells)
	if len(items) == 0 {
		fail("the <list> of %s is empty", e.Quoted())
	}
	value, post := expr.Max, r.PostMaximum
	if e.Name == "minimum" {
		value, post = expr.Min, r.PostMinimum
	}
	if index != nil {
		best := r.Variable(r.VariableFor(value(items...)))
		r.pointAt(cells, list, index, func(item *expr.Expr) *expr.Expr { return expr.Compare(expr.Eq, item, best) })
		if condition == nil {
			return
		}
	}
	operator, operand := r.parser(e.required("condition")).onlyCondition()
	if relation, compares := relations[operator]; compares {
		post(items, relation, operand)
	} else {
		r.Post(testOf(operator, operand)(value(items...)))
	}
}

func (r *reader) channel(e *element) {
	lists, value := e.all("list"), e.optional("value")
	switch {
	case len(lists) > 2 || len(lists) == 2 && value != nil:
		fail("<channel> needs one <list>, two, or one and a <value>")
	case len(lists) == 2:
		first, second := lists[0].leaf("startIndex"), lists[1].leaf("startIndex")
		f, g := fromZero(r.placed(first), second), fromZero(r.placed(second), first)
		if len(f) > len(g) {
			fail("the first <list> of <channel> has %d items: expected at most the %d of the second", len(f), len(g))
		}
		r.PostInverse(f, g)
	case value != nil:
		list := e.required("list", "startIndex")
		r.PostIndicators(r.placed(list), fromZero(r.listOf(value, 1), list)[0])
	default:
		list := e.main("list", "startIndex")
		f := fromZero(r.placed(list), list)
		r.PostInverse(f, f)
	}
}

// circuit may leave nodes out, but not all of them.
func (r *reader) circuit(e *element) {
	list := e.main("list", "startIndex")
	next := fromZero(r.placed(list), list)
	moves := expr.Moves(next)
	r.PostSubcircuit(next)
	r.Post(expr.Or(moves...))
	if size := e.optional("size"); size != nil {
		r.Post(expr.Compare(expr.Eq, expr.Add(moves...), r.single(size)))
	}
}

// fromZero counts indices into a list from 0.
func fromZero(indices []*expr.Expr, list *element) []*expr.Expr {
	start := expr.Constant(list.number("startIndex", 0))
	return expr.Map(indices, func(index *expr.Expr) *expr.Expr { return expr.Sub(index, start) })
}
