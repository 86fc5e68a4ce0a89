package regions

import (
	"math"
	"math/big"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/preprocess"
	"github.com/evenly/evenly/internal/sat"
)

// formula is the problem as clauses, simplified once for all regions. Logarithms are to base 2, as in package bound.
type formula struct {
	*cnf.Formula
	problem  *csp.Problem
	encoding *encode.Encoding
	log      *preprocess.Log

	counted []int32 // the variables that are not hidden
	hidden  bool    // some clause has a hidden variable
	// logWeights is by literal. domains has the same weights by variable, or nil for none.
	logWeights []float64
	domains    []*csp.Domain
	// logUnit is the natural logarithm of the product measure that a weight of 1 stands for.
	logUnit float64
	// magnitude is the sum of the sizes of the terms of logUnit, which may cancel.
	magnitude float64
}

func newFormula(p *csp.Problem, q engine.Question, steps preprocess.Steps, m *meter.Meter) *formula {
	f, shown := &formula{problem: p}, cnf.Counted
	if q == engine.ForMarginals {
		shown = cnf.Kept
	}
	f.Formula, f.encoding = encode.Encode(p, shown, encode.Diagrams{}, m)
	for v := range int32(p.NumVars()) {
		for _, lit := range f.encoding.Values(v) {
			if p.Role(v) == csp.Helper {
				f.Roles[lit.Var()] = min(f.Roles[lit.Var()], cnf.Counted)
			}
		}
	}
	f.log = preprocess.Run(f.Formula, steps, m)
	for clause := range f.Clauses.All() {
		f.hidden = f.hidden || f.hides(clause)
	}
	f.weigh(m)
	return f
}

func (f *formula) hides(clause []cnf.Lit) bool {
	for _, lit := range clause {
		if f.Roles[lit.Var()] == cnf.Hidden {
			return true
		}
	}
	return false
}

func (f *formula) weigh(m *meter.Meter) {
	f.logWeights, f.domains = make([]float64, 2*f.NumVars()), make([]*csp.Domain, f.NumVars())
	for v := range int32(f.NumVars()) {
		if f.Roles[v] == cnf.Hidden {
			continue
		}
		if f.counted = append(f.counted, v); f.Weights.Plain(v) {
			continue
		}
		m.Spend(1000)
		weights := []*big.Rat{big.NewRat(1, 1), big.NewRat(1, 1)}
		for value, lit := range []cnf.Lit{csp.Neg(v), csp.Pos(v)} {
			if weight := f.Weights.Of(lit); weight != nil {
				f.logWeights[lit] = logOf(weight)
				weights[value].SetInt(weight)
			}
		}
		f.domains[v] = csp.NewDomain([]int{0, 1}, nil, weights)
	}
	var unit sum
	add := func(log float64) {
		unit.add(log)
		f.magnitude += math.Abs(log)
	}
	for _, factor := range f.Factors {
		add(logOf(factor))
	}
	for _, denominator := range f.encoding.Denominators {
		add(-logOf(denominator))
	}
	totals := map[*csp.Domain]*big.Rat{}
	for v := range int32(f.problem.NumVars()) {
		if d := f.problem.Domain(v); f.problem.Role(v) != csp.Hidden {
			if totals[d] == nil {
				totals[d] = d.Total()
			}
			add(-logOf(totals[d].Num()))
			add(logOf(totals[d].Denom()))
		}
	}
	f.logUnit = unit.total * math.Ln2
}

// sum adds many finite numbers and loses hardly more than one addition would, by Kahan's method.
type sum struct{ total, lost float64 }

func (s *sum) add(x float64) {
	x -= s.lost
	total := s.total + x
	s.total, s.lost = total, (total-s.total)-x
}

func logOf(x *big.Int) float64 {
	shift := max(x.BitLen()-64, 0)
	return bound.Log(float64(new(big.Int).Rsh(x, uint(shift)).Uint64())) + float64(shift)
}

func logOfRat(x *big.Rat) float64 { return logOf(x.Num()) - logOf(x.Denom()) }

// residual is what pins leave of the formula.
type residual struct {
	fixed    []cnf.Lit
	logFixed float64 // their weight
	open     []int32 // counted variables
	clauses  cnf.Clauses
}

// under returns nil if the pins are proved to leave no solution.
func (f *formula) under(pins []cnf.Lit, m *meter.Meter) *residual {
	const conflicts = 1000
	m.Spend(8 * f.Clauses.Size())
	solver := sat.Load(f.NumVars(), &f.Clauses, m)
	for _, pin := range pins {
		solver.Add(pin)
	}
	if solver.Solve(conflicts) == sat.Unsatisfiable {
		return nil
	}
	r, values := &residual{clauses: f.Clauses.Emptied()}, solver.Values()
	var weight sum
	for _, v := range f.counted {
		if lit := csp.Pos(v); values[lit] == sat.Unassigned {
			r.open = append(r.open, v)
		} else {
			if values[lit] == sat.Falsified {
				lit = lit.Not()
			}
			r.fixed = append(r.fixed, lit)
			weight.add(f.logWeights[lit])
		}
	}
	r.logFixed = weight.total
	var open []cnf.Lit
next:
	for clause := range f.Clauses.All() {
		open = open[:0]
		for _, lit := range clause {
			switch values[lit] {
			case sat.Satisfied:
				continue next
			case sat.Unassigned:
				open = append(open, lit)
			}
		}
		r.clauses.Append(open...)
	}
	return r
}

// relax leaves out the clauses that have a hidden variable, and bounds the rest.
func (f *formula) relax(r *residual, style bound.Style, m *meter.Meter) *bound.Relaxation {
	shown := &r.clauses
	if f.hidden {
		shown = new(cnf.Clauses)
		for clause := range r.clauses.All() {
			if !f.hides(clause) {
				shown.Append(clause...)
			}
		}
	}
	return bound.New(r.open, shown, f.logWeights, style, m)
}

// asProblem is a residual for the exact engine. Its first variables are the open ones.
func (f *formula) asProblem(r *residual, m *meter.Meter) *csp.Problem {
	m.Spend(10*r.clauses.Size() + 100*len(r.open))
	p, places := new(csp.Problem), make([]int32, f.NumVars())
	for _, v := range r.open {
		if f.domains[v] == nil {
			places[v] = 1 + p.AddBooleans(1)
		} else {
			places[v] = 1 + p.AddVar(f.domains[v])
		}
	}
	var renamed []cnf.Lit
	for clause := range r.clauses.All() {
		renamed = renamed[:0]
		for _, lit := range clause {
			v := lit.Var()
			if places[v] == 0 {
				places[v] = 1 + p.AddBooleans(1)
				p.SetRole(places[v]-1, csp.Hidden)
			}
			renamed = append(renamed, csp.Pos(places[v]-1)+cnf.Lit(lit.Sign()))
		}
		p.AddClause(renamed)
	}
	return p
}
