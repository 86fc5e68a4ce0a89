package support

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

const (
	shrinkConflicts = 1000 // for one question
	shrinkSteps     = 400  // for each literal of the formula, since the last cell was dropped
	needBlocks      = 2
)

// shrinker drops from a support the cells that Padoa's test proves the others to determine.
// Its closure is what the twins now agree on.
type shrinker struct {
	*closure
	twins *twins
	end   int64 // the meter's reading after which it asks nothing
}

// shrink asks about all cells, or only those that the checks need in every lane of a simulation.
func (c *circuit) shrink(support []int32, all bool, m *meter.Meter) []int32 {
	asked, others := c.candidates(support, all, m)
	if len(asked) == 0 {
		return support
	}
	k := newClosure(c, m)
	k.give(others...)
	s := &shrinker{closure: k, twins: newTwins(k, m)}
	for v := range int32(c.numVars()) {
		if v != 0 && !k.knows(v) {
			s.twins.tie(v, s.agrees(v).Not())
		}
	}
	s.renew()
	// With a first model, each question has only to mend it.
	undo := s.assume(asked)
	s.twins.solver.Try(cnf.True, shrinkConflicts)
	undo()
	return append(s.keep(asked), others...)
}

// renew allows more steps.
func (s *shrinker) renew() { s.end = s.meter.Spent() + shrinkSteps*int64(s.clauses.Size()) }

// candidates puts results before what they are computed from: to drop an input would keep all of its results in.
func (c *circuit) candidates(support []int32, all bool, m *meter.Meter) (asked, others []int32) {
	s, spared := simulate(c.whole(support, m)), make([]int, c.numVars())
	for range needBlocks {
		s.step()
		need := s.needs()
		for _, cell := range support {
			var lanes uint64
			for _, v := range c.members(cell) {
				lanes |= need[csp.Pos(v)] | need[csp.Neg(v)]
			}
			spared[cell] += bits.OnesCount64(^lanes)
		}
	}
	for _, cell := range support {
		if all || spared[cell] == 0 {
			asked = append(asked, cell)
		} else {
			others = append(others, cell)
		}
	}
	reach := s.reach(asked)
	slices.SortStableFunc(asked, func(u, v int32) int { return cmp.Or(spared[u]-spared[v], reach[u]-reach[v]) })
	return asked, others
}

// agrees is the switch that ties v to its twin.
func (s *shrinker) agrees(v int32) cnf.Lit { return csp.Pos(2*int32(s.numVars()) + v) }

// assume ties cells to their twins, with all that gates compute from them, which the solver would be slow to see.
func (s *shrinker) assume(cells []int32) (undo func()) {
	known, level := len(s.order), s.twins.solver.Level()
	s.give(cells...)
	for _, v := range s.order[known:] {
		if !s.twins.solver.Decide(s.agrees(v)) { // equal copies would do, so the formula has no solution
			s.end = 0
			break
		}
	}
	return func() {
		s.undo(known)
		s.twins.solver.Backtrack(level)
	}
}

// keep drops, from first to last, each cell that is determined by what is assumed and the cells that remain.
func (s *shrinker) keep(cells []int32) []int32 {
	switch {
	case len(cells) == 0 || s.meter.Spent() > s.end:
		return slices.Clone(cells)
	case len(cells) == 1:
		if s.twins.differ(cells[0], shrinkConflicts) == sat.Unsatisfiable {
			s.renew()
			return nil
		}
		return slices.Clone(cells)
	}
	half := len(cells) / 2
	undo := s.assume(cells[half:])
	first := s.keep(cells[:half])
	undo()
	defer s.assume(first)()
	return append(first, s.keep(cells[half:])...)
}
