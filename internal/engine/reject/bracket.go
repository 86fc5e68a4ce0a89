package reject

import (
	"context"
	"slices"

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
	if s.hasHub() {
		c.drag = 1
	}
	c.build = func(m *meter.Meter) (Proposal, error) {
		offer := s.Offer
		offer.Meter = m
		defer func() { s.News.Quote = 0 }()
		found, err := regions.Find(s.ctx, offer, func(hopeful bool) {
			if c.drag = bleakDrag; hopeful {
				c.drag = hopefulDrag
			}
		})
		if err != nil {
			return nil, err
		}
		return split{found}, nil
	}
	return []*candidate{c}
}

// hasHub says that some literal is in many more binary clauses than its opposite is in clauses. A gate's input is not.
func (s *study) hasHub() bool {
	const many = 64
	p := s.Problem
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
