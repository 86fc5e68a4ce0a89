package xcsp3

import (
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

func (r *reader) intension(e *element) {
	p := r.parser(e.main("function"))
	items := withoutHoles(p.item(nil))
	if p.end(); len(items) != 1 {
		fail("<intension> has %d expressions: expected one", len(items))
	}
	refuseStars(items)
	r.Post(items[0])
}

func (r *reader) instantiation(e *element) {
	valuesElement := e.required("values")
	list, values := paired(r.cells(e.required("list")), r.values(valuesElement), valuesElement, func(item *expr.Expr) bool { return item == star })
	for i, value := range values {
		if value != star {
			r.Post(expr.Compare(expr.Eq, list[i], value))
		}
	}
}

func (r *reader) allDifferent(e *element) {
	lists, matrix, except := e.all("list"), e.optional("matrix"), e.optional("except")
	switch {
	case matrix != nil:
		e.without("list")
		rows, exempt := r.rows(matrix), r.list(except)
		for _, line := range append(rows, columnsOf(rows)...) {
			r.PostAllDifferent(withoutHoles(line), exempt)
		}
	case len(lists) > 1:
		r.listsDiffer(lists, except)
	default:
		r.PostAllDifferent(r.list(e.main("list")), r.list(except))
	}
}

func (r *reader) listsDiffer(lists []*element, except *element) {
	vectors := r.lists(lists)
	var exempt [][]*expr.Expr
	if except != nil {
		for _, tuple := range r.rows(except) {
			if tuple = withoutHoles(tuple); len(tuple) != len(vectors[0]) {
				fail("the tuples of <except> have %d values: expected %d", len(tuple), len(vectors[0]))
			}
			exempt = append(exempt, tuple)
		}
	}
	r.PostListsDiffer(vectors, exempt)
}

func (r *reader) allEqual(e *element) {
	if lists := e.all("list"); len(lists) > 1 {
		e.without("except")
		for _, column := range columnsOf(r.lists(lists)) {
			r.PostChain(expr.Eq, column)
		}
		return
	}
	r.PostAllEqual(r.list(e.main("list")), r.list(e.optional("except")))
}

// order is the relation of <ordered> or <lex>.
func order(e *element) expr.Relation {
	if e.Attribute("case") != "" && e.optional("operator") == nil {
		cases := []string{"increasing", "strictlyincreasing", "decreasing", "strictlydecreasing"}
		return []expr.Relation{expr.Le, expr.Lt, expr.Ge, expr.Gt}[slices.Index(cases, e.Choice("case", cases...))]
	}
	operator := strings.ToLower(strings.TrimSpace(e.required("operator").text))
	if !slices.Contains([]string{"lt", "le", "ge", "gt"}, operator) {
		fail("%s has the operator %s: expected lt, le, ge or gt", e.Quoted(), input.Quote(operator))
	}
	return relations[operator]
}

func (r *reader) lex(e *element) {
	relation, lists, matrix := order(e), e.all("list"), e.optional("matrix")
	chain := func(lines [][]*expr.Expr, from *element) {
		for i := 1; i < len(lines); i++ {
			a, b := paired(lines[i-1], lines[i], from, never)
			r.PostLex(relation, a, b)
		}
	}
	switch {
	case matrix != nil:
		e.without("list")
		rows := r.rows(matrix)
		chain(rows, matrix)
		chain(columnsOf(rows), matrix)
	case len(lists) < 2:
		fail("<lex> needs a <matrix>, or more than one <list>")
	default:
		chain(r.lists(lists), e)
	}
}

func (r *reader) precedence(e *element) {
	items, valuesElement := r.list(e.main("list")), e.optional("values", "covered")
	values := r.list(valuesElement)
	if valuesElement != nil && len(values) == 0 {
		fail("the <values> of <precedence> is empty")
	}
	r.PostPrecedence(items, values, valuesElement != nil && valuesElement.Flag("covered"))
}

func (r *reader) ordered(e *element) {
	cells, relation := r.cells(e.main("list")), order(e)
	items := withoutHoles(cells)
	lengths := e.optional("lengths")
	if lengths == nil {
		r.PostChain(relation, items)
		return
	}
	cells = withoutLastHoles(cells)
	_, gaps := paired(cells[:max(len(cells)-1, 0)], r.cells(lengths), lengths, never)
	if len(gaps) != len(items)-1 {
		fail("%s has %d items: expected %d", lengths.Quoted(), len(gaps), len(items)-1)
	}
	for i, length := range gaps {
		r.PostChain(relation, []*expr.Expr{expr.Add(items[i], length), items[i+1]})
	}
}

// element adds one small constraint for each value of the index, which needs no helper variable.
func (r *reader) element(e *element) {
	test := r.elementTest(e)
	list, matrix := e.optional("list", "startIndex"), e.optional("matrix", "startRowIndex", "startColIndex")
	if (list == nil) == (matrix == nil) {
		fail("<element> needs either <list> or <matrix>")
	}
	if matrix != nil {
		rows, indices := r.rows(matrix), r.listOf(e.required("index"), 2)
		row := r.index(indices[0], matrix.number("startRowIndex", 0), len(rows))
		column := r.index(indices[1], matrix.number("startColIndex", 0), len(rows[0]))
		for i, items := range rows {
			for j, item := range items {
				r.Post(expr.Or(expr.Not(expr.Within(row, int64(i), int64(i))), expr.Not(expr.Within(column, int64(j), int64(j))), matching(test)(item)))
			}
		}
		return
	}
	items, indexElement := r.cells(list), e.optional("index", "rank")
	if indexElement == nil {
		r.Post(expr.Or(expr.Map(items, matching(test))...))
		return
	}
	r.pointAt(items, list, indexElement, test)
}

// matching is a test that no hole passes.
func matching(test expr.Test) expr.Test {
	return func(item *expr.Expr) *expr.Expr {
		if isHole(item) {
			return expr.Constant(0)
		}
		return test(item)
	}
}

// pointAt demands that an index points at an item that passes a test: any, the first or the last.
func (r *reader) pointAt(items []*expr.Expr, list, indexElement *element, test expr.Test) {
	index, rank := r.index(r.single(indexElement), list.number("startIndex", 0), len(items)), indexElement.Choice("rank", "any", "first", "last")
	for i, matches := range expr.Map(items, matching(test)) {
		r.Post(expr.Or(expr.Not(expr.Within(index, int64(i), int64(i))), matches))
		switch rank {
		case "first":
			r.Post(expr.Or(expr.Within(index, -expr.Largest, int64(i)), expr.Not(matches)))
		case "last":
			r.Post(expr.Or(expr.Within(index, int64(i), expr.Largest), expr.Not(matches)))
		}
	}
}

func (r *reader) elementTest(e *element) expr.Test {
	value, condition := e.optional("value"), e.optional("condition")
	if (value == nil) == (condition == nil) {
		fail("<element> needs either <value> or <condition>")
	} else if value == nil {
		return r.condition(condition)
	}
	return testOf("eq", r.single(value))
}

// index demands that an index points at one of some items, and returns it counted from 0.
func (r *reader) index(index *expr.Expr, start int64, items int) *expr.Expr {
	index = expr.Sub(index, expr.Constant(start))
	r.Post(expr.Within(index, 0, int64(items)-1))
	return index
}
