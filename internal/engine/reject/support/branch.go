package support

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// A branch is the solutions that have some given values, with a support of their own and the way from it to the rest.
type branch struct {
	*formula
	logMass float64

	// A trial goes through these in order.
	coins   []cnf.Lit // the cells of the support that are fair coins
	dice    []die     // its other cells
	urns    []*urn    // cells of it that are drawn together
	stages  []stage
	rest    *rest // nil if gates compute everything
	weights []die // the cells outside the support whose values differ in weight
}

// newBranch makes the branch of some cells, which must determine the shown variables, as those must them.
func (c *circuit) newBranch(support []int32, m *meter.Meter) *branch {
	b := &branch{formula: c.formula}
	k := newClosure(c, m)
	k.give(support...)
	s := simulate(k)
	if len(s.open) > 0 {
		b.rest = newRest(k, s.open, m)
	}
	failures := s.failures()
	urns, checks := s.urns(failures)
	b.urns = urns
	b.weigh(support, m)
	b.schedule(k, checks, failures, m)
	return b
}

// weigh sets the mass: the total weight of each cell that is drawn, times the largest weight of each that is not.
func (b *branch) weigh(support []int32, m *meter.Meter) {
	m.Spend(16 * b.numVars())
	drawn := make([]bool, b.numVars())
	for _, cell := range support {
		drawn[cell] = true
	}
	b.logMass = b.logWeights[cnf.True]
	inUrn := make([]bool, b.numVars())
	for _, u := range b.urns {
		b.logMass += u.logTotal
		for _, v := range u.vars {
			inUrn[v] = true
		}
	}
	for v := int32(1); int(v) < b.numVars(); v++ {
		if inUrn[v] {
			continue
		}
		if weight := b.logWeights[csp.Pos(v)]; b.groups[v] == nil && weight == b.logWeights[csp.Neg(v)] {
			if b.logMass += weight; drawn[v] {
				b.coins, b.logMass = append(b.coins, csp.Pos(v)), b.logMass+math.Ln2
			}
		} else if b.cellOf(v) == v {
			d, logLargest := b.scaled(v)
			if b.logMass += logLargest; drawn[v] {
				b.logMass += math.Log(d.stepwise())
				b.dice = append(b.dice, d)
			} else if !d.even() {
				b.weights = append(b.weights, d)
			}
		}
	}
}

// unsettled lists the clauses that the gates in use do not make true: those on known variables, and the others.
func (k *closure) unsettled() (checks, open []int32) {
	k.meter.Spend(2 * k.clauses.Size())
	settled := make([]bool, k.clauses.Len())
	for _, v := range k.order {
		if index := k.source[v]; index >= 0 {
			for _, c := range k.gates[index].settled {
				settled[c] = true
			}
		}
	}
	for c := range int32(len(settled)) {
		switch {
		case settled[c]:
		case slices.ContainsFunc(k.clauses.At(int(c)), func(lit cnf.Lit) bool { return !k.knows(lit.Var()) }):
			open = append(open, c)
		default:
			checks = append(checks, c)
		}
	}
	return checks, open
}

// stageSize is the ops and literals, at least, between two looks at whether any lane is left.
const stageSize = 32

// schedule puts first the checks that fail most often for the least work, and last the gates that no check needs.
func (b *branch) schedule(k *closure, checks []int32, failures []float64, m *meter.Meter) {
	worth := slices.Clone(failures)
	work := k.work()
	for _, c := range checks {
		cost := float64(stageSize)
		for _, lit := range k.clauses.At(int(c)) {
			cost += work[lit.Var()]
		}
		worth[c] /= cost
	}
	m.Spend(16 * len(checks))
	slices.SortStableFunc(checks, func(a, b int32) int { return cmp.Compare(worth[b], worth[a]) })
	a := newAssembler(k, m)
	var next stage
	for _, c := range checks {
		clause := k.clauses.At(int(c))
		for _, lit := range clause {
			a.need(lit.Var())
		}
		if next.checks.Append(clause...); len(a.ops)+next.checks.Size() >= stageSize {
			b.stages, next = append(b.stages, stage{a.take(), next.checks}), stage{}
		}
	}
	b.stages = append(b.stages, stage{a.take(), next.checks})
	for _, v := range k.order {
		if b.roles[v] == shown || b.rest != nil && len(b.rest.holders[csp.Pos(v)])+len(b.rest.holders[csp.Neg(v)]) > 0 {
			a.need(v)
		}
	}
	b.stages = append(b.stages, stage{ops: a.take()})
}

// work estimates, by variable, the gates that it needs: one more than its inputs together, but no more than come before it.
func (k *closure) work() []float64 {
	k.meter.Spend(4 * len(k.order))
	work := make([]float64, k.numVars())
	for place, v := range k.order {
		if index := k.source[v]; index >= 0 {
			for _, input := range k.gates[index].inputs {
				work[v] += work[input.Var()]
			}
			work[v] = min(work[v]+1, float64(place))
		}
	}
	return work
}
