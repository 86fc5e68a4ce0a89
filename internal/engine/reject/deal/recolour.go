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
			if left := -excess[short&15]; left > 0 && h.width == 2 && n < 1<<16 {
				h.recolourFour(rng, uint(lane), &excess, short, left)
			} else if left > 0 {
				h.recolourMore(rng, uint(lane), &excess, short, left)
			}
		}
	}
	return 2*len(h.wanted)*bits.OnesCount64(alive) + h.pick.used*(1+h.width)/3
}

// recolourFour gives a colour to that many positions whose colour is in excess, where colours have two planes.
func (h *urnHand) recolourFour(rng *coin.Stream, lane uint, excess *[fewColours]int32, short, left int32) {
	spare := uint64(left)
	for other := int32(1); other < 4; other++ {
		spare |= uint64(max(excess[(short^other)&3], 0)) << (16 * other & 63)
	}
	for uint16(spare) > 0 {
		var used int
		spare, used = giveColour(h.colours, h.pick.ready(rng), 1<<(lane&63), -uint64(short&1), -uint64(short>>1), spare)
		h.pick.use(used)
	}
	for other := int32(1); other < 4; other++ {
		excess[(short^other)&3] = min(excess[(short^other)&3], int32(uint16(spare>>(16*other&63))))
	}
}

// giveColour goes through picks until no more are wanted. The colour is given as its two planes. Spare has four 16-bit numbers:
// how many are wanted, and for k from 1 to 3 how many may be taken from the colour XOR k.
// Whether a pick hits cannot be foreseen, so nothing branches on it.
func giveColour(colours []uint64, picks []uint32, lane, low, high, spare uint64) (_ uint64, used int) {
	for i, position := range picks {
		planes := (*[2]uint64)(colours[2*uint(position) : 2*uint(position)+2])
		lowDiffers, highDiffers, unit := (planes[0]^low)&lane, (planes[1]^high)&lane, uint64(1)
		if lowDiffers != 0 {
			unit = 1 << 16
		}
		if highDiffers != 0 {
			unit <<= 32
		}
		_, hit := bits.Sub64(0, spare&^0xffff&(unit<<16-unit), 0)
		planes[0], planes[1] = planes[0]^lowDiffers&-hit, planes[1]^highDiffers&-hit
		if spare -= (unit + 1) & -hit; uint16(spare) == 0 {
			return spare, i + 1
		}
	}
	return spare, len(picks)
}

// recolourMore is recolourFour for any number of planes.
func (h *urnHand) recolourMore(rng *coin.Stream, lane uint, excess *[fewColours]int32, short, left int32) {
	for left > 0 {
		planes, colour := h.colours[int(h.pick.ready(rng)[0])*h.width:][:h.width], int32(0)
		h.pick.use(1)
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
