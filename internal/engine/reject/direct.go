package reject

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine/reject/deal"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

// design is a way to draw a problem with no other engine: some groups, and the other variables on their own.
type design struct {
	groups []*group
	tilted bool
	// heedful says that all-differents heed weights of 0 and each other as they are drawn, and that orders avoid repeats.
	heedful bool
}

// direct proposes the product measure and shuffles, plain and tilted.
func (s *study) direct() (candidates []*candidate) {
	const plainSteps, tiltedSteps = 20, 200 // for each literal
	add := func(applies bool, d design) {
		if !applies {
			return
		}
		c := &candidate{name: d.name(), build: func(m *meter.Meter) (Proposal, error) { return s.build(d, m) }}
		c.setup = plainSteps * float64(s.Problem.NumLiterals())
		for i := 0; d.tilted && i < len(s.totals); i++ {
			c.setup += tiltedSteps * float64(len(s.totals[i].Terms))
		}
		c.setup += float64(len(candidates)) * (turnSteps + c.setup)
		candidates = append(candidates, c)
	}
	first, second := s.families(s.groups())
	s.findPaths(first)
	add(true, design{groups: first})
	add(slices.ContainsFunc(first, func(g *group) bool { return g.distinct() || g.path != nil }), design{groups: first, heedful: true})
	add(len(second) > 0, design{groups: second})
	add(len(s.totals) > 0, design{groups: s.underAnyWeights(first), tilted: true})
	add(len(s.totals) > 0 && len(second) > 0, design{groups: s.underAnyWeights(second), tilted: true})
	add(len(s.underAnyWeights(first)) > 0, design{tilted: true})
	return candidates
}

func (d design) name() string {
	switch {
	case d.heedful:
		return "a shuffle that avoids clashes"
	case d.tilted && len(d.groups) > 0:
		return "a tilted shuffle"
	case d.tilted:
		return "tilted independent draws"
	case len(d.groups) > 0:
		return "a shuffle"
	}
	return "independent draws"
}

// underAnyWeights leaves out the groups that a tilt would spoil. An all-different stays, and its variables are not tilted.
func (s *study) underAnyWeights(groups []*group) []*group {
	return slices.DeleteFunc(slices.Clone(groups), func(g *group) bool {
		return !g.distinct() && (g.total == nil || !deal.FitsTable(s.Problem, *g.total))
	})
}

// dealing is a design's groups that can be drawn under some weights.
type dealing struct {
	weighted *csp.Problem
	dealers  []deal.Group
	kept     set    // the constraints that hold by construction
	grouped  []bool // by variable
}

func (s *study) deal(d design, weighted *csp.Problem, m *meter.Meter) *dealing {
	const allPatterns, fewPatterns, mostPatterns = 1 << 17, 16, 1 << 12
	out := &dealing{weighted: weighted, kept: set{}, grouped: make([]bool, weighted.NumVars())}
	usable := func(vars []int32, dealer deal.Group) bool {
		return dealer != nil && !deal.Underflows(weighted, vars, dealer)
	}
	var rows, inRows []int32
	for _, g := range d.groups {
		if d.heedful && g.distinct() {
			rows, inRows = append(rows, g.constraints...), append(inRows, g.vars...)
		} else if dealer := s.withoutRepeats(g, d, m); usable(g.vars, dealer) {
			out.dealers = append(out.dealers, dealer)
		} else if dealer := s.dealer(g, weighted, min(max(allPatterns/len(d.groups), fewPatterns), mostPatterns), m); usable(g.vars, dealer) {
			out.dealers = append(out.dealers, dealer)
		} else {
			continue
		}
		for _, c := range g.constraints {
			out.kept[c] = true
		}
		for _, v := range g.vars {
			out.grouped[v] = true
		}
	}
	if len(rows) > 0 {
		slices.Sort(rows) // neighbours in the order given share most of what crosses them
		crossing := s.constraints(func(c int32) bool { return !out.kept[c] && allDiffer(s.Problem, c) })
		dealer := deal.NewRows(s.Problem, weighted, rows, crossing, m)
		if !usable(inRows, dealer) {
			return nil
		}
		out.dealers = append(out.dealers, dealer)
	}
	return out
}

// withoutRepeats is nil unless the design heeds the group's path, and can.
func (s *study) withoutRepeats(g *group, d design, m *meter.Meter) deal.Group {
	if !d.heedful || g.path == nil {
		return nil
	}
	return deal.NewOrder(s.Problem, g.vars, g.counted, g.path, m)
}

