package direct

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/meter"
)

const (
	mostValues = 1 << 30
	// A set of clauses is left to the search that learns, unless a sweep is at most narrowBits wide,
	// or at most thinBits wide and either thinness times as long or small enough to improve.
	narrowBits = 24
	thinBits   = 64
	thinness   = 30
	// mostUnordered is the most variables among which the narrowest is looked for at every step.
	mostUnordered = 2000
	// summarized is the width past which a sum is taken to remember its total, and not its values.
	summarized = 8
	// widestMeasured, in quarter bits, keeps bounds finite.
	widestMeasured = 2000
)

// Order says which variable to assign next: they come in a fixed sweep, or else the one with the fewest values left.
type Order struct {
	sweep   []int32
	width   int  // a bound on the quarter bits that tell the states of one layer apart
	settled bool // annealing would not improve it
	// Bound is a rough bound on the steps that the search takes.
	Bound float64
}

// Fixed says that the order is a sweep.
func (o Order) Fixed() bool { return o.sweep != nil }

func (model *Model) orders(m *meter.Meter) (orders []Order) {
	p := model.problem
	if p.NumVars() == 0 || model.firstValue[p.NumVars()] == mostValues {
		return nil
	}
	given := make([]int32, p.NumVars())
	for v := range given {
		given[v] = int32(v)
	}
	best := model.measure(given, m)
	if best.width > 8 {
		outwards := model.breadthFirst(given, m)
		slices.Reverse(outwards)
		if other := model.measure(model.breadthFirst(outwards, m), m); other.Bound < best.Bound {
			best = other
		}
	}
	if heaviest, found := model.heaviestFirst(m); found && 4*heaviest.Bound < best.Bound {
		best = heaviest
	}
	general := model.general()
	if width := best.width / 4; general || width <= narrowBits || width <= thinBits && (model.small() || thinness*width <= p.NumVars()) {
		orders = append(orders, best)
	}
	if general && p.NumVars() <= mostUnordered {
		orders = append(orders, Order{Bound: math.Inf(1)})
	}
	return orders
}

// general says that the problem has more than clauses and XORs over two-valued variables.
// A few at-most-ones among them, as a feature model has, are as good as their clauses.
func (model *Model) general() bool {
	const oneIn = 4
	p, atMostOnes := model.problem, 0
	for c := range int32(p.NumConstraints()) {
		if p.IsClause(c) || p.Rule(c) == (kinds.Parity{}) {
			continue
		} else if count, ok := p.Rule(c).(kinds.Count); !ok || count.Max != 1 {
			return true
		}
		atMostOnes++
	}
	return oneIn*atMostOnes > p.NumConstraints()
}

// breadthFirst lists the variables by their distance from the first of the starts that reaches them.
func (model *Model) breadthFirst(starts []int32, m *meter.Meter) []int32 {
	order := make([]int32, 0, len(starts))
	listed, crossed := make([]bool, len(starts)), make([]bool, model.problem.NumConstraints())
	list := func(v int32) {
		if m.Spend(2); !listed[v] {
			order, listed[v] = append(order, v), true
		}
	}
	at := 0
	for _, start := range starts {
		for list(start); at < len(order); at++ {
			for _, u := range model.usesOf(order[at]) {
				if !crossed[u.constraint] {
					crossed[u.constraint] = true
					for _, lit := range model.problem.Scope(u.constraint) {
						list(lit.Var())
					}
				}
			}
		}
	}
	return order
}

// measure bounds a sweep by what it must remember: each value until its last constraint ends, but of a wide sum only the total.
func (model *Model) measure(sweep []int32, m *meter.Meter) Order {
	p := model.problem
	layer := make([]int32, len(sweep))
	for at, v := range sweep {
		layer[v] = int32(at)
	}
	until, change := slices.Clone(layer), make([]int, len(sweep))
	for c := range int32(p.NumConstraints()) {
		scope := p.Scope(c)
		m.Spend(2 * len(scope))
		first, last := int32(len(sweep)-1), int32(0)
		for _, lit := range scope {
			first, last = min(first, layer[lit.Var()]), max(last, layer[lit.Var()])
		}
		if totals, known := countTotals(p.Rule(c), len(scope)); known && len(scope) > summarized {
			needed := int(quarterBits(totals))
			change[first] += needed
			change[last] -= needed
			continue
		}
		for _, lit := range scope {
			until[lit.Var()] = max(until[lit.Var()], last)
		}
	}
	order, width := Order{sweep: sweep}, 0
	for at, v := range sweep {
		order.Bound += model.layerSteps(v, width)
		needed := int(quarterBits(int64(model.domainSize(v))))
		change[until[v]] -= needed
		width += change[at] + needed
		order.width = max(order.width, width)
	}
	return order
}

// layerSteps is the work of trying v's values in every state of this many quarter bits.
func (model *Model) layerSteps(v int32, width int) float64 {
	each := int64(model.domainSize(v)) * int64(stateSteps+useSteps*len(model.usesOf(v)))
	return math.Ldexp(float64(each*int64(4+width%4)), min(width, widestMeasured)/4-2)
}

// quarterBits is four times the binary logarithm, rounded up; in integers, so that every machine agrees.
func quarterBits(cases int64) int32 {
	shift := max(0, bits.Len64(uint64(cases))-15)
	top := uint64(cases >> shift)
	return int32(4*shift + bits.Len64(top*top*top*top-1))
}

// countTotals bounds the residues of a rule that needs to know only a total of the values so far.
func countTotals(r csp.Rule, width int) (totals int64, known bool) {
	switch r := r.(type) {
	case kinds.Parity:
		return 2, true
	case kinds.Count:
		if int(r.Max) >= width {
			return 1 + int64(max(r.Min, 0)), true
		} else if r.Min > 1 { // with a bound on either side, about half are open at a time
			return 2 + int64(r.Max)/2, true
		}
		return 1 + int64(max(r.Max, 0)), true
	case *kinds.Sum:
		for _, scores := range r.Scores {
			totals += slices.Max(scores)
		}
		return 1 + totals, true
	}
	return 0, false
}
