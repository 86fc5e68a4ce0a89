package deal

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/lanes"
)

// halving decides one bit of the colours of the positions whose higher bit is already known. Up to four colours are drawn so.
type halving struct {
	// ones is the set of the colours that have the bit, among those with that higher one.
	ones uint
	// The bit is first set where a random number with this many digits reaches the threshold.
	digits    int
	threshold uint64
	wanted    [block.Lanes]uint64 // by digit: how many positions are to have it
}

// newHalvings has the higher bit first, if there is one.
func newHalvings(shares []float64, positions int) (all []halving) {
	add := func(zeros, ones uint) {
		without, with := sumOver(shares, zeros), sumOver(shares, ones)
		both := max(without+with, 1e-9)
		thresholds, digits := thresholdsOf([]float64{1 - with/both, with / both}, both*float64(positions))
		all = append(all, halving{ones: ones, digits: digits, threshold: thresholds[0]})
	}
	if len(shares) > 2 {
		add(0b0011, 0b1100)
	}
	if add(0b0001, 0b0010); len(shares) > 3 {
		add(0b0100, 0b1000)
	}
	return all
}

func sumOver[T int32 | float64](byColour []T, colours uint) (sum T) {
	for colour, number := range byColour {
		sum += number * T(colours>>colour&1)
	}
	return sum
}

// halve arranges the colours a bit at a time.
func (h *urnHand) halve(rng *coin.Stream, alive uint64) (steps int) {
	h.drawWanted(rng, alive)
	h.pick.reset()
	if h.width == 1 {
		h.halvings[0].draw(h.colours, h.random, rng)
		left, short := h.halvings[0].distance(h.colours, &h.digitRoom)
		return h.mend(h.colours, left, short, rng, alive)
	}
	high, low, colours := h.masks[0], h.masks[1], h.colours
	h.halvings[0].draw(high, h.random, rng)
	left, short := h.halvings[0].distance(high, &h.digitRoom)
	steps = h.mend(high, left, short, rng, alive)
	for position, word := range high {
		colours[2*position], colours[2*position+1] = 0, word
	}
	for i := range h.halvings[1:] {
		half, outside := &h.halvings[1+i], uint64(i)-1 // the first is for the positions without the higher bit
		half.draw(low, h.random, rng)
		for position, word := range high[:len(low)] {
			low[position] &= word ^ outside
		}
		left, short = half.distance(low, &h.digitRoom)
		for position, word := range high[:len(low)] { // now it is the positions that may change
			low[position] = (low[position] ^ short) & (word ^ outside)
		}
		steps += h.mend(low, left, 0, rng, alive) + len(low)
		for position, word := range high[:len(low)] {
			colours[2*position] |= (low[position] ^ short) & (word ^ outside)
		}
	}
	return steps
}

func (h *urnHand) drawWanted(rng *coin.Stream, alive uint64) {
	if fixed := h.numbers.fixed; fixed != nil {
		for i := range h.halvings {
			half := &h.halvings[i]
			for digit, number := 0, sumOver(fixed, half.ones); digit < lanes.Digits(len(h.vars)); digit++ {
				half.wanted[digit&63] = -uint64(number >> digit & 1)
			}
		}
		return
	}
	for i := range h.halvings {
		clear(h.halvings[i].wanted[:])
	}
	for lane := range block.EachLane(alive) {
		numbers := h.numbers.draw(h.wanted, rng)
		for i := range h.halvings {
			h.halvings[i].wanted[lane] = uint64(sumOver(numbers, h.halvings[i].ones))
		}
	}
	for i := range h.halvings {
		block.Transpose(&h.halvings[i].wanted)
	}
}

// draw sets the bit at each position on its own.
func (half *halving) draw(words, scratch []uint64, rng *coin.Stream) {
	if half.digits == 1 && half.threshold == 1 {
		rng.Fill(words)
		return
	}
	for digit := range half.digits {
		rng.Fill(scratch)
		compareDigit(words, scratch, half.threshold, digit, half.digits)
	}
}

// distance gives the digits of how far each lane's number of bits is from that wanted, and the lanes that have too few.
func (half *halving) distance(words []uint64, room *[32]uint64) (digits []uint64, short uint64) {
	digits = room[:lanes.Digits(len(words))]
	clear(digits)
	lanes.Count(digits, words)
	for i, digit := range digits {
		differ := digit ^ half.wanted[i&63]
		digits[i], short = differ^short, differ&^digit|short&^differ
	}
	carry := short
	for i, digit := range digits {
		digits[i], carry = digit^short^carry, carry&(digit^short)
	}
	return digits, short
}

// mend clears so many bits of each lane, picked at random, or sets them if it is short. The lanes pick in rounds,
// each its own positions, and count down together. So only the end of a round is a branch that cannot be foreseen.
func (h *urnHand) mend(words, left []uint64, short uint64, rng *coin.Stream, alive uint64) (steps int) {
	for hits := uint64(0); ; {
		var busy uint64
		for i, digit := range left {
			left[i], hits = digit^hits, hits&^digit
			busy |= left[i]
		}
		if busy &= alive; busy == 0 {
			return steps + len(words)
		}
		for left[len(left)-1]&alive == 0 {
			left = left[:len(left)-1]
		}
		count := bits.OnesCount64(busy)
		hits, steps = flipPicks(words, h.pick.take((count+3)&^3, rng), busy, short), steps+6+count/2
	}
}

// flipPicks gives each busy lane a pick, and changes the bit there if the lane has too many like it. It returns those that did.
//
//go:noinline
func flipPicks(words []uint64, picks []uint32, busy, short uint64) (hits uint64) {
	flip := func(plane *uint64) {
		later := busy & (busy - 1)
		hit := (*plane ^ short) & (busy ^ later)
		*plane, hits, busy = *plane^hit, hits|hit, later
	}
	// Many machines hold a load back until the addresses of earlier stores are known, so four are found at once.
	for ; busy != 0; picks = picks[4:] {
		four := (*[4]uint32)(picks)
		a, b, c, d := &words[four[0]], &words[four[1]], &words[four[2]], &words[four[3]]
		flip(a)
		flip(b)
		flip(c)
		flip(d)
	}
	return hits
}
