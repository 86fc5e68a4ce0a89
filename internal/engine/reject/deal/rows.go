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

// rows draws all-differents one after another, each avoiding values of weight 0 and the values of earlier variables
// that share another all-different with its own, as the rows of a Latin square must.
//
// It is the method of Huber, "Exact sampling from perfect matchings of dense regular bipartite graphs". If position i is open
// to r(i) colours, there are at most ∏ bound(r(i)) arrangements. The colours are given out in turn, each to a position in
// proportion to the bound that would then be left, and with the chance that remains the trial is lost.
type rows struct {
	rows []*row
	// bound(1) is 1, and bound(r+1) is bound(r)·exp(1/(e·bound(r))). So the chances of one turn, which are x(i)·∏ exp(-x(k)/e)
	// for x(i) = 1/bound(r(i)-1), add up to at most 1.
	bound, inverse, shrink []float64
	cells                  int
	logMass                float64
}

// row is one all-different. It has as many positions as colours: those past its variables are open to all, and mean nothing.
type row struct {
	*permutation
	first int      // its first cell, among those of all rows
	words int      // in a set of positions
	open  []uint64 // by colour, the set of positions where it has weight
	ways  []int32  // by position, the colours that have weight
	most  []int32  // by position, the most that the earlier rows can leave of those
	foes  [][]int32
	// free says that nothing is closed to it, so that a plain shuffle loses no trial.
	free bool
	// labels and places translate between its colours and those of all rows.
	labels, places []int32
}

// NewRows draws some of p's all-differents, which must be disjoint, heeding the others that are listed.
// It returns nil if a plain shuffle would do as well, or if a row has too few colours or far too many.
func NewRows(p, weighted *csp.Problem, own, crossing []int32, m *meter.Meter) Group {
	g, cellOf, labelOf := new(rows), map[int32]int32{}, map[string]int32{}
	widest, plain := 0, 0.0
	for _, c := range own {
		vars := p.Vars(c)
		shuffled := newPermutation(weighted, vars, p.Rule(c).(*kinds.Cardinality), m)
		if shuffled == nil || shuffled.colours > 2*len(vars) {
			return nil
		}
		m.Spend(2 * shuffled.colours * shuffled.colours)
		r := newRow(weighted, shuffled, labelOf)
		r.first = g.cells
		for position, v := range vars {
			cellOf[v] = int32(g.cells + position)
		}
		g.rows, g.cells, widest, plain = append(g.rows, r), g.cells+len(vars), max(widest, r.colours), plain+r.logMass
	}
	g.tabulate(widest)
	var cells []cell
	for _, r := range g.rows {
		r.places = slices.Repeat([]int32{-1}, len(labelOf))
		for place, label := range r.labels {
			r.places[label] = int32(place)
		}
		for position := range r.vars {
			cells = append(cells, cell{r, position})
		}
	}
	for _, c := range crossing {
		var clique []int32
		for _, v := range p.Vars(c) {
			if at, dealt := cellOf[v]; dealt {
				clique = append(clique, at)
			}
		}
		m.Spend(len(clique) * len(clique) * widest)
		heed(cells, clique)
	}
	for _, r := range g.rows {
		if r.free = r.isFree(); r.free {
			g.logMass += r.logMass
			continue
		}
		g.logMass += r.logScale - logFactorial(r.colours-len(r.vars))
		for _, most := range r.most {
			g.logMass += math.Log(g.bound[max(most, 0)])
		}
	}
	if math.IsInf(g.logMass, -1) || g.logMass > plain-1 {
		return nil
	}
	return g
}

