package deal

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// chain draws what an automaton accepts, one variable after another, each value by its share of the ways to finish.
type chain struct {
	moves []move // by variable
	// ending, if not nil, draws the last variables so that some equations hold.
	ending  *ending
	logMass float64
}

// move has a row for each state, with a cell for each value.
type move struct {
	size int
	next []int32
	// upTo is the chance of this value or an earlier one. It is exactly 1 from the last that has any.
	upTo []float64
	// marks is by value: what it adds to the fingerprint of the equations' sums.
	marks []uint64
}

func (v *move) states() int { return len(v.next) / v.size }

func (v *move) chance(state, value int) float64 {
	at := state*v.size + value
	if value == 0 {
		return v.upTo[at]
	}
	return v.upTo[at] - v.upTo[at-1]
}

// Chain draws the automaton's variables under some weights, and with the equations nearly always met: they must still be tested.
// It returns nil if nothing is accepted, or if the weights are too extreme.
func (a *Automaton) Chain(weighted *csp.Problem, equations []csp.Total, m *meter.Meter) Group {
	c, ways := &chain{moves: make([]move, len(a.next))}, []float64{1}
	for v, next := range slices.Backward(a.next) {
		m.Spend(2 * len(next))
		probs := weighted.Domain(int32(v)).Prob
		c.moves[v] = move{size: len(probs), next: next, upTo: make([]float64, len(next)), marks: make([]uint64, len(probs))}
		if ways = c.moves[v].weigh(probs, ways); len(ways) == 0 {
			return nil
		}
		largest := slices.Max(ways)
		for state := range ways {
			if ways[state] /= largest; !(ways[state] == 0 || ways[state] > 1e-200) {
				return nil
			}
		}
		c.logMass += math.Log(largest)
	}
	if len(equations) > 0 {
		c.ending = newEnding(c.moves, equations, m)
		c.logMass += math.Log(c.ending.likeliest)
	}
	return c
}

// weigh sets the chances from the ways to finish after the move, and returns those before it.
func (v *move) weigh(probs, after []float64) (before []float64) {
	for state := range v.states() {
		row, all := v.upTo[state*v.size:][:v.size], 0.0
		for value, to := range v.next[state*v.size:][:v.size] {
			if to != lost && after[to] > 0 {
				all += max(float64(probs[value]*after[to]), math.SmallestNonzeroFloat64)
			}
			row[value] = all
		}
		for value := 0; all > 0 && value < v.size; value++ {
			row[value] /= all
		}
		before = append(before, all)
	}
	return before
}

func (c *chain) LogMass() float64 { return c.logMass }

func (c *chain) newHand() hand { return c }

// walkers is where each lane has come to.
type walkers struct {
	states       [block.Lanes]int32
	fingerprints [block.Lanes]uint64
}

func (c *chain) draw(b *block.Block, rng *coin.Stream, alive uint64) (_ uint64, steps int) {
	var w walkers
	free := c.moves
	if c.ending != nil {
		free = free[:c.ending.first]
	}
	for v := range free {
		planes := b.PlanesOf(int32(v))
		free[v].take(&w, planes, rng, alive)
		steps += bits.OnesCount64(alive) * (3 + free[v].size/4 + len(planes)) / 2
	}
	if c.ending == nil {
		return alive, steps
	}
	for lane := range block.EachLane(alive) {
		if steps += 20; c.ending.finish(b, lane, w.states[lane], w.fingerprints[lane], rng) {
			steps += 20 * len(c.ending.stages)
		} else {
			alive &^= 1 << lane
		}
	}
	return alive, steps
}

// take draws one variable in some lanes.
func (v *move) take(w *walkers, planes []uint64, rng *coin.Stream, alive uint64) {
	var values [block.Lanes]int32
	for left := alive; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left) & 63
		row, point, value := int(w.states[lane])*v.size, math.Float64bits(rng.Float64()), 0
		for _, upTo := range v.upTo[row : row+v.size-1] {
			value += int((math.Float64bits(upTo) - 1 - point) >> 63) // 1 if upTo <= point, with no branch to mispredict
		}
		values[lane], w.states[lane] = int32(value), v.next[row+value]
		w.fingerprints[lane] += v.marks[value]
	}
	for bit := range planes {
		var plane uint64
		for lane, value := range &values {
			plane |= uint64(value>>(bit&31)&1) << lane
		}
		planes[bit] = plane
	}
}
