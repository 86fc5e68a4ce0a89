// Package encode turns a problem into clauses. The problem's variables determine every variable that it adds,
// so solutions correspond one to one.
package encode

import (
	"math/big"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/linear"
	"github.com/evenly/evenly/internal/meter"
)

// Encoding relates a problem to its formula.
type Encoding struct {
	// Denominators divide the formula's count, since its weights are scaled to integers.
	Denominators []*big.Int
	// Linear defines the variables that XOR constraints have removed. Those that are Kept are fair coins.
	Linear linear.Definitions

	lits   []cnf.Lit
	starts []int32
	shown  []shownVar
}

// Values is, for each value of a variable, the literal that says that it has that value.
func (e *Encoding) Values(v int32) []cnf.Lit { return e.lits[e.starts[v]:e.starts[v+1]] }

type encoder struct {
	Encoding
	*cnf.Formula
	problem *csp.Problem
	meter   *meter.Meter
	// helper is the role of new variables: hidden if what they are computed from may be.
	helper   cnf.Role
	rows     []linear.Row
	weights  map[*csp.Domain]scaledWeights
	diagrams Diagrams
	scratch  []cnf.Lit
}

// Encode gives the shown variables this role, and solves what it can of the XOR constraints.
// It ends through package abort if a constraint cannot be unfolded.
func Encode(p *csp.Problem, shown cnf.Role, diagrams Diagrams, m *meter.Meter) (*cnf.Formula, *Encoding) {
	e := newEncoder(p, shown, m)
	e.constraints(diagrams)
	e.Linear, e.rows = linear.Solve(e.Formula, e.rows, m)
	return e.finish()
}

// Whole is an encoding from which no variable has been removed.
func Whole(p *csp.Problem, m *meter.Meter) (*cnf.Formula, *Encoding) {
	e := newEncoder(p, cnf.Kept, m)
	e.constraints(Diagrams{})
	return e.finish()
}

// Variables gives the values their literals and weights, and encodes no constraint.
func Variables(p *csp.Problem, m *meter.Meter) (*cnf.Formula, *Encoding) {
	return newEncoder(p, cnf.Kept, m).finish()
}

// newEncoder makes the literals.
func newEncoder(p *csp.Problem, shown cnf.Role, m *meter.Meter) *encoder {
	m.Spend(16 * p.NumVars())
	e := &encoder{
		Encoding: Encoding{starts: []int32{0}}, Formula: cnf.NewFormula(), problem: p, meter: m,
		weights: map[*csp.Domain]scaledWeights{},
	}
	for v, plane := int32(0), int32(0); int(v) < p.NumVars(); v, plane = v+1, plane+int32(p.Domain(v).Bits()) {
		if p.Role(v) == csp.Hidden {
			e.variable(p.Domain(v), cnf.Hidden)
		} else {
			e.variable(p.Domain(v), shown)
			e.shown = append(e.shown, shownVar{v, plane})
		}
	}
	return e
}

// constraints encodes all but the XOR constraints.
func (e *encoder) constraints(diagrams Diagrams) {
	e.domains(diagrams)
	for c := range int32(e.problem.NumConstraints()) {
		e.constraint(c)
	}
}

// domains gives each variable one value, and makes ready for the constraints.
func (e *encoder) domains(diagrams Diagrams) {
	e.diagrams, e.problem = diagrams, Spell(e.problem, e.meter)
	e.meter.Spend(8 * e.problem.NumLiterals())
	for v := range int32(e.problem.NumVars()) {
		if values := e.Values(v); len(values) > 2 {
			e.helper = min(e.Roles[values[0].Var()], cnf.Counted)
			e.clause(values...)
			e.atMostOne(values)
		}
	}
}

func (e *encoder) finish() (*cnf.Formula, *Encoding) {
	e.parities()
	encoding := e.Encoding
	return e.Formula, &encoding
}

func (e *encoder) constraint(c int32) {
	scope := e.problem.Scope(c)
	e.helper = cnf.Counted
	for _, lit := range scope {
		if e.problem.Role(lit.Var()) == csp.Hidden {
			e.helper = cnf.Hidden
		}
	}
	if e.problem.IsClause(c) {
		e.clause(e.truths(scope)...)
		return
	}
	switch rule := e.problem.Rule(c).(type) {
	case kinds.Count:
		e.count(e.truths(scope), int(rule.Min), int(rule.Max))
	case kinds.Parity:
		e.row(e.truths(scope))
	case kinds.Crowd:
		e.crowd(scope, int(rule.T))
	default:
		e.diagram(e.diagrams.Of(e.problem, c, e.meter), scope)
	}
}

// is says that a position of a scope has a value, as its rule sees it.
func (e *encoder) is(position csp.Lit, value int) cnf.Lit {
	return e.Values(position.Var())[value^int(position.Sign())]
}

// truths is the literals of a scope of two-valued variables. It is good until the next call.
func (e *encoder) truths(scope []csp.Lit) []cnf.Lit {
	e.scratch = e.scratch[:0]
	for _, position := range scope {
		e.scratch = append(e.scratch, e.is(position, 1))
	}
	return e.scratch
}

func (e *encoder) add(clause ...cnf.Lit) {
	e.meter.Spend(4 * len(clause))
	e.Clauses.Add(clause...)
	e.meter.Keep(e.Bytes())
}

// gather puts the variables of some literals into one cluster.
func (e *encoder) gather(lits []cnf.Lit) {
	first := int32(0)
	for _, lit := range lits {
		if v := lit.Var(); v != 0 {
			if first == 0 {
				first = v
			}
			e.Cluster[v] = e.Cluster[first]
		}
	}
}

// Spell is p with its all-differents and cardinalities spelt out. It ends through package abort if they are too large.
func Spell(p *csp.Problem, m *meter.Meter) *csp.Problem {
	const stepsPerLiteral = 30
	m.Spend(stepsPerLiteral * (p.SpeltLiterals() - p.NumLiterals()))
	spelt, err := p.Spelt()
	if err != nil {
		abort.With(err)
	}
	return spelt
}
