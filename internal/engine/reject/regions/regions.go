// Package regions is the proposal for problems that are too tangled to compile, but whose solutions nearly all share
// the values of some hubs, as those of large feature models do. docs/internals/regions.md describes it.
//
// A region is the solutions that have some pins. The regions are disjoint and hold all solutions. A closed one has a weight
// that is known, or very nearly; an open one has only a bound. A trial picks a region by its mass, which is its weight if it
// has been compiled, and otherwise the sum of its relaxation.
package regions

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
)

// Proposal is safe for concurrent use.
type Proposal struct {
	*formula
	regions []*region // the largest first
	// tails is, for each region, the logarithm of the mass of it and the later ones.
	tails []float64
	// These are those of totals: of the closed regions' low and high ends, and of the open regions' masses.
	logLow, logHigh, logOpen float64
	relaxed                  *cache
}

// region is immutable.
type region struct {
	pins []cnf.Lit
	log  float64 // of its mass
	// style and cuts are those of its relaxation, unless it is compiled.
	style    int
	cuts     []bound.Cut
	compiled *compiled
	closed   *closed
	// failure is the last attempt to compile it or a region that it was part of.
	failure failure
	// It has been bounded in tried styles, in turn from the first.
	first, tried int
	// summed says that an attempt to sum it has been made.
	summed bool
}

// closed is a region's weight, which lies between two logarithms.
type closed struct {
	low, high float64
	// loss is the logarithm of what lies between them and is not rounding.
	loss float64
	// marginals is by literal, if they are the question. They are of a law on a set that holds the region and weighs at most high,
	// and each is right to a factor whose logarithm is rounding.
	marginals []float64
	rounding  float64
}

// compiled is what a trial needs of a region that has a circuit.
type compiled struct {
	fixed []cnf.Lit
	open  []int32
	// sampler has that many variables, the open ones first. It is nil if the question is a count.
	sampler engine.Sampler
	size    int
}

// Find splits the offer's problem until its question is answered closely enough, or trials would answer it sooner.
// It soon tells whether the problem is of the kind that regions suit. The error is the meter's, a refusal or engine.ErrNoSolution.
func Find(ctx context.Context, offer engine.Offer, tell func(hopeful bool)) (*Proposal, error) {
	return (&search{Offer: offer, limits: usual, ctx: ctx, tell: tell}).find()
}

func (s *search) find() (_ *Proposal, err error) {
	defer abort.Recover(&err)
	return s.run(), nil
}

func newProposal(f *formula, regions []*region, relaxed *cache) *Proposal {
	p := &Proposal{formula: f, regions: slices.Clone(regions), tails: make([]float64, len(regions)+1), relaxed: relaxed}
	slices.SortStableFunc(p.regions, func(a, b *region) int { return cmp.Compare(b.log, a.log) })
	p.tails[len(regions)], p.logLow, p.logHigh, p.logOpen = bound.Never, bound.Never, bound.Never, bound.Never
	for i, r := range slices.Backward(p.regions) {
		if p.tails[i] = bound.Add(p.tails[i+1], r.log); r.closed != nil {
			p.logLow, p.logHigh = bound.Add(p.logLow, r.closed.low), bound.Add(p.logHigh, r.closed.high)
		} else {
			p.logOpen = bound.Add(p.logOpen, r.log)
		}
	}
	return p
}

// LogMass is ln M, where a trial is solution x with probability P(x)/M.
// P is the product measure of the variables that are not hidden.
func (p *Proposal) LogMass() float64 { return p.tails[0]*math.Ln2 + p.logUnit }

// LogBracket is certain to hold the natural logarithm of the solutions' product measure.
// Its value is its middle, or its upper end if no region is closed.
func (p *Proposal) LogBracket() engine.Estimate {
	rounding := p.rounding()
	low, high := p.logLow*math.Ln2+p.logUnit-rounding, bound.Add(p.logHigh, p.logOpen)*math.Ln2+p.logUnit+rounding
	if p.logLow == bound.Never {
		return engine.Estimate{Value: high, Low: low, High: high}
	}
	return engine.Estimate{Value: (low + high) / 2, Low: low, High: high}
}

// rounding is more than float64 can have lost in the logarithm of a total of regions: a few dozen units in the last place
// for the compensated sums of the weights, and as many for each region that is added.
func (p *Proposal) rounding() float64 {
	return 0x1p-50 * float64(64+len(p.regions)) * (1 + p.magnitude + math.Abs(p.tails[0]))
}

// gap is the logarithm of the bracket's ratio.
func (p *Proposal) gap() float64 { return bound.Add(p.logHigh, p.logOpen) - p.logLow }