// allDiffer says that c demands that its variables have different labels.
func allDiffer(p *csp.Problem, c int32) bool {
	if rule, whole := p.Rule(c).(*kinds.Cardinality); whole {
		return rule.Distinct
	}
	return p.Rule(c) == kinds.Crowd{T: 2} && !slices.ContainsFunc(p.Scope(c), func(lit csp.Lit) bool { return lit.Sign() == 1 })
}

// source draws the groups, and all other variables but the pivots.
func (d *dealing) source(isPivot []bool) Proposal {
	var free []int32
	for v, grouped := range d.grouped {
		if !grouped && (isPivot == nil || !isPivot[v]) {
			free = append(free, int32(v))
		}
	}
	return dealt{deal.New(d.weighted, d.dealers, free)}
}

// build returns nil if the design is of no use.
func (s *study) build(d design, m *meter.Meter) (Proposal, error) {
	tilted := &tilt.Tilted{Problem: s.Problem}
	left := s.withoutOneGroup(d)
	if d.tilted {
		var err error
		if tilted, err = s.tiltDesign(d, left, m); tilted == nil {
			return nil, err
		}
	}
	out := s.deal(left, tilted.Problem, m)
	if out == nil {
		return nil, nil
	}
	pivots := choosePivots(tilted.Problem, s.equations(out.kept.lacks), func(v int32) bool { return !out.grouped[v] })
	for v := int32(0); s.hidden && int(v) < s.Problem.NumVars(); v++ {
		// Only a hidden variable that has just one value can be left out of the count.
		if s.Problem.Role(v) == csp.Hidden && !pivots.isPivot[v] {
			return nil, nil
		}
	}
	proposal := &sifted{source: out.source(pivots.isPivot), pivots: pivots.pivots, leans: tilted.Leans, logFactor: tilted.LogMass + pivots.logMass}
	proposal.early, proposal.late = s.sieves(out.kept.lacks, pivots.isPivot, m)
	return proposal, nil
}

// equations lists the totals that are fixed, of the constraints that are chosen.
func (s *study) equations(chosen func(c int32) bool) []csp.Total {
	return slices.DeleteFunc(s.totalsOf(chosen), func(total csp.Total) bool { return total.Least != total.Most })
}

// set is some constraints.
type set map[int32]bool

func (s set) lacks(c int32) bool { return !s[c] }

func keptBy(groups []*group) set {
	kept := set{}
	for _, g := range groups {
		for _, c := range g.constraints {
			kept[c] = true
		}
	}
	return kept
}

// withoutOneGroup leaves out the group with the most ways, among those whose variables can all be pivots,
// as the last column of a table follows from the totals of its rows.
func (s *study) withoutOneGroup(d design) design {
	const mostTried = 64
	equations := s.equations(keptBy(d.groups).lacks)
	best, bestGain := -1, 0.0
	for i, g := range d.groups[:min(len(d.groups), mostTried)] {
		if g.distinct() || len(g.vars) > len(equations) {
			continue
		}
		own := make([]bool, s.Problem.NumVars())
		for _, v := range g.vars {
			own[v] = true
		}
		pivots := choosePivots(s.Problem, equations, func(v int32) bool { return own[v] })
		if gain := -pivots.logMass - g.tightness; len(pivots.pivots) == len(g.vars) && gain > bestGain {
			best, bestGain = i, gain
		}
	}
	if best >= 0 {
		d.groups = slices.Delete(slices.Clone(d.groups), best, best+1)
	}
	return d
}

// tiltDesign tilts the totals that the groups left do not keep. It learns from draws of the whole design, which has no pivots.
// It returns nil if a design with groups would be no better for it.
func (s *study) tiltDesign(whole, left design, m *meter.Meter) (*tilt.Tilted, error) {
	untouched := make([]bool, s.Problem.NumVars())
	for v := range untouched {
		untouched[v] = s.Problem.Role(int32(v)) == csp.Hidden
	}
	for _, g := range whole.groups {
		for i := 0; g.distinct() && i < len(g.vars); i++ {
			untouched[g.vars[i]] = true
		}
	}
	t, keptByWhole, keptByLeft := tilting{study: s, meter: m}, keptBy(whole.groups), keptBy(left.groups)
	var stillKept []bool
	for _, total := range s.totals {
		if c := total.Constraint; !touches(s.Problem.Scope(c), untouched) {
			t.totals, t.kept, stillKept = append(t.totals, total.Total), append(t.kept, keptByWhole[c]), append(stillKept, keptByLeft[c])
		}
	}
	t.start()
	if len(whole.groups) > 0 {
		_, _, err := t.refine(func(tilted *tilt.Tilted) (Proposal, error) { return s.deal(whole, tilted.Problem, m).source(nil), nil })
		if err != nil || t.gain() < worthTilting {
			return nil, err
		}
	}
	t.kept = stillKept
	return t.apply(), nil
}
