package regions

import (
	"context"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// underflow is more than a circuit adds to a marginal, where it keeps each tiny term above 0.
const underflow = 0x1p40 * rules.Tiny

// MarginalBrackets is as for an engine.Bracketer. The open regions may give all their weight to a value, or none,
// and so may what the closed ones may have lost.
func (p *Proposal) MarginalBrackets(ctx context.Context) (_ [][]engine.Estimate, err error) {
	defer abort.Recover(&err)
	closed, rounding := p.closedMarginals()
	most, least := bound.Add(p.logHigh, p.logOpen), bound.Add(p.logLow, p.logOpen)
	lost := 0.0
	if p.logHigh > p.logLow {
		lost = bound.Exp(p.logHigh-most) - bound.Exp(p.logLow-most) + p.rounding()
	}
	bracketOf := func(lit cnf.Lit) engine.Estimate {
		low := closed[lit]*bound.Exp(p.logHigh-most-rounding) - lost - underflow
		high := closed[lit]*bound.Exp(p.logHigh-least+rounding) + bound.Exp(p.logOpen-least+rounding) + underflow
		if high = min(high, 1); closed[lit] == 0 {
			return engine.Estimate{Value: high / 2, High: high}
		}
		return engine.Estimate{Value: min(closed[lit], high, 1-0x1p-53), Low: max(low, 0), High: high}
	}
	possible := p.possibleValues(func(lit cnf.Lit) bool { return bracketOf(lit).Low > 0 }, meter.New(ctx, 0, 0))
	brackets := make([][]engine.Estimate, p.problem.NumVars())
	for v, values := range possible {
		for value, lit := range p.encoding.Values(int32(v))[:len(values)] {
			var bracket engine.Estimate
			switch {
			case !values[value]:
			case !slices.Contains(values[:value], true) && !slices.Contains(values[value+1:], true):
				bracket = engine.Estimate{Value: 1, Low: 1, High: 1}
			default:
				bracket = bracketOf(lit)
			}
			brackets[v] = append(brackets[v], bracket)
		}
	}
	return brackets, nil
}

// closedMarginals mixes the closed regions' marginals by their high ends. All are 0 if there are none.
// Each is right to a factor whose logarithm is rounding.
func (p *Proposal) closedMarginals() (marginals []float64, rounding float64) {
	const withinCircuits = 1e-9
	marginals = make([]float64, 2*p.NumVars())
	for _, r := range p.regions {
		if r.closed == nil {
			continue
		}
		rounding = max(rounding, r.closed.rounding)
		share := bound.Exp(r.closed.high - p.logHigh)
		for lit, own := range r.closed.marginals {
			marginals[lit] += share * own
		}
	}
	if p.logHigh > bound.Never {
		p.log.RestoreMarginals(marginals)
		for _, row := range p.encoding.Linear {
			marginals[csp.Pos(row[0])], marginals[csp.Neg(row[0])] = 0.5, 0.5
		}
	}
	return marginals, rounding + withinCircuits + 4*p.rounding()
}

// possibleValues says which values some solution has, for the variables that are neither hidden nor helpers.
// It asks the solver about those that are not shown already, nor by an earlier answer.
func (p *Proposal) possibleValues(shown func(cnf.Lit) bool, m *meter.Meter) [][]bool {
	whole, encoding := encode.Whole(p.problem, m)
	solver, seen := sat.Load(whole.NumVars(), &whole.Clauses, m), make([]bool, 2*whole.NumVars())
	solver.Solve(sat.NoLimit)
	for v := range int32(whole.NumVars()) {
		seen[solver.Model(v)] = !solver.Refuted()
	}
	possible := make([][]bool, p.problem.NumVars())
	for v := range int32(len(possible)) {
		if role := p.problem.Role(v); role == csp.Hidden || role == csp.Helper {
			continue
		}
		for value, lit := range encoding.Values(v) {
			if seen[lit] = seen[lit] || shown(p.encoding.Values(v)[value]); !seen[lit] {
				seen[lit] = solver.Try(lit, sat.NoLimit) == sat.Satisfiable
				if solver.Backtrack(0); !seen[lit] {
					solver.Add(lit.Not())
				}
				for _, flipped := range solver.Flipped() {
					seen[solver.Model(flipped)] = true
				}
			}
			possible[v] = append(possible[v], seen[lit])
		}
	}
	return possible
}
