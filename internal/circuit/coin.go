package circuit

import (
	"math/big"
	"math/bits"
)

// Coin is heads with a rational probability strictly between 0 and 1.
type Coin struct {
	heads, total *big.Int
	odds         uint64 // the first 64 binary digits of the probability
	places       int    // how many digits it has in all, or 0 if more than those
}

// NewCoin takes the positive weights of heads and of both sides, which must not change afterwards.
func NewCoin(heads, total *big.Int) Coin {
	var a arithmetic
	c := Coin{heads: heads, total: total, odds: a.nextDigits(a.first.Set(heads), total)}
	if a.first.Sign() == 0 {
		c.places = 64 - bits.TrailingZeros64(c.odds)
	}
	return c
}

// Flip returns each lane with exactly the coin's probability.
func (c Coin) Flip(lanes uint64, rng *Random) uint64 {
	if c.places > 0 {
		below, _ := rng.compare(c.odds, c.places, lanes)
		return below
	}
	below, tied := rng.compare(c.odds, 64, lanes)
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
func breakTies(part, whole *big.Int, tied uint64, rng *Random) (below uint64) {
	var a arithmetic
	for a.nextDigits(part, whole); tied != 0; {
		var more uint64
		more, tied = rng.compare(a.nextDigits(part, whole), 64, tied)
		below |= more
	}
	return below
}
