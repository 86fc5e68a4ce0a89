package direct

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

const (
	mostAnnealed = 3000    // variables and constraints
	firstAnneal  = 1 << 20 // steps; each further attempt takes four times as many
	annealShare  = 30      // the search's bound over the steps of an attempt, at least
	hopeless     = 2e9     // a bound past which a set of clauses is not swept: its states would not fit the cache
	stages       = 32
	heat         = 0.008 // the first stage's temperature, as a share of the cost
	cooling      = 0.93
	costGrowth   = 1.1 // of a cut, for each quarter bit
	longestSlide = 16
)

// lineup has the variables and the constraints in one line. Each is remembered from its place to its last neighbour's:
// a variable by its value, and a constraint by its residue. So the items remembered across a cut bound the states there.
type lineup struct {
	*Model
	meter *meter.Meter
	line  []int32
	width []int32 // by place: the quarter bits remembered just before it
	costs []float64
	cost  float64

	// By item: first the variables, then the constraints.
	neighbours [][]int32 // with itself
	weight     []int32
	last       []int32 // of its neighbours
	frees      []int32 // the weight of the items whose last it is
}

// CompileAtOnce returns nil unless a tiny problem compiles in a small part of the time that Improve would take. Its bound is often far too high.
func (model *Model) CompileAtOnce(order Order, cacheBytes int64, m *meter.Meter) (diagram *Diagram) {
	const mostVars = 64
	if !order.Fixed() || order.settled || order.Bound <= annealShare*firstAnneal || model.problem.NumVars() > mostVars {
		return nil
	}
	job := m.Start(func(m *meter.Meter) error {
		diagram = model.Compile(order, cacheBytes, func(float64) {}, m)
		return nil
	})
	defer job.Stop()
	m.Spend(int(job.Turn(firstAnneal/8, math.MaxInt64)))
	return diagram
}

// Improve returns a sweep that is no wider, found by simulated annealing in a small share of the time that it promises to take.
// It tells of each better bound, and ends through package abort if the sweep is not worth making.
func (model *Model) Improve(order Order, tell func(bound float64), m *meter.Meter) Order {
	if !order.Fixed() || order.settled || !model.small() {
		return order
	}
	rng := coin.NewStream(0)
	for steps, reach := int64(firstAnneal), 1e3*hopeless; annealShare*float64(steps) < order.Bound; steps *= 4 {
		l := newLineup(model, order.sweep, m)
		l.anneal(steps, rng)
		if found := l.order(); found.Bound < order.Bound {
			order = found
			tell(order.Bound)
		}
		// Longer attempts gain less and less.
		if order.Bound > reach {
			break
		}
		reach = max(reach/30, hopeless)
	}
	if order.Bound > hopeless && !model.general() {
		abort.With(ErrTooWide)
	}
	return order
}

func (model *Model) small() bool {
	return model.problem.NumVars()+model.problem.NumConstraints() <= mostAnnealed
}

// newLineup puts each constraint after its last variable, or a wide total before its first.
func newLineup(model *Model, sweep []int32, m *meter.Meter) *lineup {
	p := model.problem
	m.Spend(8 * len(model.uses))
	vars, size := int32(p.NumVars()), p.NumVars()+p.NumConstraints()
	l := &lineup{
		Model: model, meter: m, width: make([]int32, size+1), costs: []float64{1},
		neighbours: make([][]int32, size), weight: make([]int32, size), last: make([]int32, size), frees: make([]int32, size),
	}
	rank := make([]int, size)
	for at, v := range sweep {
		rank[v], l.weight[v] = 2*at, quarterBits(int64(model.domainSize(v)))
	}
	for c := range int32(p.NumConstraints()) {
		item, first, last := vars+c, 2*len(sweep), 0
		for _, lit := range p.Scope(c) {
			v := lit.Var()
			l.neighbours[item], l.neighbours[v] = append(l.neighbours[item], v), append(l.neighbours[v], item)
			l.weight[item], first, last = l.weight[item]+l.weight[v], min(first, rank[v]), max(last, rank[v])
		}
		rank[item] = last + 1
		if totals, known := countTotals(p.Rule(c), len(p.Scope(c))); known {
			if l.weight[item] = min(l.weight[item], quarterBits(totals)); len(p.Scope(c)) > summarized {
				rank[item] = first - 1
			}
		}
	}
	for item := range int32(size) {
		l.line, l.neighbours[item] = append(l.line, item), append(l.neighbours[item], item)
	}
	slices.SortStableFunc(l.line, func(a, b int32) int { return rank[a] - rank[b] })
	for _, item := range l.line {
		for _, neighbour := range l.neighbours[item] {
			l.last[neighbour] = item
		}
	}
	for item, last := range l.last {
		l.frees[last] += l.weight[item]
	}
	for at, item := range l.line {
		l.width[at+1] = l.width[at] + l.weight[item] - l.frees[item]
	}
	for len(l.costs) <= widestMeasured {
		l.costs = append(l.costs, l.costs[len(l.costs)-1]*costGrowth)
	}
	return l
}

func (l *lineup) costAt(place int) float64 { return l.costs[min(l.width[place], widestMeasured)] }

func (l *lineup) anneal(steps int64, rng *coin.Stream) {
	temperature := heat
	for range stages {
		l.cost = 0
		for place := range l.line {
			l.cost += l.costAt(place)
		}
		for mark := l.meter.Spent() + steps/stages; l.meter.Spent() < mark; {
			l.slide(rng.IntN(len(l.line)), 2*rng.IntN(2)-1, temperature*l.cost*float64(bits.TrailingZeros64(rng.Uint64())), rng)
		}
		temperature *= cooling
	}
}

// slide moves an item some way in one direction, and then back to the farthest place where the cost has risen by no more than allowed.
func (l *lineup) slide(from, direction int, allowed float64, rng *coin.Stream) {
	l.meter.Spend(8)
	at, accepted, rise := from, from, 0.0
	for left := 1 + rng.IntN(longestSlide); left > 0 && at+direction >= 0 && at+direction < len(l.line); left-- {
		rise += l.swap(min(at, at+direction))
		if at += direction; rise <= allowed {
			accepted = at
		}
	}
	for ; at != accepted; at -= direction {
		l.swap(min(at, at-direction))
	}
}

// swap exchanges the items at a place and the next, which changes only the cut between them, and returns the rise in cost.
func (l *lineup) swap(place int) float64 {
	a, b, before := l.line[place], l.line[place+1], l.costAt(place+1)
	l.meter.Spend(2 + len(l.neighbours[a])/2)
	for _, shared := range l.neighbours[a] {
		if l.last[shared] == b {
			l.last[shared] = a
			l.frees[a] += l.weight[shared]
			l.frees[b] -= l.weight[shared]
		}
	}
	l.line[place], l.line[place+1], l.width[place+1] = b, a, l.width[place]+l.weight[b]-l.frees[b]
	return l.costAt(place+1) - before
}

func (l *lineup) order() (order Order) {
	for place, item := range l.line {
		if int(item) < l.problem.NumVars() {
			order.sweep, order.Bound = append(order.sweep, item), order.Bound+l.layerSteps(item, int(l.width[place]))
		}
	}
	return order
}
