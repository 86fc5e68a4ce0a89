package rules

import (
	"github.com/evenly/evenly/internal/coin"
)

// Product multiplies two probabilities without underflowing to 0.
func Product(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return max(a*b, Tiny)
}

// DrawFree pins every free position to a draw from its domain.
func DrawFree(pins []int32, domains []*Domain, rng *coin.Stream) {
	for position, pin := range pins {
		if pin == Free {
			pins[position] = domains[position].Draw(rng)
		}
	}
}

// WorstPinByTrial is WorstPin for odds that know no quicker way than to try each pin.
func WorstPinByTrial(odds Odds, domains []*Domain, scratch *Scratch) (worst float64) {
	pins := NoPins(len(domains))
	for position, domain := range domains {
		for value, prob := range domain.Prob {
			if pins[position] = int32(value); prob > 0 {
				worst = max(worst, odds.Violation(pins, scratch))
			}
		}
		pins[position] = Free
	}
	return worst
}
