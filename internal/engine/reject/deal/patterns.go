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

// patterns is a group whose solutions are few enough to list. One is drawn by Walker's alias method.
type patterns struct {
	planes  []int32
	slots   []slot
	even    bool // all are as likely
	logMass float64
}

// slot gives its first pattern if a random word is below its threshold, and otherwise the second.
type slot struct {
	threshold uint64
	patterns  [2]uint64
}

// NewPatterns lists the solutions of a total, or returns nil if they are none or more than most.
func NewPatterns(p *csp.Problem, layout *block.Layout, total csp.Total, most int, m *meter.Meter) Group {
	g, terms := new(patterns), total.Terms
	shifts, lowest, highest := make([]int, len(terms)), make([]int64, len(terms)+1), make([]int64, len(terms)+1)
	for i, term := range slices.Backward(terms) {
		shifts[i] = len(g.planes)
		for plane, end := layout.Span(term.Var); plane < end; plane++ {
			g.planes = append(g.planes, plane)
		}
		if len(g.planes) > block.Lanes {
			return nil
		}
		low, high := Extremes(p, term)
		lowest[i], highest[i] = lowest[i+1]+low, highest[i+1]+high
	}
	var masses []float64
	visits := 16 * most
	var extend func(at int, sum int64, pattern uint64, mass float64) bool
	extend = func(at int, sum int64, pattern uint64, mass float64) bool {
		switch {
		case sum+highest[at] < total.Least || sum+lowest[at] > total.Most:
			return true
		case at == len(terms):
			g.slots, masses = append(g.slots, slot{math.MaxUint64, [2]uint64{pattern, pattern}}), append(masses, mass)
			return len(masses) <= most && mass > 1e-280
		}
		probs := p.Domain(terms[at].Var).Prob
		m.Spend(3 * len(probs))
		for value, prob := range probs {
			if visits--; visits < 0 || prob > 0 && !extend(at+1, sum+terms[at].Scores[value], pattern|uint64(value)<<shifts[at], mass*prob) {
				return false
			}
		}
		return true
	}
	if !extend(0, 0, 0, 1) || len(masses) == 0 {
		return nil
	}
	g.weigh(masses)
	return g
}

// Extremes is the least and the most that a term can score with a value that has weight.
func Extremes(p *csp.Problem, term csp.Term) (low, high int64) {
	low = math.MaxInt64
	for value, prob := range p.Domain(term.Var).Prob {
		if prob > 0 {
			low, high = min(low, term.Scores[value]), max(high, term.Scores[value])
		}
	}
	return low, high
}

// weigh tops up each slot whose pattern has less than the mean mass from one that has more.
func (g *patterns) weigh(masses []float64) {
	sum := 0.0
	for _, mass := range masses {
		sum += mass
	}
	if g.logMass, g.even = math.Log(sum), slices.Min(masses) == slices.Max(masses); g.even {
		return
	}
	var poor, rich []int
	for i := range masses {
		if masses[i] *= float64(len(masses)) / sum; masses[i] < 1 {
			poor = append(poor, i)
		} else {
			rich = append(rich, i)
		}
	}
	for len(poor) > 0 && len(rich) > 0 {
		taker, giver := poor[len(poor)-1], rich[len(rich)-1]
		g.slots[taker].threshold, g.slots[taker].patterns[1] = uint64(math.Ldexp(masses[taker], 64)), g.slots[giver].patterns[0]
		poor = poor[:len(poor)-1]
		if masses[giver] = masses[giver] + masses[taker] - 1; masses[giver] < 1 {
			masses[giver], poor, rich = max(masses[giver], 0), append(poor, giver), rich[:len(rich)-1]
		}
	}
}

func (g *patterns) LogMass() float64 { return g.logMass }

func (g *patterns) newHand() hand { return paginate([]*patterns{g}) }

// pages draws listed groups side by side into a word for each lane, and turns those into planes.
type pages [][]*patterns

func paginate(groups []*patterns) (all pages) {
	used := block.Lanes
	for _, g := range groups {
		if used += len(g.planes); used > block.Lanes {
			all, used = append(all, nil), len(g.planes)
		}
		all[len(all)-1] = append(all[len(all)-1], g)
	}
	return all
}

func (pages) LogMass() float64 { return 0 }

func (all pages) newHand() hand { return all }

func (all pages) draw(b *block.Block, rng *coin.Stream, alive uint64) (_ uint64, steps int) {
	for _, page := range all {
		var rows [block.Lanes]uint64
		shift := 0
		for _, g := range page {
			g.drawRows(&rows, shift&63, rng)
			shift, steps = shift+len(g.planes), steps+block.Lanes
		}
		block.Transpose(&rows)
		shift, steps = 0, steps+block.TransposeSteps
		for _, g := range page {
			for _, plane := range g.planes {
				b.Planes[plane], shift = rows[shift&63], shift+1
			}
		}
	}
	return alive, steps
}

func (g *patterns) drawRows(rows *[block.Lanes]uint64, shift int, rng *coin.Stream) {
	var words [block.Lanes]uint64
	rng.Fill(words[:])
	slots, size := g.slots, uint64(len(g.slots))
	if g.even {
		for lane, word := range &words {
			at, rest := bits.Mul64(word, size)
			if rest < size && rest < -size%size {
				at = uint64(rng.IntN(len(slots)))
			}
			rows[lane] |= slots[at].patterns[0] << (shift & 63)
		}
		return
	}
	for lane, word := range &words {
		// What is left of the word after choosing a slot is as fine a coin as a float64.
		at, rest := bits.Mul64(word, size)
		s := &slots[at]
		_, below := bits.Sub64(rest, s.threshold, 0)
		rows[lane] |= s.patterns[below&1^1] << (shift & 63)
	}
}
