package exact

import (
	"context"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// Extender decides, for one goroutine, whether pins extend to a solution. After an error it must be dropped.
type Extender struct {
	encoding *encode.Encoding
	solver   *sat.Solver
	meter    *meter.Meter
}

// NewExtender prepares p. A shown variable's value of weight 0 is in no solution.
func NewExtender(ctx context.Context, p *csp.Problem) (_ *Extender, err error) {
	defer abort.Recover(&err)
	m := meter.New(ctx, 0, 0)
	formula, encoding := encode.Whole(p, m)
	return &Extender{encoding, sat.Load(formula.NumVars(), &formula.Clauses, m), m}, nil
}

// Extends takes a value, or csp.Free, for each variable.
func (e *Extender) Extends(ctx context.Context, pins []int32) (_ bool, err error) {
	defer abort.Recover(&err)
	*e.meter = *meter.New(ctx, 0, 0)
	defer e.solver.Backtrack(0)
	for v, pin := range pins {
		if pin != csp.Free && !e.solver.Decide(e.encoding.Values(int32(v))[pin]) {
			return false, nil
		}
	}
	return e.solver.Try(cnf.True, sat.NoLimit) == sat.Satisfiable, nil
}
