package encode

import (
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// Apart is Whole with each constraint's clauses and new variables its own, so that any may be left out.
// It calls done after each constraint, with the index of its first clause. Those before all constraints state the domains.
func Apart(p *csp.Problem, m *meter.Meter, done func(c int32, first int)) (*cnf.Formula, *Encoding) {
	e := newEncoder(p, cnf.Kept, m)
	e.domains(Diagrams{})
	for c := range int32(e.problem.NumConstraints()) {
		first := e.Clauses.Len()
		e.constraint(c)
		e.parities()
		e.rows = e.rows[:0]
		stated := c
		if e.problem != p {
			stated = e.problem.Stated(c)
		}
		done(stated, first)
	}
	return e.finish()
}
