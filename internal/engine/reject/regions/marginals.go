package regions

import (
	"context"
	"slices"

	"github.com/evenly/evenly/internal/abort"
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

// MarginalBrackets is as for an engine.Bracketer. The open regions may give all their weight to a value, or none.
func (p *Proposal) MarginalBrackets(ctx context.Context) (_ [][]engine.Estimate, err error) {
	defer abort.Recover(&err)
	rounding := 1e-9 + 4*p.rounding() // the first is for the sums within a circuit
	closed := p.closedMarginals(ctx)
	share, open := bound.Exp(p.logClosed-p.tails[0]), bound.Exp(p.logOpen-p.tails[0])
	possible := p.possibleValues(closed, meter.New(ctx, 0, 0))
	brackets := make([][]engine.Estimate, p.problem.NumVars())
	for v, values := range possible {
		for value, lit := range p.encoding.Values(int32(v))[:len(values)] {
			var bracket engine.Estimate
			switch low := share * closed[lit]; {
			case !values[value]:
			case !slices.Contains(values[:value], true) && !slices.Contains(values[value+1:], true):
				bracket = engine.Estimate{Value: 1, Low: 1, High: 1}
			default:
				bracket.Low, bracket.High = max(low*(1-rounding)-underflow, 0), min((low+open)*(1+rounding)+underflow, 1)
				if bracket.Value = min(closed[lit], bracket.High, 1-0x1p-53); bracket.Value == 0 {
					bracket.Value = bracket.High / 2
				}
			}
			brackets[v] = append(brackets[v], bracket)
		}
	}
	return brackets, nil
}

// closedMarginals is each literal's probability within the closed regions, or 0 if there are none.
func (p *Proposal) closedMarginals(ctx context.Context) []float64 {
	marginals := make([]float64, 2*p.NumVars())
	for _, r := range p.regions {
		if r.closed == nil {
			continue
		}
		own, err := r.closed.sampler.(engine.Counter).Marginals(ctx)
		if err != nil {
			abort.With(err)
		}
		share := bound.Exp(r.log - p.logClosed)
		for _, lit := range r.closed.fixed {
			marginals[lit] += share
		}
		for place, v := range r.closed.open {
			marginals[csp.Neg(v)] += share * own[place][0]
			marginals[csp.Pos(v)] += share * own[place][1]
		}
	}
	if p.logClosed > bound.Never {
		p.log.RestoreMarginals(marginals)
		for _, row := range p.encoding.Linear {
			marginals[csp.Pos(row[0])], marginals[csp.Neg(row[0])] = 0.5, 0.5
		}
	}
	return marginals
}

// possibleValues says which values some solution has, for the variables that are neither hidden nor helpers.
// It asks the solver about those that neither a closed region nor an earlier answer has shown.
func (p *Proposal) possibleValues(closed []float64, m *meter.Meter) [][]bool {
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
			if seen[lit] = seen[lit] || closed[p.encoding.Values(v)[value]] > 0; !seen[lit] {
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
