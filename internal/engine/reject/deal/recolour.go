package deal

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/lanes"
)

// recolour makes each lane's numbers those that are drawn for it.
func (h *urnHand) recolour(rng *coin.Stream, alive uint64) (steps int) {
	n, size := int32(len(h.vars)), lanes.Digits(len(h.vars))
	h.pick.reset()
	for rest := alive; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros64(rest)
		wanted := h.numbers.draw(h.wanted, rng)
		var excess [fewColours]int32
		excess[0] = n - wanted[0]
		for i, word, shift := 1, 0, 0; i < len(wanted); i, shift = i+1, shift+size {
			if shift+size > block.Lanes {
				word, shift = word+1, 0
			}
			count := int32(h.counters[word][lane&63] >> (shift & 63) & (1<<(size&63) - 1))
			excess[i&15], excess[0] = count-wanted[i], excess[0]-count
		}
		for short := range int32(len(wanted)) {
			h.give(rng, uint(lane), &excess, short, -excess[short&15])
		}
	}
	return 2*len(h.wanted)*bits.OnesCount64(alive) + h.pick.used*(1+h.width)/3
}

// give gives a colour to that many positions whose colour is in excess.
func (h *urnHand) give(rng *coin.Stream, lane uint, excess *[fewColours]int32, short, left int32) {
	for left > 0 {
		planes, colour := h.colours[int(h.pick.take(1, rng)[0])*h.width:][:h.width], int32(0)
		for bit, plane := range planes {
			colour |= int32(plane>>(lane&63)&1) << (bit & 31)
		}
		if excess[colour&15] > 0 {
			excess[colour&15], left = excess[colour&15]-1, left-1
			for bit := range planes {
				planes[bit] ^= uint64(colour^short) >> (bit & 31) & 1 << (lane & 63)
			}
		}
	}
}
