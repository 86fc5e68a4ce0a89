package bound

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
)

// Sum is the weight of a formula without a few clauses that hardly ever fail, and a bound on what those would take from it.
type Sum struct {
	// Log is that of the weight, to within Rounding, and LogLoss that of the bound.
	Log, Rounding, LogLoss float64

	eliminator *eliminator
}

// widest bounds the tables of a Sum, as Style.Width does, and mostLossSteps the work of bounding its loss.
const widest, mostLossSteps = 20, 1 << 28

// NewSum leaves out as little as lets it sum the rest with no cut, in about that many steps. It returns nil if the clauses
// left out would be believed to take more than a share whose logarithm is tolerance. The style is for all that is not precise.
func NewSum(vars []int32, clauses *cnf.Clauses, weights []float64, style Style, tolerance, steps float64, m *meter.Meter) *Sum {
	before := m.Spent()
	failures := failuresOf(vars, clauses, weights, style, m)
	boundSteps := float64(m.Spent() - before)
	for _, width := range []int{widest, 16, 13, style.Width} {
		idle, believed := obstacles(vars, clauses, weights, failures, width, m)
		if believed > tolerance || float64(len(idle))*boundSteps > mostLossSteps {
			continue
		}
		kept := clauses.Emptied()
		for c := range clauses.Len() {
			if _, dropped := slices.BinarySearch(idle, c); !dropped {
				kept.Append(clauses.At(c)...)
			}
		}
		trial, left := start(vars, &kept, weights, Style{Width: widest}, dry, m)
		if len(left) > 0 || trial.work > steps {
			continue
		}
		m.Hold(int64(trial.work)) // about a byte a step
		e, left := start(vars, &kept, weights, Style{Width: widest}, precise, m)
		if len(left) > 0 || e.Log == Never {
			return nil
		}
		s := &Sum{Log: e.Log, Rounding: e.lost, LogLoss: Never, eliminator: e}
		for _, c := range idle {
			s.LogLoss = Add(s.LogLoss, New(vars, breaking(&kept, clauses.At(c)), weights, style, m).Log+rounding)
		}
		return s
	}
	return nil
}

// obstacles lists, in order, clauses without which tables of some width will do, and the logarithm of their chances to fail.
// That is infinite if no list will do. Whenever it is stuck it drops the clause in its way that fails least.
func obstacles(vars []int32, clauses *cnf.Clauses, weights, failures []float64, width int, m *meter.Meter) (idle []int, believed float64) {
	believed = Never
	for e, left := start(vars, clauses, weights, Style{Width: width}, dry, m); len(left) > 0; left = e.proceed(left) {
		var least *factor
		e.eachFactor(left, func(f *factor) {
			if f.fails != nil && failures[f.origin] < 0 && (least == nil || failures[f.origin] < failures[least.origin]) {
				least = f
			}
		})
		if least == nil {
			return nil, math.Inf(1)
		}
		e.remove(least)
		idle, believed = append(idle, least.origin), Add(believed, failures[least.origin])
	}
	slices.Sort(idle)
	return idle, believed
}

// failuresOf is, by clause, the logarithm of the chance that it is believed to fail if it is idle, and otherwise 0.
// Each is judged without the idle ones before it, since clauses may stand in for each other.
func failuresOf(vars []int32, clauses *cnf.Clauses, weights []float64, style Style, m *meter.Meter) []float64 {
	failures := make([]float64, clauses.Len())
	if e, left := start(vars, clauses, weights, style, rough, m); e.Log > Never {
		e.believe(left)
		e.eachFactor(left, func(f *factor) {
			if fails, surest := e.dropIfIdle(f); surest >= 0 {
				failures[f.origin] = roughLog(fails)
			}
		})
	}
	return failures
}

// breaking is some clauses, and that another one fails.
func breaking(clauses *cnf.Clauses, broken []cnf.Lit) *cnf.Clauses {
	all := clauses.Emptied()
	for _, lit := range broken {
		all.Append(lit.Not())
	}
	for clause := range clauses.All() {
		if !slices.ContainsFunc(clause, func(lit cnf.Lit) bool { return slices.Contains(broken, lit.Not()) }) {
			all.Append(clause...)
		}
	}
	return &all
}

// Obstacle is a hub that stands in the way of a Sum, if there is one.
func Obstacle(vars []int32, clauses *cnf.Clauses, weights []float64, style Style, m *meter.Meter) []Cut {
	e, left := start(vars, clauses, weights, Style{Width: style.Width}, dry, m)
	if len(left) == 0 {
		return nil
	}
	return []Cut{e.hub(e.busiest(left), 0)}
}

// Marginals writes the probability of each literal of the variables, under the clauses that were kept.
// Each is within a factor whose logarithm is 4 Rounding, unless it underflows.
//
// It goes through the buckets backwards. A bucket's scope lies within the choice and scope of the first of it
// that was summed out, so its law is a sum of their joint law.
func (s *Sum) Marginals(byLiteral []float64) {
	e := s.eliminator
	turns, joints := make([]int, len(e.choices)), make([][]float64, len(e.buckets))
	for turn, b := range slices.Backward(e.buckets) {
		entries, size := e.entries(b.scope), e.size(b.v)
		e.meter.Spend(3 * preciseSteps * entries * size)
		law := e.scratch[:entries]
		if clear(law); len(b.scope) == 0 {
			law[0] = 1
		} else {
			parent := turns[slices.MinFunc(b.scope, func(u, v int32) int { return turns[u] - turns[v] })]
			e.project(joints[parent], e.buckets[parent], law, b.scope)
		}
		joint, chances := make([]float64, entries*size), make([]float64, size)
		for value := range size {
			e.fill(joint[value*entries:][:entries], b, value)
		}
		for index, chance := range law {
			total := Never
			for value := range size {
				total = Add(total, joint[value*entries+index])
			}
			for value := range size {
				own := &joint[value*entries+index]
				if *own == Never {
					*own = 0
				} else {
					*own = chance * Exp(*own-total)
				}
				chances[value] += *own
			}
		}
		turns[b.v], joints[turn] = turn, joint
		for i, lit := range e.choices[b.v].members {
			byLiteral[lit], byLiteral[lit.Not()] = chances[i+1], 0
			for _, chance := range slices.Concat(chances[:i+1], chances[i+2:]) {
				byLiteral[lit.Not()] += chance
			}
		}
	}
}

// project adds the joint law of a bucket's scope and choice to a table on some of those.
func (e *eliminator) project(joint []float64, b bucket, law []float64, scope []int32) {
	places := e.places(b.scope, scope)
	for value := range e.size(b.v) {
		into := law[value*e.stride(scope, b.v):]
		for index, chance := range joint[value*len(places):][:len(places)] {
			into[places[index]] += chance
		}
	}
}
