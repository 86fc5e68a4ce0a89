// Package recursive is the sampler of He, Wang and Yin, "Sampling Lovász local lemma for general constraint
// satisfaction solutions in near-linear time".
//
// It pins one variable at a time to a draw from its marginal, skipping those that could make a constraint heavy,
// and finishes the small components that remain by rejection. While all constraints are light, a marginal is close
// to the variable's weights, so most draws need no look at other variables; the rest recurse on the neighbours.
package recursive

import (
	"context"
	"errors"
	"fmt"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
)

// Options chooses how a Sampler is prepared.
type Options struct {
	// PaperConstants uses the paper's α, η, ζ and θ, and its NextVar, in place of a certificate.
	PaperConstants bool
	// Epsilon bounds each sample's error in total variation. It matters only for black boxes; 0 means DefaultEpsilon.
	Epsilon float64
}

// DefaultEpsilon is small because the cost grows only with its logarithm.
const DefaultEpsilon = 1e-6

// Refusal says why the engine cannot take a network.
type Refusal struct {
	Constraint int32 // where the trouble showed
	// Reason is or wraps rules.ErrNoOdds, engine.ErrRunaway, ErrNoCertificate or ErrHeavy.
	Reason error
}

func (r *Refusal) Error() string { return fmt.Sprintf("constraint %d: %v", r.Constraint+1, r.Reason) }

// Unwrap returns the reason.
func (r *Refusal) Unwrap() error { return r.Reason }

// Reasons for a Refusal.
var (
	ErrNoCertificate = errors.New("it and its neighbours fail too often for the local lemma")
	ErrHeavy         = errors.New("it fails too often on random values")
	// ErrOracle is met while drawing, and only if a user's oracle or function is at fault.
	ErrOracle = errors.New("its Satisfied function said yes, but it does not hold")
)

// Sampler is the engine prepared for one network. It is an engine.LocalSampler, and its workers are engine.ValueCoins.
type Sampler struct {
	network *csp.Network
	constants
	kinds   []kind  // by shape
	boxes   int     // the number of shapes that are black boxes
	epsilon float64 // for each sample
	// leafSteps is the most that is spent on computing a leaf before the factory takes over.
	leafSteps int64
	// mostOverflow is the chance of an overflow above which a variable is better left to rejection.
	mostOverflow float64
	// localShare is one variable's local draw as a share of a whole sample, as the pilot found it.
	localShare float64
}

// kind is how a shape's violation is found.
type kind uint8

const (
	closedForm kind = iota
	fairClause      // a false literal doubles its violation
	blackBox
)

// New prepares the engine. The result depends only on its arguments. If the engine does not fit, the error is a *Refusal.
func New(ctx context.Context, network *csp.Network, options Options) (*Sampler, error) {
	s, err := classify(network, options.Epsilon)
	if err != nil {
		return nil, err
	}
	if options.PaperConstants {
		return s.withPaperConstants(ctx)
	}
	if s.Exact() {
		return s.forClosedForms(ctx)
	}
	return s.forBlackBoxes(ctx)
}

// classify returns a sampler that still lacks its constants.
func classify(network *csp.Network, epsilon float64) (*Sampler, error) {
	if epsilon == 0 {
		epsilon = DefaultEpsilon
	}
	if !(epsilon > 0 && epsilon < 1) {
		return nil, fmt.Errorf("epsilon is %v, but must lie between 0 and 1", epsilon)
	}
	s := &Sampler{
		network: network, kinds: make([]kind, len(network.Shapes)), epsilon: epsilon,
		leafSteps: 1 << 22, mostOverflow: 0.75,
	}
	for index, shape := range network.Shapes {
		_, hasOracle := shape.Rule.(rules.Oracle)
		switch {
		case shape.Odds == nil && !hasOracle:
			return nil, s.refuseShape(index, shape.Refusal)
		case shape.Odds == nil:
			s.kinds[index] = blackBox
			s.boxes++
		case shape.Rule == csp.Clause() && allFair(shape.Domains):
			s.kinds[index] = fairClause
		}
	}
	return s, nil
}

func allFair(domains []*csp.Domain) bool {
	for _, domain := range domains {
		if !domain.Fair() {
			return false
		}
	}
	return true
}

// refuseShape names the first constraint of a shape.
func (s *Sampler) refuseShape(shape int, reason error) error {
	var c int32
	for int(s.network.ShapeIndex(c)) != shape {
		c++
	}
	return &Refusal{c, reason}
}

func (s *Sampler) kindOf(c int32) kind { return s.kinds[s.network.ShapeIndex(c)] }

// Exact says that samples follow the target law exactly. With a black box they follow it within Options.Epsilon.
func (s *Sampler) Exact() bool { return s.boxes == 0 }

// NewWorker implements engine.Sampler.
func (s *Sampler) NewWorker() engine.Worker { return s.newWorker() }

// LocalCost implements engine.LocalSampler.
func (s *Sampler) LocalCost(vars []int32) float64 { return s.localShare * float64(len(vars)) }
