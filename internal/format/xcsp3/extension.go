package xcsp3

import (
	"fmt"
	"math"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/limit"
)

// table is the tuples of a constraint, which a group or a slide parses and unfolds only once.
type table struct {
	cells    []int64 // numbers, or anyValue
	symbolic []bool  // by column
	// diagrams has one for each list of domains; nil where the tuples must be forbidden one by one.
	diagrams map[string]*csp.Diagram
}

const anyValue = math.MinInt64

func (r *reader) extension(e *element) {
	tuples, conflicts := e.optional("supports"), e.optional("conflicts")
	allowed := conflicts == nil
	if allowed == (tuples == nil) {
		fail("<extension> needs either <supports> or <conflicts>")
	} else if !allowed {
		tuples = conflicts
	}
	list := r.list(e.required("list"))
	if len(list) == 0 {
		fail("the <list> of <extension> is empty")
	}
	if s := newScanner(tuples.text, 0); len(list) == 1 && s.peek() != '(' {
		r.unaryTable(list[0], tuples, allowed)
		return
	}
	vars := make([]int32, len(list))
	for i, item := range list {
		vars[i] = r.VariableFor(item)
	}
	t, domains, key := r.tableFor(tuples, list), r.Problem.DomainsOf(vars), r.DomainsKey(vars)
	diagram, known := t.diagrams[key]
	if !known {
		r.Spend(len(t.cells))
		var err error
		if diagram, err = kinds.TableDiagram(domains, t.within(domains), allowed); err == nil {
			diagram = r.SharedDiagram(diagram)
		} else if allowed {
			check(err)
		}
		t.diagrams[key] = diagram
	}
	if diagram != nil {
		check(r.Problem.AddDiagram(vars, diagram))
		return
	}
	for _, tuple := range t.within(domains) {
		r.Spend(len(tuple))
		check(r.Problem.Forbid(vars, tuple))
	}
}

func (r *reader) unaryTable(item *expr.Expr, values *element, allowed bool) {
	members := withoutHoles(r.values(values))
	refuseStars(members)
	listed := expr.In(item, expr.Set(members...))
	if !allowed {
		listed = expr.Not(listed)
	}
	r.Post(listed)
}

func (r *reader) tableFor(tuples *element, list []*expr.Expr) *table {
	t := r.table
	fits := t != nil && len(t.symbolic) == len(list)
	for column := 0; fits && column < len(list); column++ {
		fits = t.symbolic[column] == list[column].Symbolic()
	}
	if fits {
		return t
	}
	cells := int64(strings.Count(tuples.text, "(")) * int64(len(list))
	check(limit.Check("cells in one table", cells, limit.TableCells))
	t = &table{cells: make([]int64, 0, min(cells, int64(len(tuples.text)))), diagrams: map[string]*csp.Diagram{}}
	for _, item := range list {
		t.symbolic = append(t.symbolic, item.Symbolic())
	}
	for s := newScanner(tuples.text, tuples.Line); s.more(); {
		r.Spend(len(list))
		s.expect("(")
		for column, symbolic := range t.symbolic {
			if column > 0 && !s.take(",") {
				s.unexpected(fmt.Sprintf("%d values in each tuple", len(list)))
			}
			t.cells = append(t.cells, r.cell(s, symbolic))
		}
		if !s.take(")") {
			s.unexpected(fmt.Sprintf("the end of a tuple of %d values", len(list)))
		}
	}
	r.table = t
	return t
}

func (r *reader) cell(s *scanner, symbolic bool) int64 {
	switch {
	case s.take("*"):
		return anyValue
	case s.peek() == '{':
		s.fail("sets in tuples (compressed tables) are not supported")
	case !symbolic:
		return s.integer()
	}
	symbol := s.name()
	if symbol == "" {
		s.unexpected("a symbol")
	}
	return int64(r.symbols[symbol]) // 0, which no symbol has, if it is in no domain
}

// within is the tuples as value indices. Those with a value outside its domain match nothing, and are left out.
func (t *table) within(domains []*csp.Domain) (tuples [][]int32) {
	indexOf := map[*csp.Domain]map[int64]int32{}
	columns := make([]map[int64]int32, len(domains))
	for column, d := range domains {
		if indexOf[d] == nil {
			indexOf[d] = map[int64]int32{anyValue: csp.Free}
			for value, number := range d.Numbers {
				indexOf[d][int64(number)] = int32(value)
			}
		}
		columns[column] = indexOf[d]
	}
	values := make([]int32, len(t.cells))
	for first := 0; first < len(values); first += len(domains) {
		tuple, fits := values[first:][:len(domains)], true
		for column := 0; fits && column < len(tuple); column++ {
			tuple[column], fits = columns[column][t.cells[first+column]]
		}
		if fits {
			tuples = append(tuples, tuple)
		}
	}
	return tuples
}
