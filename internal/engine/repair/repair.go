// Package repair draws all variables at once and repairs the few constraints that fail, keeping the law exact.
//
// The base L is the set of constraints now present, all of them light. P_L is the product measure given the pins and L.
// docs/internals/repair.md gives the argument.
package repair

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/lanes"
	"github.com/evenly/evenly/internal/lemma"
)

// Sampler is a network with a certificate that passed the pilot.
type Sampler struct {
	network     *csp.Network
	certificate *lemma.Certificate
	shapes      []shape
	// byRows says that all constraints count literals and all variables have one plane; someRoom, that some constraint can be roomy.
	byRows, someRoom bool
	// harmless is 1 if all constraints are clauses, which a true literal settles. Otherwise it is 0,
	// and someHelp says that there is a constraint that a true literal cannot hurt.
	harmless csp.Use
	someHelp bool
	// window is how many constraints are tested before any is repaired: a multiple of 64.
	window int32
	// large says that what a repair reads is seldom in the cache.
	large bool
	// worstEnvelope is the largest envelope of any constraint with one variable pinned.
	worstEnvelope float64
	// planeLits is the scopes with each variable replaced by its first plane in a block; ends divides it.
	planeLits []csp.Lit
	ends      []int32
	width     int32 // of every scope, or 0 if they may differ
	// pilots is the pilot's worker, until it is put to work again.
	pilots atomic.Pointer[worker]
}

var _ engine.LocalSampler = (*Sampler)(nil)

// ErrNoCertificate is the reason for refusing a part that is too dense for the local lemma.
var ErrNoCertificate = errors.New("no local lemma certificate")

// New certifies a network and runs the pilot on it. If some part fails either, the error is an *engine.Refusal,
// whose reasons are or wrap rules.ErrNoOdds, ErrNoCertificate or engine.ErrRunaway.
func New(ctx context.Context, n *csp.Network) (*Sampler, error) {
	s, err := certified(ctx, n)
	if err != nil {
		return nil, err
	}
	if err := s.pilot(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

func certified(ctx context.Context, n *csp.Network) (*Sampler, error) {
	caps := lemma.OnePinCaps(n)
	certificate, err := lemma.Certify(ctx, n, caps)
	if err != nil {
		return nil, err
	}
	if len(certificate.Refused) > 0 {
		return nil, refuseUncertified(n, certificate.Refused)
	}
	s := newSampler(n, newShapes(n, caps))
	s.certificate, s.worstEnvelope = certificate, certificate.WorstEnvelope()
	return s, nil
}

func newSampler(n *csp.Network, shapes []shape) *Sampler {
	layout := block.LayoutOf(n.Problem)
	s := &Sampler{network: n, shapes: shapes, byRows: layout.OnePlaneEach(), harmless: 1}
	for _, shape := range shapes {
		s.byRows, s.someRoom = s.byRows && shape.counts(), s.someRoom || shape.counts() || shape.kind == notAllEqual
		s.harmless &= csp.Use(one(shape.kind == clause))
		s.someHelp = s.someHelp || shape.trueHelps == 1
	}
	s.someHelp = s.someHelp && s.harmless == 0
	if len(shapes) == 1 {
		s.width = int32(len(n.Shapes[0].Domains))
	}
	s.chooseWindow()
	s.planeLits, s.ends = lanes.PlaneLiterals(n.Problem)
	return s
}

// refuseUncertified blames a constraint without odds where a part has one, since no thinning would help there.
func refuseUncertified(n *csp.Network, refused []int32) *engine.Refusal {
	refusal, listed := new(engine.Refusal), csp.NewPartMarks(n)
	if slices.ContainsFunc(n.Shapes, func(shape csp.Shape) bool { return shape.Odds == nil }) {
		for c := range int32(n.NumConstraints()) {
			if reason := n.Shape(c).Refusal; reason != nil && listed.MarkPart(c) {
				refusal.Parts = append(refusal.Parts, engine.RefusedPart{Constraint: c, Reason: reason})
			}
		}
	}
	for _, c := range refused {
		if !listed.Has(c) {
			refusal.Parts = append(refusal.Parts, engine.RefusedPart{Constraint: c, Reason: ErrNoCertificate})
		}
	}
	return refusal
}

// NewWorker returns an engine.LocalWorker that is also an engine.ValueCoin.
func (s *Sampler) NewWorker() engine.Worker {
	if w := s.pilots.Swap(nil); w != nil {
		return w
	}
	return s.newWorker()
}
