package xcsp3

import (
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

func (r *reader) noOverlap(e *element) {
	origins, lengths := e.required("origins"), e.required("lengths")
	var corners, sizes [][]*expr.Expr
	if origins.hasTuples() || lengths.hasTuples() {
		corners, sizes = r.rows(origins), r.rows(lengths)
		if len(sizes) != len(corners) {
			fail("%s has %d tuples: expected %d", lengths.Quoted(), len(sizes), len(corners))
		}
	} else {
		lists := r.lists([]*element{origins, lengths})
		corners, sizes = slices.Collect(slices.Chunk(lists[0], 1)), slices.Collect(slices.Chunk(lists[1], 1))
	}
	var boxes []expr.Box
	for i, corner := range corners {
		if slices.ContainsFunc(corner, isHole) || slices.ContainsFunc(sizes[i], isHole) {
			fail("box %d of <noOverlap> falls on cells that have no domain: %s", i+1, holeAdvice)
		} else if len(sizes[i]) != len(corner) {
			fail("the tuples of %s have %d items: expected %d", lengths.Quoted(), len(sizes[i]), len(corner))
		}
		boxes = append(boxes, expr.Box{Origin: corner, Lengths: sizes[i]})
	}
	r.PostNoOverlap(boxes, e.Attribute("zeroIgnored") == "" || e.Flag("zeroIgnored"))
}

func (r *reader) cumulative(e *element) {
	parts := []*element{e.required("origins"), e.required("lengths"), e.required("heights")}
	if ends := e.optional("ends"); ends != nil {
		parts = append(parts, ends)
	}
	lists := r.lists(parts)
	tasks := make([]expr.Task, len(lists[0]))
	for i, start := range lists[0] {
		if tasks[i] = (expr.Task{Start: start, Length: lists[1][i], Height: lists[2][i]}); len(lists) > 3 {
			r.Post(expr.Compare(expr.Eq, expr.Add(start, tasks[i].Length), lists[3][i]))
		}
	}
	r.PostCumulative(tasks, r.condition(e.required("condition")))
}

func (r *reader) binPacking(e *element) {
	sizesElement := e.required("sizes")
	items, sizes := paired(r.cells(e.required("list")), r.cells(sizesElement), sizesElement, (*expr.Expr).IsConstant)
	if len(e.children) != 3 {
		fail("<binPacking> needs just one of <condition>, <conditions>, <limits> and <loads>")
	}
	if condition := e.optional("condition"); condition != nil {
		r.PostBinPacking(items, sizes, r.condition(condition))
		return
	}
	var tests []expr.Test
	first := int64(0)
	if conditions := e.optional("conditions", "startIndex"); conditions != nil {
		first = conditions.number("startIndex", 0)
		for p := r.parser(conditions); p.more(); {
			tests = append(tests, testOf(p.condition()))
		}
	}
	for _, limit := range r.placed(e.optional("limits")) {
		tests = append(tests, testOf("le", limit))
	}
	for _, load := range r.placed(e.optional("loads")) {
		tests = append(tests, testOf("eq", load))
	}
	r.PostBinLoads(items, sizes, first, tests)
}

// knapsack bounds its weight by the first of two conditions or, in older files, by a <limit>.
func (r *reader) knapsack(e *element) {
	var tests []expr.Test
	if limit := e.optional("limit"); limit != nil && limit.hasTuples() {
		tests = append(tests, r.condition(limit))
	} else if limit != nil {
		tests = append(tests, testOf("le", r.single(limit)))
	}
	for _, condition := range e.all("condition") {
		tests = append(tests, r.condition(condition.leaf()))
	}
	if len(tests) != 2 {
		fail("<knapsack> has %d conditions: expected one on the weight and then one on the profit", len(tests))
	}
	r.Post(tests[0](r.total(e.required("list"), e.required("weights"))))
	r.Post(tests[1](r.total(e.required("list"), e.required("profits"))))
}
