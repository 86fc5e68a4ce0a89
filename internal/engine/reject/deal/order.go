package deal

import (
	"iter"
	"math"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/meter"
)

// order draws fixed numbers of each colour along a path so that no colour follows itself. A shuffle of a few hundred would never manage.
//
// The colours are put in one after another. A repeat is a pair of equal neighbours so far. A colour goes in as some runs,
// of which some part repeats and the rest go in other gaps, and each choice is made by the number of ways to finish from it.
type order struct {
	*urn
	path    []int32
	turns   []turn
	logFact []float64
}

// turn puts in one colour.
type turn struct {
	colour       uint16
	number       int
	before, left int // the positions of the earlier and the later colours
	// logWays has, by the repeats before the turn, the logarithm of the ways to finish with none.
	logWays []float64
}

// NewOrder returns nil unless the numbers are fixed, each colour is one and the same value everywhere, the weights are even,
// there is such an order, and the tables are modest.
func NewOrder(p *csp.Problem, vars []int32, rule *kinds.Cardinality, path []int32, m *meter.Meter) Group {
	const mostWork = 1 << 27
	group, even := NewUrn(p, vars, rule, m)
	if !even || group.(*urn).numbers.fixed == nil || !oneLabelEach(p, group.(*urn)) {
		return nil
	}
	o, before, work := &order{urn: group.(*urn), path: path}, 0, 0.0
	for colour, number := range o.numbers.fixed {
		if number > 0 {
			o.turns = append(o.turns, turn{colour: uint16(colour), number: int(number), before: before, left: len(vars) - before - int(number)})
			work += float64(min(before, len(vars)-before)) * float64(number) * float64(number) / 2
			before += int(number)
		}
	}
	if work > mostWork {
		return nil
	}
	for n := range len(vars) + 2 {
		o.logFact = append(o.logFact, logFactorial(n))
	}
	o.turns = append(o.turns, turn{logWays: []float64{0}})
	var logs []float64
	for i := len(o.turns) - 2; i >= 0; i-- {
		t := &o.turns[i]
		for repeats := range max(min(t.before-i, t.number+t.left), 0) + 1 {
			logs = append(logs[:0], math.Inf(-1))
			for step := range o.steps(i, repeats) {
				logs = append(logs, step.logWays)
			}
			if m.Spend(4 * len(logs)); len(logs) > 1 {
				logs[0] = accumulate(logs[1:])
			}
			t.logWays = append(t.logWays, logs[0])
		}
	}
	if math.IsInf(o.turns[0].logWays[0], -1) {
		return nil
	}
	return o
}

func oneLabelEach(p *csp.Problem, u *urn) bool {
	for colour, number := range u.numbers.fixed {
		labelAt := func(position int) string {
			return p.Domain(u.vars[position]).Label(u.faces[position].values[colour][0].value)
		}
		for position := 0; number > 0 && position < len(u.vars); position++ {
			if len(u.faces[position].values[colour]) != 1 || labelAt(position) != labelAt(0) {
				return false
			}
		}
	}
	return true
}

// LogMass is the urn's, times the share of its arrangements that have no repeat.
func (o *order) LogMass() float64 {
	logShare := o.turns[0].logWays[0] - o.logFact[len(o.vars)]
	for _, t := range o.turns {
		logShare += o.logFact[t.number]
	}
	return o.logMass + logShare
}

// step is one way to take a turn, up to the choice of gaps and lengths.
type step struct {
	runs, parting int
	logWays       float64
}

// steps lists those from which the order can be finished.
func (o *order) steps(at, repeats int) iter.Seq[step] {
	t, next := &o.turns[at], o.turns[at+1].logWays
	others := t.before + 1 - repeats
	choose := func(n, k int) float64 { return o.logFact[n] - o.logFact[k] - o.logFact[n-k] }
	return func(yield func(step) bool) {
		for runs := t.number; runs >= 1; runs-- {
			cuts, made := choose(t.number-1, runs-1), repeats+t.number-runs
			for parting := max(0, runs-others, made-len(next)+1); parting <= min(runs, repeats); parting++ {
				logWays := cuts + choose(repeats, parting) + choose(others, runs-parting) + next[made-parting]
				if !math.IsInf(logWays, -1) && !yield(step{runs, parting, logWays}) {
					return
				}
			}
		}
	}
}

func (o *order) newHand() hand { return &orderHand{order: o} }

type orderHand struct {
	*order
	line, longer []uint16
	sheet        sheet
	work         int
}

func (h *orderHand) draw(b *block.Block, rng *coin.Stream, alive uint64) (uint64, int) {
	h.work = 0
	h.sheet.layOut(&b.Layout, h.vars)
	for lane := range block.EachLane(alive) {
		h.line = h.line[:0]
		for at, repeats := 0, 0; at+1 < len(h.turns); at++ {
			s := h.pick(at, repeats, rng)
			h.insert(&h.turns[at], repeats, s, rng)
			repeats += h.turns[at].number - s.runs - s.parting
		}
		for i, position := range h.path {
			h.sheet.set(int(position), lane, h.faces[position].values[h.line[i]][0].value)
		}
	}
	return alive, h.work + h.sheet.flush(b, alive)
}

func (h *orderHand) pick(at, repeats int, rng *coin.Stream) (picked step) {
	const negligible = -700 // the exponential of less is 0
	point, all := rng.Float64(), h.turns[at].logWays[repeats]
	for picked = range h.steps(at, repeats) {
		if h.work += 3; picked.logWays-all > negligible {
			point -= math.Exp(picked.logWays - all)
		}
		if point < 0 {
			break
		}
	}
	return picked
}

// insert chooses the gaps, and where the runs end, each by going along and taking the right share of what is left.
func (h *orderHand) insert(t *turn, repeats int, s step, rng *coin.Stream) {
	take := func(wanted, left *int) bool {
		taken := *wanted > 0 && rng.IntN(*left) < *wanted
		if *left--; taken {
			*wanted--
		}
		return taken
	}
	others, plain, cuts, joins := t.before+1-repeats, s.runs-s.parting, s.runs-1, t.number-1
	longer := h.longer[:0]
	for gap := 0; gap <= len(h.line); gap++ {
		wanted, left := &plain, &others
		if gap > 0 && gap < len(h.line) && h.line[gap-1] == h.line[gap] {
			wanted, left = &s.parting, &repeats
		}
		for open := take(wanted, left); open; open = joins > 0 && !take(&cuts, &joins) {
			longer = append(longer, t.colour)
		}
		if gap < len(h.line) {
			longer = append(longer, h.line[gap])
		}
	}
	h.line, h.longer, h.work = longer, h.line, h.work+2*len(longer)
}
