package xcsp3

import "github.com/evenly/evenly/internal/expr"

func (r *reader) sum(e *element) {
	total := r.total(e.required("list"), e.optional("coeffs"))
	r.Post(r.condition(e.required("condition"))(total))
}

// total is the sum of a list, with its coefficients if it has any.
func (r *reader) total(list, coefficients *element) *expr.Expr {
	terms := r.cells(list)
	if coefficients != nil {
		var factors []*expr.Expr
		terms, factors = paired(terms, r.cells(coefficients), coefficients, (*expr.Expr).IsConstant)
		for i, factor := range factors {
			terms[i] = expr.Mul(terms[i], factor)
		}
	}
	return expr.Add(withoutHoles(terms)...)
}

func (r *reader) nValues(e *element) {
	r.PostNValues(r.list(e.required("list")), r.list(e.optional("except")), r.condition(e.required("condition")))
}

func (r *reader) count(e *element) {
	r.Post(r.condition(e.required("condition"))(r.Occurrences(r.list(e.required("list")), r.list(e.required("values")))))
}

func (r *reader) cardinality(e *element) {
	valuesElement := e.required("values", "closed")
	values, closed := r.cells(valuesElement), valuesElement.Flag("closed")
	if e.optional("matrix") == nil {
		e.without("rowoccurs", "coloccurs")
		occurs := e.required("occurs")
		r.occur(r.list(e.required("list")), values, r.defined(r.parser(occurs).items()), occurs, closed)
		return
	}
	e.without("list", "occurs")
	each := func(lines [][]*expr.Expr, occurs *element) {
		wanted := r.rows(occurs)
		if len(wanted) != len(lines) {
			fail("%s has %d tuples: expected %d", occurs.Quoted(), len(wanted), len(lines))
		}
		for i, line := range lines {
			r.occur(withoutHoles(line), values, wanted[i], occurs, closed)
		}
	}
	rows := r.rows(e.required("matrix"))
	each(rows, e.required("rowoccurs"))
	each(columnsOf(rows), e.required("coloccurs"))
}

// occur demands that each value occurs as often as wanted and, if closed, that no other does.
func (r *reader) occur(items, values, wanted []*expr.Expr, occurs *element, closed bool) {
	if given, needed := len(withoutHoles(wanted)), len(withoutHoles(values)); given != needed {
		fail("<cardinality> has %d numbers of occurrences: expected %d, one for each value", given, needed)
	}
	values, wanted = paired(values, wanted, occurs, never)
	r.PostCardinality(items, values, wanted)
	if closed {
		for _, item := range items {
			r.Spend(len(values))
			r.Post(expr.In(item, expr.Set(values...)))
		}
	}
}