func newRow(p *csp.Problem, g *permutation, labelOf map[string]int32) *row {
	r := &row{permutation: g, words: (g.colours + 63) / 64, ways: make([]int32, g.colours), foes: make([][]int32, len(g.vars))}
	r.open, r.labels = make([]uint64, g.colours*r.words), make([]int32, g.colours)
	for colour := range g.colours {
		labelled := false
		for position := range g.colours {
			if position < len(g.vars) && g.seats[position].keep[colour] == 0 {
				continue
			}
			r.open[colour*r.words+position/64] |= 1 << (position % 64)
			if r.ways[position]++; !labelled {
				label := p.Domain(g.vars[position]).Label(g.seats[position].values[colour])
				if _, known := labelOf[label]; !known {
					labelOf[label] = int32(len(labelOf))
				}
				r.labels[colour], labelled = labelOf[label], true
			}
		}
	}
	r.most = slices.Clone(r.ways)
	return r
}

func (r *row) isFree() bool {
	return !slices.ContainsFunc(r.foes, func(foes []int32) bool { return len(foes) > 0 }) &&
		!slices.ContainsFunc(r.seats, func(s *seat) bool { return slices.Min(s.keep) < 1 })
}

func (g *rows) tabulate(widest int) {
	const roundedUp = 1 + 1e-12
	g.bound, g.inverse, g.shrink = []float64{0, 1}, []float64{0, 1}, []float64{0, 1}
	for r := 1; r < widest; r++ {
		next := g.bound[r] * math.Exp(1/(math.E*g.bound[r])) * roundedUp
		g.bound, g.inverse, g.shrink = append(g.bound, next), append(g.inverse, 1/next), append(g.shrink, g.bound[r]/next)
	}
}

// cell is a variable of some row.
type cell struct {
	*row
	position int
}

// heed notes cells that are all different. Those of earlier rows then differ in every trial that goes on,
// so each takes a colour from a later cell that has all of its own.
func heed(cells []cell, clique []int32) {
	for _, at := range clique {
		own, taken := cells[at], int32(0)
		for _, foe := range clique {
			if int(foe) >= own.first {
				continue
			}
			if !slices.Contains(own.foes[own.position], foe) {
				own.foes[own.position] = append(own.foes[own.position], foe)
			}
			if own.covers(cells[foe]) {
				taken++
			}
		}
		own.most[own.position] = min(own.most[own.position], own.ways[own.position]-taken)
	}
}

func (c cell) covers(other cell) bool {
	for colour, keep := range other.seats[other.position].keep {
		if place := c.places[other.labels[colour]]; keep > 0 && (place < 0 || c.seats[c.position].keep[place] == 0) {
			return false
		}
	}
	return true
}

func (g *rows) LogMass() float64 { return g.logMass }

func (g *rows) newHand() hand {
	widest := len(g.bound) - 1
	return &rowsHand{
		rows: g, labels: make([]int32, g.cells), colours: make([]int32, g.cells), sheets: make([]sheet, len(g.rows)),
		takers: make([]taker, widest+1), deck: make([]int32, widest), points: make([]uint64, 256),
	}
}

type rowsHand struct {
	*rows
	labels, colours []int32 // by cell
	open, waiting   []uint64
	ways, deck      []int32
	dice            coin.Dice
	takers          []taker
	sheets          []sheet // by row
	points, unused  []uint64
	steps           int
}

// taker is a position that is open to the colour in turn, with the chances of itself and the earlier ones, up to a factor.
type taker struct {
	position int32
	upTo     float64
}

func (h *rowsHand) draw(b *block.Block, rng *coin.Stream, alive uint64) (uint64, int) {
	h.steps, h.unused = 0, nil
	h.dice.Start(rng.Fork(), len(h.deck)*bits.OnesCount64(alive))
	for lane := range block.EachLane(alive) {
		if slices.ContainsFunc(h.rows.rows, func(r *row) bool { return !h.fill(r, rng) }) {
			alive &^= 1 << lane
			continue
		}
		for i, r := range h.rows.rows {
			h.sheets[i].layOut(&b.Layout, r.vars)
			h.steps += r.write(&h.sheets[i], lane, h.colours[r.first:])
		}
	}
	for i := range h.sheets {
		h.steps += h.sheets[i].flush(b, alive)
	}
	return alive, h.steps
}

