package kinds

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// binomial fills masses with the law of the number of hits in len(masses)-1 trials.
// The chance of a miss is given too, since 1-hit may have lost its digits.
func binomial(masses []float64, hit, miss float64) {
	trials := len(masses) - 1
	if hit == 0 || miss == 0 {
		clear(masses)
		if masses[0] = miss; miss == 0 {
			masses[trials] = 1
		}
		return
	}
	// The exponent is kept apart because miss^trials underflows long before the terms that matter do.
	fraction, exponent := 1.0, 0
	scale := func(factor float64) {
		scaled, shift := math.Frexp(fraction * factor)
		fraction, exponent = scaled, exponent+shift
	}
	for range trials {
		scale(miss)
	}
	for hits := range masses {
		masses[hits] = max(math.Ldexp(fraction, exponent), rules.Tiny)
		scale(hit / miss * (float64(trials-hits) / float64(hits+1)))
	}
}

// probOther is the probability of any value but this one.
func probOther(d *rules.Domain, value int32) (other float64) {
	if d.Prob[value] <= 0.5 {
		return 1 - d.Prob[value]
	}
	for candidate, prob := range d.Prob {
		if int32(candidate) != value {
			other += prob
		}
	}
	return other
}

// drawOther draws any value but this one, in proportion to its weight. masses has room for every value.
func drawOther(d *rules.Domain, value int32, rng *coin.Stream, masses []float64) int32 {
	if d.Uniform {
		return (value + 1 + int32(rng.IntN(d.Size()-1))) % int32(d.Size())
	}
	masses = masses[:copy(masses, d.Prob)]
	masses[value] = 0
	return int32(rng.Choose(masses))
}

// sameLaw says that two domains give each value the same probability.
func sameLaw(a, b *rules.Domain) bool { return a == b || slices.Equal(a.Prob, b.Prob) }

// allButRarest is the largest product of all the probabilities but one, which must be positive.
func allButRarest(count int, prob func(position int) float64) float64 {
	others, rarest := 1.0, 1.0
	for position := range count {
		others = rules.Product(others, max(rarest, prob(position)))
		rarest = min(rarest, prob(position))
	}
	if rarest == 0 {
		return 0
	}
	return others
}
