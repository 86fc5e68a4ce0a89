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
// With up to four it does so for one bit of the colours at a time.
// With many colours it shuffles each lane by Fisher and Yates's method.
type urnHand struct {
	*urn
	width   int      // the planes of a colour
	colours []uint64 // by position, then bit
	flips   []uint64 // by position, if the colours are the values up to that
	inOrder bool     // the variables are consecutive, each with as many planes as a colour, and none is flipped
	wanted  []int32
	pick    picker

	// A first colour is the first whose threshold is above a random number with this many digits.
	digits     int
	thresholds []uint64
	random     []uint64   // by position: one of those digits
	masks      [][]uint64 // by colour, then position: the lanes that have it at first
	counters   [][block.Lanes]uint64

	halvings  []halving
	digitRoom [32]uint64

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
	h.inOrder = !slices.Contains(h.flips, ^uint64(0)) && slices.IsSorted(u.vars) && int(u.vars[n-1]-u.vars[0]) == n-1 &&
		!slices.ContainsFunc(u.faces, func(f *face) bool { return f.planes != h.width })
	if colours > fewColours || 8*colours > n+8 {
		h.deck = make([]uint16, n)
		return h
	}
	h.random = make([]uint64, n)
	for range colours - 1 {
		h.masks = append(h.masks, make([]uint64, n))
	}
	if colours >= 2 && colours <= 4 {
		h.halvings = newHalvings(u.numbers.shares(), n)
		return h
	}
	h.thresholds, h.digits = thresholdsOf(u.numbers.shares(), float64(n))
	perWord := block.Lanes / lanes.Digits(n)
	h.counters = make([][block.Lanes]uint64, (colours-1+perWord-1)/perWord)
	return h
}

// thresholdsOf takes the fewest digits with which the numbers of n first colours are off by little more than chance makes them.
func thresholdsOf(shares []float64, n float64) (thresholds []uint64, digits int) {
	for digits = 1; ; digits++ {
		thresholds = thresholds[:0]
		sum, off, chance, last := 0.0, 0.0, 0.0, 0.0
		for _, share := range shares {
			sum += share
			threshold := math.Round(math.Ldexp(sum, digits))
			off, chance = off+n*math.Abs(math.Ldexp(threshold-last, -digits)-share), chance+math.Sqrt(n*share)
			thresholds, last = append(thresholds, uint64(threshold)), threshold
		}
		if off <= chance/3 {
			return thresholds, digits
		}
	}
}

func (h *urnHand) draw(b *block.Block, rng *coin.Stream, alive uint64) (_ uint64, steps int) {
	switch {
	case h.deck != nil:
		steps = h.shuffle(rng, alive)
	case h.halvings != nil:
		steps = h.halve(rng, alive)
	default:
		steps = h.drawApart(rng) + h.count() + h.recolour(rng, alive)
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
	if first, _ := b.Span(h.vars[0]); h.inOrder {
		copy(b.Planes[first:], h.colours)
		return
	}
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

// drawApart draws each position's colour on its own.
func (h *urnHand) drawApart(rng *coin.Stream) (steps int) {
	n := len(h.vars)
	if len(h.thresholds) == 1<<h.digits && h.evenly() {
		rng.Fill(h.colours)
		h.findMasks()
		return n * h.digits / 3
	}
	h.drawByThresholds(rng)
	return n * h.digits * (1 + len(h.masks)) / 3
}

// count counts all colours but the first in each lane.
func (h *urnHand) count() (steps int) {
	size := lanes.Digits(len(h.vars))
	clear(h.counters)
	for i, masks := range h.masks {
		lanes.Count(h.counters[i/(block.Lanes/size)][i%(block.Lanes/size)*size:][:size], masks)
	}
	for i := range h.counters {
		block.Transpose(&h.counters[i])
	}
	return len(h.vars)*len(h.masks) + len(h.counters)*block.TransposeSteps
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

// drawByThresholds compares a random number for each position with the thresholds, a digit at a time from the lowest.
// Each loop is over all positions.
func (h *urnHand) drawByThresholds(rng *coin.Stream) {
	for digit := range h.digits {
		rng.Fill(h.random)
		for i, reached := range h.masks {
			compareDigit(reached, h.random, h.thresholds[i], digit, h.digits)
		}
	}
	clear(h.colours)
	for i, masks := range h.masks {
		if i+1 < len(h.masks) {
			for position, later := range h.masks[i+1][:len(masks)] {
				masks[position] &^= later
			}
		}
		for rest := uint(i + 1); rest != 0; rest &= rest - 1 {
			colours, width := h.colours[bits.TrailingZeros(rest):], h.width
			for position, mask := range masks {
				colours[position*width] |= mask
			}
		}
	}
}

// compareDigit brings the lanes that have reached a threshold up to date with one more digit of their numbers.
func compareDigit(reached, words []uint64, threshold uint64, digit, digits int) {
	reached = reached[:len(words)]
	switch needed := threshold>>digit&1 == 1; {
	case threshold>>digits != 0:
		clear(reached)
	case digit == 0 && needed:
		copy(reached, words)
	case digit == 0:
		for position := range reached {
			reached[position] = ^uint64(0)
		}
	case needed:
		for position, word := range words {
			reached[position] &= word
		}
	default:
		for position, word := range words {
			reached[position] |= word
		}
	}
}
