package reject

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

const (
	// relaxSteps for each literal is about what planning a relaxation takes if the local lemma applies to it.
	relaxSteps = 100
	// mostFailures is the most that the narrow constraints which are dropped may be expected to fail in one trial.
	mostFailures = 12
)

// relaxations proposes the problem without some constraints, which are then tested. The wide ones are always dropped.
func (s *study) relaxations() (candidates []*candidate) {
	p := s.Problem
	droppable := func(c int32) bool {
		return !s.hidden || !slices.ContainsFunc(p.Scope(c), func(lit csp.Lit) bool { return p.Role(lit.Var()) == csp.Hidden })
	}
	isWide := s.wideTest()
	wide := s.constraints(func(c int32) bool { return isWide(c) && droppable(c) })
	load, pool := s.weigh(wide), (*basin)(nil)
	if load != nil {
		pool = load.basin(s, s.equations(among(wide)))
	}
	add := func(more []int32, failures float64) {
		if len(wide)+len(more) == 0 || len(wide)+len(more) == p.NumConstraints() || failures > mostFailures ||
			slices.ContainsFunc(more, func(c int32) bool { return !droppable(c) }) {
			return
		}
		dropped := slices.Concat(wide, more)
		if pool != nil {
			dropped = append(dropped, pool.dropped...)
		}
		slices.Sort(dropped)
		dropped = slices.Compact(dropped)
		candidates = append(candidates, &candidate{
			name: "a relaxation", setup: relaxSteps * float64(p.NumLiterals()) * (1 + failures), promising: true,
			build: func(m *meter.Meter) (Proposal, error) { return s.relax(dropped, pool, m) },
		})
	}
	if load != nil {
		seam, heavy := load.aroundHotSpots()
		for _, more := range [][]int32{seam, heavy, load.thinning()} {
			if len(more) > 0 {
				add(load.stated(more), load.failures(more))
			}
		}
	}
	add(nil, float64(len(candidates)))
	return candidates
}

// wideTest tells the constraints that span much more than most do, and that keep the other engines from the rest.
// Clauses and diagrams do not: they have few states.
func (s *study) wideTest() func(c int32) bool {
	const leastWide, wider = 8, 3
	p := s.Problem
	if p.OnlyClauses() {
		return func(int32) bool { return false }
	}
	widths := make([]int, p.NumConstraints())
	for c := range widths {
		widths[c] = len(p.Scope(int32(c)))
	}
	slices.Sort(widths)
	least := max(leastWide, min(wider*widths[len(widths)/2], p.NumVars()/4))
	return func(c int32) bool {
		switch p.Rule(c).(type) {
		case *csp.Diagram:
			return false
		case kinds.Count, *kinds.Sum, kinds.Parity, kinds.Crowd, *kinds.Cardinality:
			return len(p.Scope(c)) >= least && !p.IsClause(c)
		}
		return len(p.Scope(c)) >= leastWide
	}
}

// without is some variables with the constraints that are not dropped, which are in order.
func (s *study) without(variables *csp.Problem, dropped []int32) *csp.Problem {
	p, rest := s.Problem, variables.Derive()
	rest.Reserve(p.NumConstraints(), p.NumLiterals())
	for c := range int32(p.NumConstraints()) {
		if len(dropped) > 0 && dropped[0] == c {
			dropped = dropped[1:]
		} else {
			rest.Add(p.Rule(c), p.Scope(c))
		}
	}
	return rest
}

// relax has the other engines draw the problem without some constraints, tilted towards the totals among those.
func (s *study) relax(dropped []int32, pool *basin, m *meter.Meter) (Proposal, error) {
	tilted, source, err := s.towards(s.totalsOf(among(dropped)), m, func(tilted *tilt.Tilted) (Proposal, error) {
		relaxed, err := s.Relax(s.without(tilted.Problem, dropped), m)
		if err != nil {
			return nil, err
		}
		return planned{relaxed, relaxed.Price()}, nil
	})
	if err != nil {
		return nil, err
	}
	proposal := &sifted{source: source, leans: tilted.Leans, logFactor: tilted.LogMass}
	var later []bool
	if pool != nil {
		if proposal.reservoir = pool.fill(tilted.Problem, m); proposal.reservoir != nil {
			later, proposal.logFactor = pool.has, proposal.logFactor+proposal.reservoir.LogMass()
		}
	}
	proposal.early, proposal.late = s.sieves(among(dropped), later, m)
	return proposal, nil
}

// among tells the members of a list that is in order.
func among(constraints []int32) func(c int32) bool {
	return func(c int32) bool {
		_, found := slices.BinarySearch(constraints, c)
		return found
	}
}
