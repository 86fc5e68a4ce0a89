package couple

import (
	"math"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
)

// product bounds the logarithm of a product of positive means, from independent draws between 0 and 1.
// Each end is a bet that is fair at the true product, so by Ville's inequality its winnings ever reach 2/delta with
// probability at most delta/2. The stakes of a round depend on earlier rounds alone, and bear only on the cost.
//
// The upper end: with a guess m at a mean μ, and a stake s, 1 + s(1 − x/m) has mean at most (m/μ)^s.
// The lower end: a group's means multiply to some y whose mean is the product P, so 1 − s + s·y/P has mean 1.
type product struct {
	radius, goal float64 // the goal is the logarithm of the winnings that reject a value

	draws        float64
	sums, square []float64 // by factor
	// The upper end is (goal + aboveSum) / aboveStakes.
	aboveSum, aboveStakes float64
	groups                []group
}

// group is the logarithm of one y, and the stake on it.
type group struct{ log, stake float64 }

func newProduct(factors int, radius, delta float64) *product {
	return &product{radius: radius, goal: math.Log(2 / delta), sums: make([]float64, factors), square: make([]float64, factors)}
}

// round is the same number of draws for each factor. With no stakes it only improves the guesses.
type round struct {
	draws, groupSize       int
	aboveStake, belowStake float64
	guesses                []float64
	tallies                []*tally
	// before and planned are the draws of earlier rounds, and about those of all.
	before, planned float64
}

func (p *product) nextRound() (*round, error) {
	const mostDraws, mostGroups, mostStake = 1e13, 256, 0.9
	r := &round{tallies: make([]*tally, len(p.sums)), guesses: make([]float64, len(p.sums)), before: p.draws}
	variance, rarest := 0.0, 1.0
	for i, sum := range p.sums {
		r.guesses[i] = sum / max(p.draws, 1)
		rarest, variance = min(rarest, r.guesses[i]), variance+max(p.square[i]/sum*p.draws/sum-1, 0)
	}
	// The guesses cost the upper end about variance/draws, which must be small beside the radius.
	radius := min(p.radius, 0.5)
	if !(rarest > 0 && 3*variance < radius*p.draws) {
		r.draws, r.planned = wholeBlocks(p.draws), math.Inf(1)
		return r, limit.Check("samples for this accuracy", int64(p.draws), mostDraws)
	}
	variance = max(variance, 1e-3*radius)
	r.aboveStake = min(radius/variance, mostStake*rarest/(1-rarest+1e-9), 1e3)
	// A group's y should vary about as much as the radius is wide, so that nearly all can be staked on it.
	r.groupSize = 1 << max(int(math.Ceil(math.Log2(variance/radius))), 0)
	r.belowStake = mostStake
	r.planned = p.draws*0.1 + 2*p.goal*variance/(p.radius*p.radius)
	if r.planned > mostDraws {
		return nil, &limit.Error{What: "samples for this accuracy", Limit: mostDraws}
	}
	wanted := max(min(r.planned-p.draws, 2*p.draws), p.draws/8)
	r.draws = wholeBlocks(math.Ceil(min(wanted/float64(r.groupSize), mostGroups)) * float64(r.groupSize))
	return r, nil
}

func wholeBlocks(draws float64) int { return max(int(math.Ceil(draws/block.Lanes)), 1) * block.Lanes }

// progress is the share of the whole that is done, given that of the round.
func (r *round) progress(share float64) float64 {
	return min((r.before+share*float64(r.draws))/r.planned, 0.99)
}

// tally is one factor's draws in a round.
type tally struct {
	*round
	factor              int
	count               int
	sum, square, inside float64 // the last is the sum of the group that is not yet full
	winnings            float64
	logMeans            []float64 // by group
}

func (r *round) newTally(factor int) *tally { return &tally{round: r, factor: factor} }

func (r *round) finish(t *tally) { r.tallies[t.factor] = t }

func (t *tally) add(x float64) {
	if t.sum, t.square = t.sum+x, t.square+x*x; t.groupSize == 0 {
		return
	}
	t.winnings += math.Log1p(t.aboveStake * (1 - x/t.guesses[t.factor]))
	if t.count, t.inside = t.count+1, t.inside+x; t.count == t.groupSize {
		t.logMeans, t.count, t.inside = append(t.logMeans, math.Log(t.inside/float64(t.groupSize))), 0, 0
	}
}

// add takes the factors in order, so that sums are rounded alike on any number of threads.
func (p *product) add(r *round) {
	stakes, first := r.aboveStake*float64(r.draws), len(p.groups)
	p.draws, p.aboveStakes = p.draws+float64(r.draws), p.aboveStakes+stakes
	for range r.tallies[0].logMeans {
		p.groups = append(p.groups, group{stake: r.belowStake})
	}
	for i, t := range r.tallies {
		if p.sums[i], p.square[i] = p.sums[i]+t.sum, p.square[i]+t.square; stakes > 0 {
			p.aboveSum += stakes*math.Log(r.guesses[i]) - t.winnings
		}
		for g, log := range t.logMeans {
			p.groups[first+g].log += log
		}
	}
}

// estimate says whether some value is within the radius of both ends. It is the nearest to the product of the observed means.
func (p *product) estimate() (_ engine.Estimate, done bool) {
	if len(p.sums) == 0 || p.aboveStakes == 0 {
		return engine.Estimate{}, len(p.sums) == 0
	}
	value := 0.0
	for _, sum := range p.sums {
		value += math.Log(sum / p.draws)
	}
	high := min((p.goal+p.aboveSum)/p.aboveStakes, 0)
	reach := 0.999 * p.radius
	low, tooHigh := high-2*reach, high
	if !p.rejects(low) {
		return engine.Estimate{}, false
	}
	for range 30 {
		if middle := (low + tooHigh) / 2; p.rejects(middle) {
			low = middle
		} else {
			tooHigh = middle
		}
	}
	return engine.Estimate{Value: min(max(value, high-reach, low), low+reach, high), Low: low, High: high}, true
}

// rejects says that the lower bet has won against this logarithm, and so against all below it.
func (p *product) rejects(log float64) bool {
	winnings := 0.0
	for _, g := range p.groups {
		winnings += math.Log1p(g.stake * math.Expm1(min(g.log-log, 500)))
	}
	return winnings >= p.goal
}
