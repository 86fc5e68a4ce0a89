// Package support is the proposal for circuits. A support is a set of variables whose values determine all shown variables
// in any solution. A trial draws the support, computes the rest, and passes if that is a solution.
package support

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

// Proposal draws a proved support and computes the rest. It is safe for concurrent use.
type Proposal struct {
	branches []*branch // the heaviest first
	chances  []float64 // of each branch, given that no earlier one was picked
	logMass  float64
	blocks   int // of trials, in one draw
}

// Find proves a support of p, which must not change afterwards, and improves on it for as long as that pays.
// It reports whether it is gaining, and at the end whether that has led to trials that pass.
// The error is engine.ErrNoSolution if it proves that, or else the meter's or the encoding's.
func Find(p *csp.Problem, m *meter.Meter, report func(gaining bool)) (found *Proposal, err error) {
	defer abort.Recover(&err)
	s := &search{meter: m}
	defer func() { report(found != nil && s.passes > 0 && s.gaining()) }()
	for s.start(p); s.improve(); {
		report(s.gaining())
	}
	if len(s.nodes) == 0 {
		return nil, engine.ErrNoSolution
	}
	return mix(s.nodes, batchBlocks(len(s.nodes), s.passes)), nil
}

// mix picks each branch in proportion to its mass.
func mix(nodes []*node, blocks int) *Proposal {
	p := &Proposal{chances: make([]float64, len(nodes)), logMass: math.Inf(-1), blocks: blocks}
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
