package xcsp3

import (
	"fmt"
	"strings"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/limit"
)

// table is the tuples of a constraint, which a group or a slide parses only once.
type table struct {
	expr.Table
	symbolic []bool // by column
}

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
	if len(list) == 1 && !tuples.hasTuples() {
		r.unaryTable(list[0], tuples, allowed)
		return
	}
	t := r.tableFor(tuples, list)
	t.Forbidden = !allowed
	r.PostTable(list, &t.Table)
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
	t := r.tables[tuples]
	fits := t != nil && len(t.symbolic) == len(list)
	for column := 0; fits && column < len(list); column++ {
		fits = t.symbolic[column] == list[column].Symbolic()
	}
	if fits {
		return t
	}
	cells := int64(strings.Count(tuples.text, "(")) * int64(len(list))
	check(limit.Check("cells in one table", cells, limit.TableCells))
	t = &table{Table: expr.Table{Cells: make([]int64, 0, min(cells, int64(len(tuples.text))))}}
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
			t.Cells = append(t.Cells, r.cell(s, symbolic))
		}
		if !s.take(")") {
			s.unexpected(fmt.Sprintf("the end of a tuple of %d values", len(list)))
		}
	}
	r.tables[tuples] = t
	return t
}

func (r *reader) cell(s *scanner, symbolic bool) int64 {
	switch {
	case s.take("*"):
		return expr.AnyValue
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
