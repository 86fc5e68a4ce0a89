package circuit

import (
	"math/big"
	"math/rand/v2"
)

// Coin is heads with a rational probability strictly between 0 and 1.
type Coin struct {
	heads, total *big.Int
	odds         uint64 // the first 64 binary digits of the probability
}

// NewCoin takes the positive weights of heads and of both sides, which must not change afterwards.
func NewCoin(heads, total *big.Int) Coin {
	var a arithmetic
	return Coin{heads, total, a.nextDigits(a.first.Set(heads), total)}
}

// Flip returns each lane with exactly the coin's probability.
func (c Coin) Flip(lanes uint64, rng rand.Source) uint64 {
	below, tied := compare(c.odds, lanes, rng)
	if tied != 0 {
		below |= breakTies(new(big.Int).Set(c.heads), c.total, tied, rng)
	}
	return below
}

// Chances is the probability of heads and of tails, each to full relative precision.
func (c Coin) Chances() (heads, tails float64) {
	var a arithmetic
	return a.ratio(c.heads, c.total), a.ratio(a.first.Sub(c.total, c.heads), c.total)
}

// breakTies goes on with the lanes that have matched the first 64 digits of part/whole, and returns those below it. It uses up part.
func breakTies(part, whole *big.Int, tied uint64, rng rand.Source) (below uint64) {
	var a arithmetic
	for a.nextDigits(part, whole); tied != 0; {
		var more uint64
		more, tied = compare(a.nextDigits(part, whole), tied, rng)
		below |= more
	}
	return below
}

// compare draws up to 64 digits for each lane, and returns the lanes below the given digits and those equal to them.
func compare(digits, lanes uint64, rng rand.Source) (below, tied uint64) {
	tied = lanes
	for place := 63; place >= 0 && tied != 0; place-- {
		differ := tied & rng.Uint64()
		below |= differ & -(digits >> place & 1)
		tied &^= differ
	}
	return below, tied
}