func (h *rowsHand) fill(r *row, rng *coin.Stream) (kept bool) {
	if !r.free {
		return h.begin(r, rng) && h.deal(r, rng)
	}
	deck := h.deck[:r.colours]
	for i := range deck {
		other := h.dice.Roll(i + 1)
		deck[i], deck[other] = deck[other], int32(i)
	}
	for position := range r.vars {
		h.colours[r.first+position], h.labels[r.first+position] = deck[position], r.labels[deck[position]]
	}
	h.steps += 2 * len(deck)
	return true
}

// begin closes what the earlier rows rule out, and keeps the trial in proportion to the bound that is left.
func (h *rowsHand) begin(r *row, rng *coin.Stream) (kept bool) {
	h.open, h.ways = append(h.open[:0], r.open...), append(h.ways[:0], r.ways...)
	h.waiting = append(h.waiting[:0], make([]uint64, r.words)...)
	for word := range h.waiting {
		h.waiting[word] = ^uint64(0) // open has no position past the last
	}
	keep := 1.0
	for position, foes := range r.foes {
		h.ways[position] -= closeTo(h.open[position>>6:], r.words, uint64(1)<<(position&63), foes, h.labels, r.places)
		keep, h.steps = keep*h.bound[h.ways[position]]*h.inverse[r.most[position]], h.steps+1+len(foes)
	}
	return keep >= 1 || rng.Flip(keep)
}

// closeTo takes a position out of the sets of its foes' colours, and counts those that had it.
func closeTo(open []uint64, stride int, position uint64, foes, labels, places []int32) (closed int32) {
	for _, foe := range foes {
		if place := places[labels[foe]]; place >= 0 {
			word := &open[int(place)*stride]
			had := *word & position
			*word, closed = *word^had, closed+int32(-had>>63)
		}
	}
	return closed
}

// deal gives out the row's colours.
func (h *rowsHand) deal(r *row, rng *coin.Stream) (kept bool) {
	for colour := range int32(r.colours) {
		if len(h.unused) == 0 {
			rng.Fill(h.points)
			h.unused = h.points
		}
		taker := h.giveOut(h.open[int(colour)*r.words:], float64(int64(h.unused[0]>>11))*0x1p-53)
		if h.unused = h.unused[1:]; taker < 0 {
			return false
		}
		if h.waiting[taker>>6] &^= 1 << (taker & 63); int(taker) < len(r.vars) {
			if seat := r.seats[taker]; seat.keep[colour] < 1 && !seat.keeps(colour, rng) {
				return false
			}
			h.colours[r.first+int(taker)], h.labels[r.first+int(taker)] = colour, r.labels[colour]
		}
	}
	return true
}

// giveOut picks, by a uniform point, one of the waiting positions that are open to a colour, or returns -1 for a trial that is lost.
// Which it is cannot be foreseen, so nothing branches on it.
func (h *rowsHand) giveOut(open []uint64, point float64) int32 {
	takers, count, scale, upTo := h.takers, 0, 1.0, 0.0
	var forced, lastForced int32 // those that no later colour is open to
	for word, waiting := range h.waiting {
		for rest := waiting & open[word]; rest != 0; rest &= rest - 1 {
			position := int32(word<<6 + bits.TrailingZeros64(rest))
			ways := h.ways[position] - 1
			h.ways[position], scale, upTo = ways, scale*h.shrink[ways+1], upTo+h.inverse[ways]
			takers[count], count = taker{position, upTo}, count+1
			none := (ways - 1) >> 31
			forced, lastForced = forced-none, lastForced|position&none
		}
	}
	h.steps += 4 + count
	if point /= scale; forced > 0 {
		if forced > 1 || point >= 1 {
			return -1
		}
		return lastForced
	}
	passed := 0
	for i := range takers[:count] {
		passed += int((math.Float64bits(takers[i].upTo) - 1 - math.Float64bits(point)) >> 63) // 1 if upTo <= point
	}
	takers[count].position = -1
	return takers[passed].position
}
