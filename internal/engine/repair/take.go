package repair

import (
	"context"
	"errors"
	"math"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/stat"
)

// Take is the engine as the planner sees it.
func Take(ctx context.Context, offer engine.Offer) (engine.Sampler, error) {
	if c, dense := plainlyDense(offer.Problem); dense {
		return nil, engine.Refuse(c, ErrNoCertificate)
	}
	network, err := csp.LinkSpelt(ctx, offer.Problem, offer.Threads)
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

// plainlyDense finds two wide sums that share a variable and fail so often that no certificate can exist, which needs the
// square roots of their violations to add up to at most 1. Computing their odds would take longer than sampling them otherwise.
func plainlyDense(p *csp.Problem) (c int32, dense bool) {
	const wide, draws, mostTerms, doubt = 24, 64, 1 << 12, 1e-6
	roots, rng, terms := map[int32]float64{}, coin.NewStream(pilotSeed), 0
	var values []int32
	for c := int32(0); !p.OnlyClauses() && int(c) < p.NumConstraints(); c++ {
		_, weighted := p.Rule(c).(*kinds.Sum)
		count, counted := p.Rule(c).(kinds.Count)
		if width := len(p.Scope(c)); width < wide || !weighted && !(counted && count.Max != kinds.Unbounded) || terms+width > mostTerms {
			continue
		}
		domains, failures := p.ScopeDomains(nil, c), int64(0)
		for range draws {
			values = values[:0]
			for _, d := range domains {
				values = append(values, d.Draw(rng))
			}
			if !p.Rule(c).Holds(values) {
				failures++
			}
		}
		root, beside := math.Sqrt(stat.ClopperPearson(failures, draws, doubt).Low), 0.0
		for _, lit := range p.Scope(c) {
			beside, roots[lit.Var()] = max(beside, roots[lit.Var()]), max(root, roots[lit.Var()])
		}
		if terms += len(domains); root+beside > 1 {
			return c, true
		}
	}
	return 0, false
}
