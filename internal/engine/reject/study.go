package reject

import (
	"context"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/sieve"
)

// proposers is every kind of proposal. Each lists the candidates of its kind that suit a problem, which must be quick.
var proposers = []proposer{(*study).direct, (*study).matrices, (*study).chains, (*study).relaxations, (*study).supports, (*study).regions}

type proposer func(*study) []*candidate

// study is what the proposers share about a problem.
type study struct {
	engine.Offer
	ctx    context.Context
	layout block.Layout
	// totals has each count and sum that is not a clause, and the colours of each cardinality that has few.
	totals []sieve.Total
	hidden bool // some variable is
}

func newStudy(ctx context.Context, offer engine.Offer) *study {
	const mostColours = 64
	s, p := &study{Offer: offer, ctx: ctx, layout: block.LayoutOf(offer.Problem)}, offer.Problem
	for v := range int32(p.NumVars()) {
		s.hidden = s.hidden || p.Role(v) == csp.Hidden
	}
	for c := int32(0); !p.OnlyClauses() && int(c) < p.NumConstraints(); c++ {
		if p.IsClause(c) {
			continue
		}
		s.Meter.Spend(4 * len(p.Scope(c)))
		if rule, whole := p.Rule(c).(*kinds.Cardinality); whole && !rule.Distinct && len(rule.Most) <= mostColours {
			for _, total := range p.ColourTotals(c) {
				s.totals = append(s.totals, sieve.Total{Total: total, Constraint: c})
			}
		} else if total, ok := p.Total(c); ok {
			s.totals = append(s.totals, sieve.Total{Total: total, Constraint: c})
		}
	}
	return s
}

// totalsOf lists the totals whose constraints are chosen.
func (s *study) totalsOf(chosen func(c int32) bool) (totals []csp.Total) {
	for _, total := range s.totals {
		if chosen(total.Constraint) {
			totals = append(totals, total.Total)
		}
	}
	return totals
}

// constraints lists those that are chosen.
func (s *study) constraints(chosen func(c int32) bool) (listed []int32) {
	for c := range int32(s.Problem.NumConstraints()) {
		if chosen(c) {
			listed = append(listed, c)
		}
	}
	return listed
}

func touches(scope []csp.Lit, marked []bool) bool {
	return slices.ContainsFunc(scope, func(lit csp.Lit) bool { return marked[lit.Var()] })
}

// moments is the mean and the variance of a sum under the product measure. The variance is never quite 0.
func moments(p *csp.Problem, terms []csp.Term) (mean, variance float64) {
	for _, term := range terms {
		own, square := 0.0, 0.0
		for value, prob := range p.Domain(term.Var).Prob {
			score := float64(term.Scores[value])
			own, square = own+prob*score, square+prob*score*score
		}
		mean, variance = mean+own, variance+max(square-own*own, 0)
	}
	return mean, variance + 1e-9
}

func variance(p *csp.Problem, terms ...csp.Term) float64 {
	_, variance := moments(p, terms)
	return variance
}

// tightness is about minus the logarithm of the chance that the product measure meets a total.
func tightness(p *csp.Problem, total csp.Total) float64 {
	mean, variance := moments(p, total.Terms)
	low, high := (float64(total.Least)-0.5-mean)/math.Sqrt(2*variance), (float64(total.Most)+0.5-mean)/math.Sqrt(2*variance)
	if low+high < 0 {
		low, high = -high, -low
	}
	if chance := (math.Erfc(low) - math.Erfc(high)) / 2; chance > 1e-300 {
		return -math.Log(chance)
	}
	return max(low*low, 700)
}

// sumOf is the sum of some terms in one lane.
func sumOf(b *block.Block, lane int, terms []csp.Term) (sum int64) {
	if b.OnePlaneEach() {
		for i := range terms {
			sum += terms[i].Scores[b.Planes[terms[i].Var]>>(lane&63)&1]
		}
		return sum
	}
	for i := range terms {
		sum += terms[i].Scores[b.Get(terms[i].Var, lane)]
	}
	return sum
}
