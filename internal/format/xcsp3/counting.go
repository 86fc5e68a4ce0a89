package xcsp3

func (r *reader) sum(e *element) {
	terms := r.cells(e.required("list"))
	if coefficients := e.optional("coeffs"); coefficients != nil {
		var factors []*expr
		terms, factors = paired(terms, r.cells(coefficients), coefficients, func(item *expr) bool { return item.op == opConstant })
		for i, factor := range factors {
			terms[i] = mul(terms[i], factor)
		}
	}
	r.post(r.condition(e.required("condition"))(add(withoutHoles(terms)...)))
}

// occurrences is the number of items that have one of the values.
func (r *reader) occurrences(items, values []*expr) *expr {
	size := 0
	return add(mapAll(items, func(item *expr) *expr {
		r.spend(len(values))
		listed := among(item, values)
		size += listed.size
		checkTerms(size)
		return listed
	})...)
}

func (r *reader) count(e *element) {
	r.post(r.condition(e.required("condition"))(r.occurrences(r.list(e.required("list")), r.list(e.required("values")))))
}

func (r *reader) cardinality(e *element) {
	valuesElement := e.required("values", "closed")
	values, closed := r.cells(valuesElement), valuesElement.flag("closed")
	if e.optional("matrix") == nil {
		e.without("rowoccurs", "coloccurs")
		occurs := e.required("occurs")
		r.occur(r.list(e.required("list")), values, r.defined(r.parser(occurs).items()), occurs, closed)
		return
	}
	e.without("list", "occurs")
	each := func(lines [][]*expr, occurs *element) {
		wanted := r.rows(occurs)
		if len(wanted) != len(lines) {
			fail("%s has %d tuples: expected %d", occurs.tag(), len(wanted), len(lines))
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
func (r *reader) occur(items, values, wanted []*expr, occurs *element, closed bool) {
	if given, needed := len(withoutHoles(wanted)), len(withoutHoles(values)); given != needed {
		fail("<cardinality> has %d numbers of occurrences: expected %d, one for each value", given, needed)
	}
	values, wanted = paired(values, wanted, occurs, never)
	for i := range values {
		r.post(among(r.occurrences(items, values[i:i+1]), wanted[i:i+1]))
	}
	if closed {
		for _, item := range items {
			r.spend(len(values))
			r.post(among(item, values))
		}
	}
}
