package recursive

import (
	"context"
	"errors"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
)

// Take is the engine as the planner sees it.
func Take(ctx context.Context, offer engine.Offer) (engine.Sampler, error) {
	network, err := csp.LinkSpelt(ctx, offer.Problem, offer.Threads)
	if err != nil {
		return nil, err
	}
	sampler, err := New(ctx, network, Options{PaperConstants: offer.PaperConstants, Epsilon: offer.TotalVariation})
	if refusal, refused := errors.AsType[*Refusal](err); refused {
		return nil, engine.Refuse(network.Stated(refusal.Constraint), refusal.Reason)
	} else if err != nil {
		return nil, err
	}
	return sampler, nil
}

// Network is the problem as the engine has it.
func (s *Sampler) Network() *csp.Network { return s.network }

// Slack is 0 unless there is a black box.
func (s *Sampler) Slack() float64 {
	if s.Exact() {
		return 0
	}
	return s.epsilon
}

// Price is a few looks at each literal.
func (s *Sampler) Price() float64 { return 10 * float64(s.network.NumLiterals()) }
