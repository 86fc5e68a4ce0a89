package direct

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/meter"
)

// heaviestFirst is a sweep for sums on the digits of long numbers. Once the heavy digits are read, the total is a multiple of
// their weight, and the light ones can change it by little more, so few totals are open. It is not found if that helps no sum.
func (model *Model) heaviestFirst(m *meter.Meter) (order Order, found bool) {
	const longTotal, longDiagram, fewTotals = 1 << 16, 16, 1 << 13
	p := model.problem
	var weights []int64
	var long []int32
	for c := int32(0); !p.OnlyClauses() && int(c) < p.NumConstraints(); c++ {
		sum, isSum := p.Rule(c).(*kinds.Sum)
		_, isDiagram := p.Rule(c).(*csp.Diagram)
		if isDiagram = isDiagram && len(p.Scope(c)) >= longDiagram; !isSum && !isDiagram {
			continue
		}
		if weights = append(weights, make([]int64, p.NumVars()-len(weights))...); isDiagram {
			long = append(long, c)
			continue
		}
		for position, lit := range p.Scope(c) {
			m.Spend(len(sum.Scores[position]))
			weights[lit.Var()] = max(weights[lit.Var()], slices.Max(sum.Scores[position]))
		}
		if totals, _ := countTotals(sum, 0); totals > longTotal {
			long = append(long, c)
		}
	}
	if long == nil {
		return order, false
	}
	for _, c := range long { // a diagram, such as a remainder's, is taken to read bits from the highest down
		for position, lit := range p.Scope(c) {
			weights[lit.Var()] = cmp.Or(weights[lit.Var()], 1<<min(len(p.Scope(c))-1-position, 62))
		}
	}
	order.sweep, order.settled = make([]int32, p.NumVars()), true
	for v := range order.sweep {
		order.sweep[v], weights[v] = int32(v), cmp.Or(weights[v], math.MaxInt64) // what is in no sum chooses among them
	}
	slices.SortStableFunc(order.sweep, func(a, b int32) int { return cmp.Compare(weights[b], weights[a]) })
	layer, change := make([]int32, p.NumVars()), make([]int, p.NumVars())
	for at, v := range order.sweep {
		layer[v] = int32(at)
	}
	for c := range int32(p.NumConstraints()) {
		scope, positions := p.Scope(c), make([]int, len(p.Scope(c)))
		for position := range positions {
			positions[position] = position
		}
		m.Spend(8 * len(scope))
		slices.SortFunc(positions, func(a, b int) int { return cmp.Compare(layer[scope[a].Var()], layer[scope[b].Var()]) })
		residues, before := model.residuesAfter(c, positions), 0
		_, isLong := slices.BinarySearch(long, c)
		found = found || isLong && slices.Max(residues) <= fewTotals
		for i, position := range positions {
			needed := int(quarterBits(int64(min(residues[i], 1<<60))))
			change[layer[scope[position].Var()]], before = change[layer[scope[position].Var()]]+needed-before, needed
		}
	}
	width := 0
	for at, v := range order.sweep {
		order.Bound += model.layerSteps(v, width)
		width += change[at]
		order.width = max(order.width, width)
	}
	return order, found
}

// residuesAfter bounds a constraint's residues after each of its positions is read in turn.
func (model *Model) residuesAfter(c int32, positions []int) (residues []float64) {
	p, scope := model.problem, model.problem.Scope(c)
	sum, isSum := p.Rule(c).(*kinds.Sum)
	diagram, isDiagram := p.Rule(c).(*csp.Diagram)
	totals, counted := countTotals(p.Rule(c), len(scope))
	tuples, unread, isRead := 1.0, 0, make([]bool, len(scope)+1)
	var unit int64
	for _, position := range positions[:len(positions)-1] {
		tuples, isRead[position] = tuples*float64(model.domainSize(scope[position].Var())), true
		most := tuples
		switch {
		case isSum:
			for _, score := range sum.Scores[position] {
				for score != 0 && (score < sum.Min || sum.Max < math.MaxInt64) { // one that meets the only bound leaves nothing open
					unit, score = score, unit%score
				}
			}
			totals -= slices.Max(sum.Scores[position])
			most = 2 + float64(totals)/float64(max(unit, 1))
		case isDiagram: // tuples is of the positions that are read ahead of the diagram
			for ; isRead[unread]; unread++ {
				tuples /= float64(diagram.Sizes[unread])
			}
			residues = append(residues, tuples*float64(1+len(diagram.Next[unread])/diagram.Sizes[unread]))
			continue
		case counted:
			most = float64(totals)
		}
		residues = append(residues, min(tuples, most))
	}
	return append(residues, 1)
}
