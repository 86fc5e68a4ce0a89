package support

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// A die is a cell's values, with a chance for each.
type die struct {
	lits    []cnf.Lit
	chances []float64
}

// scaled returns a cell's weights as shares of the largest, and the logarithm of that.
func (f *formula) scaled(cell int32) (d die, logLargest float64) {
	d.lits, d.chances = f.values(cell)
	logLargest = slices.Max(d.chances)
	for i, logWeight := range d.chances {
		d.chances[i] = max(math.Exp(logWeight-logLargest), rules.Tiny)
	}
	return d, logLargest
}

func (d die) even() bool { return slices.Min(d.chances) == 1 }

// stepwise turns weights into the chance of each value given that none before it came, and returns their total.
// The heaviest goes last, so that no chance is near 1, where a float64 would lose its complement.
func (d die) stepwise() (total float64) {
	heaviest, last := slices.Index(d.chances, 1), len(d.lits)-1
	d.lits[heaviest], d.lits[last] = d.lits[last], d.lits[heaviest]
	d.chances[heaviest], d.chances[last] = d.chances[last], d.chances[heaviest]
	for i, weight := range slices.Backward(d.chances) {
		total += weight
		d.chances[i] = weight / total
	}
	return total
}

// roll gives each lane a value of a stepwise die.
func (d die) roll(words []uint64, rng *coin.Stream) {
	left := ^uint64(0)
	for i, lit := range d.lits {
		lanes := flip(d.chances[i], left, rng)
		words[lit], words[lit.Not()], left = lanes, ^lanes, left&^lanes
	}
}

// thin keeps each lane with the chance of the value that it has.
func (d die) thin(words []uint64, lanes uint64, rng *coin.Stream) (kept uint64) {
	for i, lit := range d.lits {
		kept |= flip(d.chances[i], lanes&words[lit], rng)
	}
	return kept
}

// flip returns each of the lanes with this probability, by comparing random digits with its own.
func flip(chance float64, lanes uint64, rng *coin.Stream) (heads uint64) {
	if chance == 1 {
		return lanes
	}
	for lanes != 0 && chance > 0 {
		decided := lanes & rng.Uint64()
		if chance *= 2; chance >= 1 {
			heads |= decided
			chance--
		}
		lanes &^= decided
	}
	return heads
}
