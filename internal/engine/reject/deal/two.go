package deal

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/lanes"
)

// recolourTwo is recolour for two colours. The lanes pick in rounds, each its own positions, and count down together.
// So only the end of a round is a branch that cannot be foreseen.
func (h *urnHand) recolourTwo(rng *coin.Stream, alive uint64) (steps int) {
	var room [32]uint64
	left := room[:lanes.Digits(len(h.colours))]
	lanes.Count(left, h.colours)
	short := h.subtractWanted(left, rng, alive)
	h.pick.reset()
	for hits := uint64(0); ; {
		var busy uint64
		for i, digit := range left {
			left[i], hits = digit^hits, hits&^digit
			busy |= left[i]
		}
		if busy &= alive; busy == 0 {
			return steps + len(h.colours)/2
		}
		for left[len(left)-1]&alive == 0 {
			left = left[:len(left)-1]
		}
		count := bits.OnesCount64(busy)
		hits, steps = flipPicks(h.colours, h.pick.take((count+3)&^3, rng), busy, short), steps+6+count/2
	}
}

// subtractWanted turns each lane's count of the second colour into its distance from the number that is drawn for it.
// It returns the lanes that have too few.
func (h *urnHand) subtractWanted(digits []uint64, rng *coin.Stream, alive uint64) (short uint64) {
	var wanted [block.Lanes]uint64
	if fixed := h.numbers.fixed; fixed != nil {
		for i := range digits {
			wanted[i&63] = -uint64(fixed[1] >> i & 1)
		}
	} else {
		for lane := range block.EachLane(alive) {
			wanted[lane] = uint64(h.numbers.draw(h.wanted, rng)[1])
		}
		block.Transpose(&wanted)
	}
	for i, digit := range digits {
		differ := digit ^ wanted[i&63]
		digits[i], short = differ^short, differ&^digit|short&^differ
	}
	carry := short
	for i, digit := range digits {
		digits[i], carry = digit^short^carry, carry&(digit^short)
	}
	return short
}

// flipPicks gives each busy lane a pick, and changes the colour there if the lane has too many of it. It returns those that did.
//
//go:noinline
func flipPicks(colours []uint64, picks []uint32, busy, short uint64) (hits uint64) {
	flip := func(plane *uint64) {
		later := busy & (busy - 1)
		hit := (*plane ^ short) & (busy ^ later)
		*plane, hits, busy = *plane^hit, hits|hit, later
	}
	// Many machines hold a load back until the addresses of earlier stores are known, so four are found at once.
	for ; busy != 0; picks = picks[4:] {
		four := (*[4]uint32)(picks)
		a, b, c, d := &colours[four[0]], &colours[four[1]], &colours[four[2]], &colours[four[3]]
		flip(a)
		flip(b)
		flip(c)
		flip(d)
	}
	return hits
}
