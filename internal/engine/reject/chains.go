package reject

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/engine/reject/deal"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

// chains proposes to draw a sequence by its rules on neighbours, as a relaxation would but more cheaply, and to meet
// its exact totals by how it ends. An order with a limit on runs is the usual case.
func (s *study) chains() []*candidate {
	const longestReach, stepsPerLiteral, endingSteps = 24, 100, 1 << 22
	p, isWide := s.Problem, s.wideTest()
	if s.hidden || len(s.totals) == 0 {
		return nil
	}
	local := s.constraints(func(c int32) bool {
		scope := p.Scope(c)
		return scope[len(scope)-1].Var()-scope[0].Var() < longestReach && (!isWide(c) || 4*len(scope) < p.NumVars()) &&
			slices.IsSortedFunc(scope, func(a, b csp.Lit) int { return cmp.Compare(a.Var(), b.Var()) })
	})
	if 2*len(local) < p.NumConstraints() || len(local) == p.NumConstraints() {
		return nil
	}
	return []*candidate{{
		name: "a chain", setup: stepsPerLiteral*float64(p.NumLiterals()) + endingSteps, promising: true,
		build: func(m *meter.Meter) (Proposal, error) { return s.chain(local, m) },
	}}
}

// chain returns nil if the local constraints have too many states together.
func (s *study) chain(local []int32, m *meter.Meter) (Proposal, error) {
	p, diagrams, isLocal := s.Problem, encode.Diagrams{}, among(local)
	automaton := deal.NewAutomaton(p, local, func(c int32) *csp.Diagram { return diagrams.Of(p, c, m) }, m)
	if automaton == nil {
		return nil, nil
	}
	tested := func(c int32) bool { return !isLocal(c) }
	sourceFor := func(tilted *tilt.Tilted, equations []csp.Total) (Proposal, error) {
		chain := automaton.Chain(tilted.Problem, equations, m)
		if chain == nil || deal.Underflows(tilted.Problem, upTo(p.NumVars()), chain) {
			return nil, errUnfit
		}
		return dealt{deal.New(p, []deal.Group{chain}, nil)}, nil
	}
	tilted, source, err := s.towards(s.totalsOf(tested), m, func(tilted *tilt.Tilted) (Proposal, error) { return sourceFor(tilted, nil) })
	if equations := s.equations(tested); err == nil && len(equations) > 0 {
		source, err = sourceFor(tilted, equations)
	}
	if err != nil {
		return nil, err
	}
	proposal := &sifted{source: source, leans: tilted.Leans, logFactor: tilted.LogMass}
	proposal.early, proposal.late = s.sieves(tested, nil, m)
	return proposal, nil
}
