package reject

import (
	"context"
	"slices"

	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/deal"
	"github.com/evenly/evenly/internal/engine/reject/sieve"
	"github.com/evenly/evenly/internal/engine/reject/support"
	"github.com/evenly/evenly/internal/meter"
)

// supports proposes to draw only a support, and to compute the rest.
func (s *study) supports() []*candidate {
	const stepsPerPair = 10
	if deal.HasTiny(s.Problem, upTo(s.Problem.NumVars())) { // it takes the probabilities' logarithms as they stand
		return nil
	}
	stepsPerLiteral := 1000.0
	// The clauses of gates have two or three literals, and gates give a support with little search.
	if p := s.Problem; p.OnlyClauses() && 2*p.NumConstraints() < p.NumLiterals() && p.NumLiterals() < 3*p.NumConstraints() {
		stepsPerLiteral = 100
	}
	setup := 1<<20 + stepsPerLiteral*float64(s.Problem.SpeltLiterals())
	for _, total := range s.totals { // a sum's encoding grows about as its square
		setup += stepsPerPair * float64(len(total.Terms)) * float64(len(total.Terms))
	}
	c := &candidate{
		name: "a support", setup: setup,
		lastResort: slices.ContainsFunc(s.totals, func(total sieve.Total) bool { return 2*len(total.Terms) > s.Problem.NumVars() }),
	}
	report := func(gaining bool) {
		if s.News.Gaining, c.drag = gaining, 1; gaining {
			c.drag = hopefulDrag
		}
	}
	c.build = func(m *meter.Meter) (Proposal, error) {
		found, err := support.Find(s.Problem, m, report)
		if err != nil {
			return nil, err
		}
		return supported{found}, nil
	}
	return []*candidate{c}
}

type supported struct{ *support.Proposal }

func (s supported) NewTrials() Trials { return s.Proposal.NewTrials() }

func (s supported) LogMass(context.Context, engine.Request) (engine.Estimate, error) {
	return known(s.Proposal.LogMass()), nil
}
