package repair

import (
	"context"
	"errors"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
)

// Take is the engine as the planner sees it.
func Take(ctx context.Context, offer engine.Offer) (engine.Sampler, error) {
	network, err := csp.LinkSpelt(ctx, offer.Problem)
	if err != nil {
		return nil, err
	}
	sampler, err := New(ctx, network)
	if refusal, refused := errors.AsType[*engine.Refusal](err); refused {
		for i, part := range refusal.Parts {
			refusal.Parts[i].Constraint = network.Stated(part.Constraint)
		}
	}
	if err != nil {
		return nil, err
	}
	return sampler, nil
}

// Network is the problem as the engine has it.
func (s *Sampler) Network() *csp.Network { return s.network }

// Price is one pass, which 64 lanes share, and a repair for each constraint that fails.
func (s *Sampler) Price() float64 {
	const stepsPerUse = 3
	n := s.network
	width, degree := float64(n.NumLiterals())/float64(n.NumConstraints()+1), float64(n.NumLiterals())/float64(n.NumVars()+1)
	return float64(n.NumLiterals()+n.NumVars())/64 + stepsPerUse*n.ExpectedFailures()*width*(1+degree)
}
