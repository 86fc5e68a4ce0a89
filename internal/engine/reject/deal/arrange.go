package deal

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/lanes"
)

// urnHand arranges an urn's colours in one of two ways.
//
// With few colours it draws each position on its own, in all lanes at once, and then recolours positions picked at random until
// the numbers are right, which takes about √n picks. Nothing in that tells positions apart, so all arrangements are equally likely.
// With many colours it shuffles each lane by Fisher and Yates's method.
type urnHand struct {
	*urn
	width   int      // the planes of a colour
	colours []uint64 // by position, then bit
	flips   []uint64 // by position, if the colours are the values up to that
	wanted  []int32
	pick    picker

	// A first colour is the first whose threshold is above a random number with this many digits.
	digits     int
	thresholds []uint64
	masks      [][]uint64 // by colour, then position: the lanes that have it at first
	counters   [][block.Lanes]uint64

	deck []uint16
}

const fewColours = 16

func newUrnHand(u *urn) *urnHand {
	n, colours := len(u.vars), len(u.numbers.colours)
	h := &urnHand{urn: u, width: max(1, bits.Len(uint(colours-1))), wanted: make([]int32, colours), pick: newPicker(n)}
	h.colours = make([]uint64, n*h.width)
	flipOf := map[*face]uint64{}
	for _, f := range u.faces {
		if _, known := flipOf[f]; !known {
			flip, plain := f.plain()
			if flipOf[f] = flip; !plain {
				h.flips = nil
				break
			}
		}
		h.flips = append(h.flips, flipOf[f])
	}
	if colours > fewColours || 8*colours > n+8 {
		h.deck = make([]uint16, n)
		return h
	}
	h.setThresholds(u.numbers.shares())
	for range colours - 1 {
		h.masks = append(h.masks, make([]uint64, n))
	}
	perWord := block.Lanes / lanes.Digits(n)
	h.counters = make([][block.Lanes]uint64, (colours-1+perWord-1)/perWord)
	return h
}

// setThresholds takes the fewest digits with which the first colours' numbers are off by little more than chance makes them.
func (h *urnHand) setThresholds(shares []float64) {
	n := float64(len(h.vars))
	for h.digits = 1; ; h.digits++ {
		h.thresholds = h.thresholds[:0]
		sum, off, chance, last := 0.0, 0.0, 0.0, 0.0
		for _, share := range shares {
			sum += share
			threshold := math.Round(math.Ldexp(sum, h.digits))
			off, chance = off+n*math.Abs(math.Ldexp(threshold-last, -h.digits)-share), chance+math.Sqrt(n*share)
			h.thresholds, last = append(h.thresholds, uint64(threshold)), threshold
		}
		if off <= chance/3 {
			return
		}
	}
}

func (h *urnHand) draw(b *block.Block, rng *coin.Stream, alive uint64) (_ uint64, steps int) {
	if h.deck != nil {
		steps = h.shuffle(rng, alive)
	} else {
		steps = h.drawApart(rng) + h.recolour(rng, alive)
	}
	if h.flips != nil {
		h.copyPlain(b)
		return alive, steps + len(h.colours)/2
	}
	for position := 0; position < len(h.vars) && alive != 0; position++ {
		var more int
		alive, more = h.show(b, position, h.colours[position*h.width:][:h.width], rng, alive)
		steps += more
	}
	return alive, steps
}

func (h *urnHand) copyPlain(b *block.Block) {
	if h.width == 1 && b.OnePlaneEach() {
		for position, v := range h.vars {
			b.Planes[v] = h.colours[position] ^ h.flips[position]
		}
		return
	}
	for position, v := range h.vars {
		planes := b.PlanesOf(v)
		for bit := range planes {
			if planes[bit] = 0; bit < h.width {
				planes[bit] = h.colours[position*h.width+bit]
			}
		}
		planes[0] ^= h.flips[position]
	}
}

func (h *urnHand) shuffle(rng *coin.Stream, alive uint64) (steps int) {
	clear(h.colours)
	for lane := range block.EachLane(alive) {
		deck := h.deck[:0]
		for colour, number := range h.numbers.draw(h.wanted, rng) {
			for range number {
				deck = append(deck, uint16(colour))
			}
		}
		for position := len(deck) - 1; position >= 0; position-- {
			other := rng.IntN(position + 1)
			colour, planes := uint64(deck[other]), h.colours[position*h.width:][:h.width]
			deck[other] = deck[position]
			for bit := range planes {
				planes[bit] |= colour >> (bit & 31) & 1 << (lane & 63)
			}
		}
	}
	return bits.OnesCount64(alive) * (5 + len(h.deck)*(4+h.width)/3)
}

