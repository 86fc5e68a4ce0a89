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
	h.pick.left, h.pick.used = nil, 0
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
		if h.width == 1 {
			h.recolourTwo(rng, uint(lane), excess[1])
			continue
		}
		for short := range int32(len(wanted)) {
			if left := -excess[short&15]; left > 0 && h.width == 2 {
				h.recolourFour(rng, uint(lane), &excess, short, left)
			} else if left > 0 {
				h.recolourMore(rng, uint(lane), &excess, short, left)
			}
		}
	}
	return 2*len(h.wanted)*bits.OnesCount64(alive) + h.pick.used*(1+h.width)/3
}

// recolourTwo changes that many positions from the second colour to the first, or back if it is negative.
// Whether a pick hits cannot be foreseen, so nothing branches on it.
func (h *urnHand) recolourTwo(rng *coin.Stream, lane uint, excess int32) {
	flip, left, colours, bit := uint64(excess>>31), uint64(max(excess, -excess)), h.colours, uint64(1)<<(lane&63)
	for left > 0 {
		picks, used := h.pick.ready(rng), 0
		for ; used < len(picks) && left > 0; used++ {
			plane := &colours[picks[used]]
			hit := (*plane ^ flip) & bit
			*plane ^= hit
			left -= hit >> (lane & 63)
		}
		h.pick.use(used)
	}
}

// recolourFour gives a colour to that many positions whose colour is in excess, where colours have two planes.
func (h *urnHand) recolourFour(rng *coin.Stream, lane uint, excess *[fewColours]int32, short, left int32) {
	colours := h.colours
	var changes [4][2]uint64 // by a colour that is in excess
	for colour := range int32(len(changes)) {
		changes[colour] = [2]uint64{uint64(colour^short) & 1 << (lane & 63), uint64(colour^short) >> 1 << (lane & 63)}
	}
	for left > 0 {
		picks, used := h.pick.ready(rng), 0
		for ; used < len(picks) && left > 0; used++ {
			planes := (*[2]uint64)(colours[2*int(picks[used]):])
			colour := planes[0]>>(lane&63)&1 | planes[1]>>(lane&63)&1<<1
			hit := -excess[colour] >> 31 // -1 or 0
			excess[colour] += hit
			left += hit
			planes[0] ^= changes[colour][0] & uint64(hit)
			planes[1] ^= changes[colour][1] & uint64(hit)
		}
		h.pick.use(used)
	}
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

// picker draws positions, exactly uniformly, several from each random word. See Brackett-Rozinsky and Lemire,
// "Batched ranged random integer generation".
type picker struct {
	size    uint64
	perWord int
	least   uint64 // a word that leaves less is drawn again
	room    [64]uint32
	left    []uint32
	used    int
}

func newPicker(size int) picker {
	const spareBits = 6
	p, all := picker{size: uint64(size)}, uint64(1)
	for p.perWord < 16 && bits.Len64(all)+bits.Len64(p.size) <= 64-spareBits {
		p.perWord, all = p.perWord+1, all*p.size
	}
	p.least = -all % all
	return p
}

// ready is the positions that are drawn and not yet used, at least one.
func (p *picker) ready(rng *coin.Stream) []uint32 {
	if len(p.left) == 0 {
		p.refill(rng)
	}
	return p.left
}

func (p *picker) use(count int) { p.left, p.used = p.left[count:], p.used+count }

func (p *picker) refill(rng *coin.Stream) {
	filled, size := 0, p.size
	for filled+p.perWord <= len(p.room) {
		word, picks := rng.Uint64(), p.room[filled:filled+p.perWord]
		for i := range picks {
			var position uint64
			position, word = bits.Mul64(word, size)
			picks[i] = uint32(position)
		}
		if word >= p.least {
			filled += p.perWord
		}
	}
	p.left = p.room[:filled]
}
