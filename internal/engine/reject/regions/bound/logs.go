package bound

import (
	"math"
	"sync"

	"github.com/evenly/evenly/internal/coin"
)

// All logarithms here are to base 2. They steer choices that shape samples, so they must round alike on every machine.
// Package math's do not, and neither does a product that is fused with a sum: hence the conversions to float64.

// Never is the logarithm of 0.
var Never = math.Inf(-1)

// Log is the logarithm, to within a few units in the last place.
func Log(x float64) float64 {
	if x == 0 {
		return Never
	}
	fraction, exponent := math.Frexp(x * math.Sqrt2)
	z := (fraction - math.Sqrt2/2) / (fraction + math.Sqrt2/2)
	series, square := 0.0, z*z
	for _, reciprocal := range [...]float64{1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3, 1} {
		series = float64(series*square) + reciprocal
	}
	return float64(exponent-1) + float64(2*math.Log2E*z*series)
}

// Exp is the inverse of Log, and as close.
func Exp(log float64) float64 {
	log = min(max(log, -2000), 2000)
	whole, series := math.Round(log), 1.0
	for _, term := range [...]float64{1. / 13, 1. / 12, 1. / 11, 1. / 10, 1. / 9, 1. / 8, 1. / 7, 1. / 6, 1. / 5, 1. / 4, 1. / 3, 1. / 2, 1} {
		series = 1 + float64(series*((log-whole)*math.Ln2*term))
	}
	return math.Ldexp(series, int(whole))
}

// Add is the logarithm of a sum, given those of its terms.
func Add(a, b float64) float64 {
	if a, b = max(a, b), min(a, b); math.IsInf(b, 0) || math.IsInf(a, 0) {
		return a
	}
	return a + Log(1+Exp(b-a))
}

// Flip is heads with the probability whose logarithm is given, to full relative precision however small that is.
func Flip(log float64, rng *coin.Stream) bool {
	const digits = 8
	for ; log < -digits; log += digits {
		if log == Never || rng.Uint64()>>(64-digits) != 0 {
			return false
		}
	}
	return rng.Flip(Exp(log))
}

const (
	sumRange, sumGrain = 32, 64
	expGrain           = 256
	// rounding is more than any one step loses to float64.
	rounding = 0x1p-30
)

var (
	sums         [sumRange*sumGrain + 1]float64
	powers, logs [expGrain + 1]float64
)

// tabulate must come before addUp, roughExp and roughLog. Most runs need none of them, so it is not done at the start.
var tabulate = sync.OnceFunc(func() {
	for i := range sums {
		sums[i] = Add(0, -float64(i)/sumGrain) + rounding
	}
	for i := range powers {
		powers[i], logs[i] = Exp(float64(i)/expGrain), Log(1+float64(i)/expGrain)
	}
})

// addUp is a quick Add that errs upward, by less than 10^-5: it follows the chords of a convex curve.
func addUp(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	at := float64((a - b) * sumGrain)
	if !(at < sumRange*sumGrain) {
		return a + 2*rounding
	}
	i := int(at)
	return a + sums[i] + float64((at-float64(i))*(sums[i+1]-sums[i]))
}

// roughExp is a quick Exp for choices on which no guarantee rests. It is 0 below 2^-500, and takes nothing above 2^500.
func roughExp(log float64) float64 {
	if !(log > -500) {
		return 0
	}
	at := float64((log + 1023) * expGrain)
	i := uint64(int64(at))
	return math.Float64frombits(i/expGrain<<52) * powers[i%expGrain] * (1 + float64((at-float64(int64(i)))*(math.Ln2/expGrain)))
}

// roughLog is a quick Log of the same kind. It takes 0 for about 2^-1023.
func roughLog(x float64) float64 {
	const restBits = 52 - 8
	word := math.Float64bits(x)
	i, rest := word>>restBits%expGrain, float64(int64(word%(1<<restBits)))/(1<<restBits)
	return float64(int64(word>>52)-1023) + logs[i] + float64(rest*(logs[i+1]-logs[i]))
}

func clamp(x, reach float64) float64 {
	if x > reach {
		return reach
	} else if x < -reach {
		return -reach
	}
	return x
}
