package recursive

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/lemma"
)

// constants are what the local lemma promises while every constraint is light.
type constants struct {
	caps []float64 // by shape
	// risks is cap·inflation by constraint: the most that it can fail with, given other light constraints.
	risks []float64
	// paper is nil when the constants come from a certificate, and stands in for risks otherwise.
	paper *paperConstants
}

// paperConstants has a constraint frozen above a violation of alpha, and a value's zone at its weight less eta and zeta.
type paperConstants struct{ alpha, eta, zeta float64 }

// gapShare is the factory's gap as a share of the risks on a variable. A wider gap makes
// the factory quicker, and the recursion more frequent.
const gapShare = 0.25

// withCaps returns a copy of s that is certified for these caps. The caller sees that black boxes are light.
func (s *Sampler) withCaps(ctx context.Context, caps []float64) (*Sampler, error) {
	certificate, err := lemma.Certify(ctx, s.network, caps)
	if err != nil {
		return nil, err
	}
	if len(certificate.Refused) > 0 {
		return nil, &Refusal{certificate.Refused[0], ErrNoCertificate}
	}
	certified := *s
	certified.constants = constants{caps: caps, risks: make([]float64, s.network.NumConstraints())}
	for c := range int32(len(certified.risks)) {
		certified.risks[c] = certificate.Cap(c) * certificate.Inflation(c)
	}
	return &certified, nil
}

// withPaperConstants needs no certificate: with caps of αq, e·cap·Δ is far below 1.
// With weights, q is the inverse of the least probability of a value, which is all that the paper uses it for.
func (s *Sampler) withPaperConstants(ctx context.Context) (*Sampler, error) {
	measured := lemma.Measure(s.network)
	q, k, degree := 2.0, float64(max(measured.Width, 1)), float64(max(measured.Degree, 1))
	for _, shape := range s.network.Shapes {
		for _, domain := range shape.Domains {
			q = max(q, 1/leastWeight(domain))
		}
	}
	alpha := 1 / (18 * math.E * math.E * q * q * k * degree * degree)
	s.caps = slices.Repeat([]float64{alpha * q}, len(s.kinds))
	s.paper = &paperConstants{
		alpha: alpha,
		eta:   math.Expm1(-degree * math.Log1p(-math.E*alpha*q)),
		zeta:  1 / (16 * math.E * q * k * degree),
	}
	vetter := s.newVetter(ctx)
	for shape := range s.kinds {
		if s.kinds[shape] == blackBox && alpha < leastTestable {
			return nil, s.refuseShape(shape, fmt.Errorf("%w: the paper's α, %.3g, is too small to test", rules.ErrNoOdds, alpha))
		}
		if light, err := vetter.startsBelow(shape, alpha*q); err != nil {
			return nil, err
		} else if !light {
			return nil, s.refuseShape(shape, fmt.Errorf("%w: the paper's constants allow %.3g", ErrHeavy, alpha*q))
		}
	}
	if _, err := s.pilot(ctx, math.Inf(1)); err != nil {
		return nil, err
	}
	return s, nil
}

// leastWeight is the smallest positive probability of a value.
func leastWeight(domain *csp.Domain) float64 {
	if domain.Uniform {
		return domain.Prob[0]
	}
	least := 1.0
	for _, weight := range domain.Prob {
		if weight > 0 {
			least = min(least, weight)
		}
	}
	return least
}
