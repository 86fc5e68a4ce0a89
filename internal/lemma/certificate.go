// Package lemma decides where the Lovász local lemma applies: by the paper's condition, or by a certificate for the problem at hand.
package lemma

import (
	"context"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// Certificate is a solution of the local lemma that holds while no constraint's violation is above its cap:
// inflation(c) ≥ ∏ 1/(1 − cap(t)·inflation(t)) over c's neighbours t, and cap·inflation < 1.
// Given the pins and any set of light constraints, c then fails with probability at most violation(c)·inflation(c).
type Certificate struct {
	// Refused has one constraint of each part that has no certificate. The inflations of those parts mean nothing.
	Refused []int32

	network   *csp.Network
	caps      []float64 // by shape
	inflation []float64 // by constraint, or nil if all have the common one
	common    float64
}

// Cap is the violation up to which c is light.
func (cert *Certificate) Cap(c int32) float64 { return cert.caps[cert.network.ShapeIndex(c)] }

// CapSum adds up the caps of all constraints.
func (cert *Certificate) CapSum() (sum float64) {
	if len(cert.caps) == 1 {
		return cert.caps[0] * float64(cert.network.NumConstraints())
	}
	for c := range int32(cert.network.NumConstraints()) {
		sum += cert.Cap(c)
	}
	return sum
}

// Inflation is the most that light constraints can multiply c's probability of failing by.
func (cert *Certificate) Inflation(c int32) float64 {
	if cert.inflation == nil {
		return cert.common
	}
	return cert.inflation[c]
}

// WorstEnvelope is the largest cap times inflation of any constraint.
func (cert *Certificate) WorstEnvelope() (worst float64) {
	if cert.inflation == nil && len(cert.caps) > 0 {
		return slices.Max(cert.caps) * cert.common
	}
	for c, inflation := range cert.inflation {
		worst = max(worst, cert.Cap(int32(c))*inflation)
	}
	return worst
}

// roundingMargin covers the rounding of any product that fits in memory.
const roundingMargin = 1 + 1e-6

// OnePinCaps gives each shape its largest violation with one variable pinned.
func OnePinCaps(n *csp.Network) []float64 {
	caps := make([]float64, len(n.Shapes))
	for i, shape := range n.Shapes {
		caps[i] = shape.WorstPin * (1 + 1e-9)
	}
	return caps
}

// Certify looks for a certificate with these caps, one for each shape.
// A constraint with Odds must be light with no pins; for a black box, the caller sees to that.
func Certify(ctx context.Context, n *csp.Network, caps []float64) (*Certificate, error) {
	cert := &Certificate{network: n, caps: slices.Clone(caps)}
	for i, shape := range n.Shapes {
		if shape.Odds != nil && shape.Violation > caps[i] {
			cert.caps[i] = math.Inf(1)
		}
	}
	if cert.solveSymmetric() {
		return cert, nil
	}
	cert.inflation = make([]float64, n.NumConstraints())
	pending := make([]int32, n.NumConstraints())
	for c := range pending {
		pending[c] = int32(c)
	}
	search := search{Certificate: cert, factor: make([]float64, len(pending))}
	// A wide overshoot converges in few rounds; only the parts that it fails on pay for a closer look.
	for _, attempt := range []attempt{{overshoot: 1.02}, {overshoot: 1.001}, {overshoot: 1.001, distinct: true}} {
		var err error
		if pending, err = search.run(ctx, pending, attempt); err != nil {
			return nil, err
		}
	}
	return cert, nil
}

// solveSymmetric gives every constraint the same inflation, if they are so alike that little is lost by it.
// It spares regular problems the many rounds that they would need near the edge.
func (cert *Certificate) solveSymmetric() bool {
	n := cert.network
	if n.NumConstraints() == 0 {
		return true
	}
	widest, largestCap := 0, slices.Max(cert.caps)
	for _, shape := range n.Shapes {
		widest = max(widest, len(shape.Domains))
	}
	capSum, busiest := cert.CapSum(), 1
	for v := range int32(n.NumVars()) {
		busiest = max(busiest, len(n.UsesOf(v)))
	}
	const alike = 0.85
	if capSum < alike*largestCap*float64(n.NumConstraints()) ||
		float64(n.NumLiterals()) < alike*max(float64(widest)*float64(n.NumConstraints()), float64(busiest)*float64(n.NumVars())) {
		return false
	}
	neighbours := float64(widest) * float64(busiest-1)
	cert.common = 1
	for round := 0; round < maxRounds && largestCap*cert.common < 1; round++ {
		need := math.Exp(-neighbours*math.Log1p(-largestCap*cert.common)) * roundingMargin
		if need <= cert.common {
			return true
		}
		cert.common = need * 1.0001
	}
	return false
}
