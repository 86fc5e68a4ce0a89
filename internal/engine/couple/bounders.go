package couple

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// bounderMaker finds the best rules.Bounder for each constraint of a problem.
type bounderMaker struct {
	*diagrams
	pairs map[*csp.Diagram]*rules.Pairs
}

// of also returns about the steps of one call.
func (m bounderMaker) of(c int32) (_ rules.Bounder, steps int) {
	const mostPairs, stepsPerTuple = 1 << 22, 8
	rule, width, values := m.Rule(c), len(m.Scope(c)), 0
	for _, lit := range m.Scope(c) {
		values += m.Domain(lit.Var()).Size()
	}
	diagram, unfolded := rule.(*csp.Diagram)
	switch own := rule.(type) {
	case *csp.Diagram:
	case kinds.Crowd:
		return own, 2*width + values/16
	case rules.Bounder:
		return own, width + values/2
	}
	if !unfolded {
		diagram = m.diagrams.of(c)
	}
	switch {
	case diagram == nil:
		return byTrial{rule}, stepsPerTuple * (width + values)
	case width != 2 || diagram.Sizes[0]*diagram.Sizes[1] > mostPairs:
		return diagram, 4*width + diagram.NumEdges()/2
	case m.pairs[diagram] == nil:
		m.meter.Spend(4 * diagram.Sizes[0] * diagram.Sizes[1])
		m.pairs[diagram] = rules.NewPairs(diagram)
	}
	return m.pairs[diagram], 2 + values/8
}

// byTrial bounds a rule that has no diagram: by its oracle, if it has one, and by trying every tuple where there are few.
type byTrial struct{ rule csp.Rule }

func (r byTrial) Bound(position int, sets []rules.Set, maybe, surely rules.Set, scratch *rules.Scratch) (most int) {
	const mostTuples = 64
	pins, tuples := scratch.Ints(len(sets)), 1
	for other, set := range sets {
		if pins[other] = set.First(); other != position && set.Len() > 1 {
			pins[other], tuples = rules.Free, min(tuples*set.Len(), mostTuples+1)
		}
	}
	oracle, hasOracle := r.rule.(rules.Oracle)
	for value := range sets[position].All() {
		pins[position] = value
		mayHold, mayFail := true, true
		if hasOracle && oracle.Satisfied(pins) {
			mayFail = false
		} else if tuples <= mostTuples {
			mayHold, mayFail = r.try(pins, sets, 0)
		}
		if mayFail {
			maybe.Add(value)
			most++
		}
		if !mayHold {
			surely.Add(value)
		}
	}
	return most
}

// try fills the free positions from first on in every way, and leaves them free.
func (r byTrial) try(pins []int32, sets []rules.Set, first int) (mayHold, mayFail bool) {
	for first < len(pins) && pins[first] != rules.Free {
		first++
	}
	if first == len(pins) {
		holds := r.rule.Holds(pins)
		return holds, !holds
	}
	for value := range sets[first].All() {
		pins[first] = value
		holds, fails := r.try(pins, sets, first+1)
		if mayHold, mayFail = mayHold || holds, mayFail || fails; mayHold && mayFail {
			break
		}
	}
	pins[first] = rules.Free
	return mayHold, mayFail
}
