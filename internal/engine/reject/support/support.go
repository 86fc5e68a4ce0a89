// Package support is the proposal for circuits. A support is a set of variables whose values determine all shown variables
// in any solution. A trial draws the support, computes the rest, and passes if that is a solution.
package support

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

// ErrNoSolution says that the search for a support has proved that the problem has no solution.
var ErrNoSolution = errors.New("there is no solution")

// Proposal draws a proved support and computes the rest. It is safe for concurrent use.
type Proposal struct {
	branches []*branch // the heaviest first
	chances  []float64 // of each branch, given that no earlier one was picked
	logMass  float64
}

// Find proves a support of p, which must not change afterwards, within a budget of steps; 0 is none.
// It stops early once trials pass often enough. The error is engine.ErrBudget if the steps run out before there is any support.
func Find(ctx context.Context, p *csp.Problem, steps int64) (*Proposal, error) {
	s := &search{meter: meter.New(ctx, steps, 0)}
	err := s.run(p)
	switch {
	case err != nil && (len(s.nodes) == 0 || !errors.Is(err, engine.ErrBudget)):
		return nil, err
	case len(s.nodes) == 0:
		return nil, ErrNoSolution
	}
	return mix(s.nodes), nil
}

func (s *search) run(p *csp.Problem) (err error) {
	defer abort.Recover(&err)
	for s.start(p); s.improve(); {
	}
	return nil
}

// mix picks each branch in proportion to its mass.
func mix(nodes []*node) *Proposal {
	p := &Proposal{chances: make([]float64, len(nodes)), logMass: math.Inf(-1)}
	for _, n := range nodes {
		p.branches = append(p.branches, n.branch)
	}
	slices.SortStableFunc(p.branches, func(a, b *branch) int { return cmp.Compare(b.logMass, a.logMass) })
	for i, b := range slices.Backward(p.branches) {
		p.logMass = addLogs(p.logMass, b.logMass)
		p.chances[i] = max(math.Exp(b.logMass-p.logMass), rules.Tiny)
	}
	return p
}

// LogMass is ln M, where a trial is solution x with probability P(x)/M.
// P is the product measure of the variables that are not hidden, so the solutions' measure is M times the acceptance rate.
func (p *Proposal) LogMass() float64 { return p.logMass }

// Size is the number of variables in the support: that of the heaviest branch, if there are several.
func (p *Proposal) Size() int { return p.branches[0].size }
