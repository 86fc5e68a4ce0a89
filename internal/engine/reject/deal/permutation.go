package deal

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/meter"
)

// permutation draws variables that are all different by Fisher and Yates's method, from the colours that any of them can have.
// A trial is kept in proportion to its weight, so it ends at the first value that has none.
type permutation struct {
	vars    []int32
	seats   []*seat // by position
	colours int
	// logScale is the logarithm of what the weights were divided by, and logMass allows for the number of arrangements too.
	logScale, logMass float64
}

// seat is what the colours mean for a variable.
type seat struct {
	values []int32   // by colour
	keep   []float64 // by colour, the chance of keeping a trial
}

// NewPermutation takes a Distinct rule. It returns nil if there are too few colours.
func NewPermutation(p *csp.Problem, vars []int32, rule *kinds.Cardinality, m *meter.Meter) Group {
	if g := newPermutation(p, vars, rule, m); g != nil {
		return g
	}
	return nil
}

func newPermutation(p *csp.Problem, vars []int32, rule *kinds.Cardinality, m *meter.Meter) *permutation {
	g := &permutation{vars: vars}
	seatOf, users, placeOf := map[*csp.Domain]*seat{}, map[*seat]int{}, slices.Repeat([]int32{-1}, len(rule.Most))
	var firsts []int // the first position of each seat
	for position, v := range vars {
		d := p.Domain(v)
		if seatOf[d] == nil {
			m.Spend(4 * (d.Size() + len(rule.Most)))
			seatOf[d], firsts = new(seat), append(firsts, position)
			for value, colour := range rule.Colours[position] {
				if d.Prob[value] > 0 && placeOf[colour] < 0 {
					placeOf[colour], g.colours = int32(g.colours), g.colours+1
				}
			}
		}
		g.seats = append(g.seats, seatOf[d])
		users[seatOf[d]]++
	}
	if g.colours < len(vars) {
		return nil
	}
	best := make([]float64, g.colours)
	for _, position := range firsts {
		s, d := g.seats[position], p.Domain(vars[position])
		s.values, s.keep = make([]int32, g.colours), make([]float64, g.colours)
		heaviest := slices.Max(d.Prob)
		for value, colour := range rule.Colours[position] {
			if place := placeOf[colour]; d.Prob[value] > 0 {
				s.values[place], s.keep[place] = int32(value), d.Prob[value]/heaviest
				best[place] = max(best[place], s.keep[place])
			}
		}
		g.logScale += float64(users[s]) * math.Log(heaviest)
	}
	// If every colour is used, what it weighs at all positions alike is the same for every arrangement.
	for place := 0; place < g.colours && g.colours == len(vars); place++ {
		for _, position := range firsts {
			g.seats[position].keep[place] /= best[place]
		}
		g.logScale += math.Log(best[place])
	}
	g.logMass = g.logScale + logFactorial(g.colours) - logFactorial(g.colours-len(vars))
	return g
}

func (g *permutation) LogMass() float64 { return g.logMass }

func (g *permutation) newHand() hand {
	return &permutationHand{permutation: g, deck: make([]int32, g.colours)}
}

type permutationHand struct {
	*permutation
	deck  []int32
	dice  coin.Dice
	sheet sheet
	// trials is those of a draw that have not ended, and steps its work so far.
	trials, steps int
}

func (h *permutationHand) draw(b *block.Block, rng *coin.Stream, alive uint64) (uint64, int) {
	for i := range h.deck {
		h.deck[i] = int32(i)
	}
	h.sheet.layOut(&b.Layout, h.vars)
	h.dice.Start(rng.Fork(), len(h.vars)*bits.OnesCount64(alive)/4)
	h.trials, h.steps = bits.OnesCount64(alive), len(h.deck)/4
	var kept uint64
	for h.shuffle(rng) {
		for bits.OnesCount64(alive) > h.trials { // these were lost
			alive &= alive - 1
		}
		h.steps += h.write(&h.sheet, bits.TrailingZeros64(alive), h.deck) + len(h.vars)
		kept, h.trials = kept|alive&-alive, h.trials-1
	}
	return kept, h.steps + h.sheet.flush(b, kept)
}

// shuffle deals to the positions in turn until a trial is kept, or none is left. The deck may start in any order.
func (h *permutationHand) shuffle(rng *coin.Stream) (kept bool) {
	for position := 0; h.trials > 0; position++ {
		var dealt bool
		if position, dealt = h.dealWhileSure(position); position == len(h.seats) {
			return true
		} else if !dealt {
			other := position + h.dice.Roll(len(h.deck)-position)
			h.deck[position], h.deck[other] = h.deck[other], h.deck[position]
		}
		if !h.seats[position].keeps(h.deck[position], rng) {
			h.trials, h.steps, position = h.trials-1, h.steps+3+position, -1
		}
	}
	return false
}

// dealWhileSure makes no call, and so keeps all in registers. It stops at a position that needs a roll, or else a coin.
func (h *permutationHand) dealWhileSure(position int) (_ int, dealt bool) {
	for deck, seats := h.deck, h.seats; position < len(seats); position++ {
		further, sure := h.dice.Peek(len(deck) - position)
		if !sure {
			return position, false
		}
		h.dice.Accept()
		colour := deck[position+further]
		deck[position], deck[position+further] = colour, deck[position]
		if keep := seats[position].keep[colour]; keep >= 1 {
			continue
		} else if keep > 0 || h.trials == 1 {
			return position, true
		}
		h.trials, h.steps, position = h.trials-1, h.steps+3+position, -1
	}
	return position, false
}

func (s *seat) keeps(colour int32, rng *coin.Stream) bool {
	keep := s.keep[colour]
	return keep == 1 || keep > 0 && rng.Flip(keep)
}

// write sets one lane from the positions' colours.
func (g *permutation) write(s *sheet, lane int, colours []int32) (steps int) {
	for position, seat := range g.seats {
		s.set(position, lane, seat.values[colours[position]])
	}
	return len(g.vars)
}