// drawApart draws each position's colour on its own, and counts all colours but the first in each lane.
func (h *urnHand) drawApart(rng *coin.Stream) (steps int) {
	n := len(h.vars)
	if len(h.thresholds) == 1<<h.digits && h.evenly() {
		for i := range h.colours {
			h.colours[i] = rng.Uint64()
		}
		h.findMasks()
	} else {
		h.drawByThresholds(rng)
		steps += n * h.digits * len(h.masks) / 2
	}
	size := lanes.Digits(n)
	clear(h.counters)
	for i, masks := range h.masks {
		lanes.Count(h.counters[i/(block.Lanes/size)][i%(block.Lanes/size)*size:][:size], masks)
	}
	for i := range h.counters {
		block.Transpose(&h.counters[i])
	}
	return steps + n*(h.digits+2*len(h.masks))/2 + len(h.counters)*block.TransposeSteps
}

// evenly says that each random number is a colour of its own.
func (h *urnHand) evenly() bool {
	for colour, threshold := range h.thresholds {
		if threshold != uint64(colour+1) {
			return false
		}
	}
	return true
}

func (h *urnHand) findMasks() {
	if h.width == 1 {
		copy(h.masks[0], h.colours)
		return
	}
	for i, masks := range h.masks {
		for position := range masks {
			var differ uint64
			for bit, plane := range h.colours[position*h.width:][:h.width] {
				differ |= plane ^ -uint64((i+1)>>(bit&31)&1)
			}
			masks[position] = ^differ
		}
	}
}

func (h *urnHand) drawByThresholds(rng *coin.Stream) {
	var room [block.Lanes]uint64
	random := room[:h.digits+1] // the top digit is 0, so that a threshold may be past every number
	for position := range h.vars {
		for digit := range h.digits {
			random[digit] = rng.Uint64()
		}
		planes, later := h.colours[position*h.width:][:h.width], uint64(0)
		clear(planes)
		for i, masks := range slices.Backward(h.masks) {
			reached := ^uint64(0)
			for digit, word := range random {
				needed := -(h.thresholds[i] >> (digit & 63) & 1)
				reached = reached&word | (reached|word)&^needed
			}
			masks[position], later = reached&^later, reached
			for bit := range planes {
				planes[bit] |= masks[position] & -uint64((i+1)>>(bit&31)&1)
			}
		}
	}
}

// recolour makes each lane's numbers those that are drawn for it.
func (h *urnHand) recolour(rng *coin.Stream, alive uint64) (steps int) {
	n, size := int32(len(h.vars)), lanes.Digits(len(h.vars))
	for lane := range block.EachLane(alive) {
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
			steps += 4 + h.recolourTwo(rng, uint(lane), excess[1])
		} else {
			steps += 2*len(wanted) + h.recolourSeveral(rng, uint(lane), &excess)
		}
	}
	return steps
}

// recolourTwo changes that many positions from the second colour to the first, or back if it is negative.
// Whether a pick hits cannot be foreseen, so nothing branches on it.
func (h *urnHand) recolourTwo(rng *coin.Stream, lane uint, excess int32) (steps int) {
	flip, left, colours, pick := uint64(excess>>31), uint64(max(excess, -excess)), h.colours, h.pick
	for left > 0 {
		for word, picks := rng.Uint64(), pick.perWord; picks > 0; word, picks = word>>(pick.bits&63), picks-1 {
			position, fair := pick.from(word)
			hit := (colours[position] ^ flip) >> (lane & 63) & fair & (-left >> 63)
			colours[position] ^= hit << (lane & 63)
			left -= hit
		}
		steps += 3
	}
	return steps
}

// recolourSeveral gives the colours that are short to positions whose colour is in excess.
func (h *urnHand) recolourSeveral(rng *coin.Stream, lane uint, excess *[fewColours]int32) (steps int) {
	colours, pick, width := h.colours, h.pick, uint64(h.width)
	for short := range uint64(len(h.wanted)) {
		for left := uint64(max(-excess[short&15], 0)); left > 0; steps += 3 * h.width {
			for word, picks := rng.Uint64(), pick.perWord; picks > 0; word, picks = word>>(pick.bits&63), picks-1 {
				position, fair := pick.from(word)
				planes, colour := colours[position*width:][:width], uint64(0)
				for bit, plane := range planes {
					colour |= plane >> (lane & 63) & 1 << (bit & 31)
				}
				hit := uint64(-int64(excess[colour&15])) >> 63 & fair & (-left >> 63)
				excess[colour&15], left = excess[colour&15]-int32(hit), left-hit
				for bit := range planes {
					planes[bit] ^= (colour ^ short) >> (bit & 31) & hit << (lane & 63)
				}
			}
		}
	}
	return steps
}

// picker cuts a random word into several positions, by Lemire's method.
type picker struct {
	bits, perWord     uint
	size, mask, least uint64
}

func newPicker(size int) picker {
	p := picker{bits: 16, perWord: 4, size: uint64(size)}
	if size > 1<<13 {
		p.bits, p.perWord = 32, 2
	}
	p.mask, p.least = 1<<p.bits-1, 1<<p.bits%p.size
	return p
}

// from gives a position from the word's low bits. It is exactly uniform given that fair is 1.
func (p picker) from(word uint64) (position, fair uint64) {
	product := word & p.mask * p.size
	return product >> (p.bits & 63), (product&p.mask-p.least)>>63 ^ 1
}
