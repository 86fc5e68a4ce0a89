package reject

import (
	"context"
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions"
	"github.com/evenly/evenly/internal/meter"
)

// Regions suit few problems, and on those nothing else will do: so they get few of the pilot's steps, or most.
const bleakDrag, hopefulDrag = 4, 0.125

// regions proposes to split the problem on its hubs, and to compile or bound each piece.
func (s *study) regions() []*candidate {
	const stepsPerLiteral, stepsPerPair = 100, 10
	if s.Compile == nil {
		return nil
	}
	setup := 1<<22 + stepsPerLiteral*float64(s.Problem.SpeltLiterals())
	for _, total := range s.totals { // a sum's encoding grows about as its square
		setup += stepsPerPair * float64(len(total.Terms)) * float64(len(total.Terms))
	}
	c := &candidate{name: "regions", setup: setup, tireless: true, drag: bleakDrag}
	if s.News.Hopeful = HasHub(s.Problem); s.News.Hopeful {
		c.drag = 1
	}
	c.build = func(m *meter.Meter) (Proposal, error) {
		offer := s.Offer
		offer.Meter = m
		defer func() { s.News.Quote = 0 }()
		found, err := regions.Find(s.ctx, offer, func(hopeful bool) {
			if c.drag, s.News.Hopeful = bleakDrag, hopeful; hopeful {
				c.drag = hopefulDrag
			}
		})
		if err != nil {
			s.News.Hopeful = s.News.Hopeful && !errors.As(err, new(*engine.Refusal))
			return nil, err
		}
		return split{found}, nil
	}
	return []*candidate{c}
}

// HasHub says that some literal is in many more binary clauses than its opposite is in clauses. A gate's input is not.
func HasHub(p *csp.Problem) bool {
	const many = 64
	leads := make([]int32, 2*p.NumVars())
	for c := range int32(p.NumConstraints()) {
		for _, lit := range p.Scope(c) {
			if !p.IsClause(c) {
				break
			} else if leads[lit.Not()]--; len(p.Scope(c)) == 2 {
				leads[lit]++
			}
		}
	}
	return slices.ContainsFunc(leads, func(lead int32) bool { return lead >= many })
}

type split struct{ *regions.Proposal }

func (s split) NewTrials() Trials { return s.Proposal.NewTrials() }

func (s split) LogMass(context.Context, engine.Request) (engine.Estimate, error) {
	return known(s.Proposal.LogMass()), nil
}

// bracketed is a sampler whose proposal knows bounds.
type bracketed struct {
	*Sampler
	engine.Bracketer
}

// withBrackets is the sampler, as an engine.Bracketer if its proposal is one.
func (s *Sampler) withBrackets() engine.Sampler {
	if bracketer, knows := s.proposal.(engine.Bracketer); knows {
		return bracketed{s, bracketer}
	}
	return s
}
