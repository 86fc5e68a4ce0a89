package sieve

import (
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/lanes"
	"github.com/evenly/evenly/internal/meter"
)

const (
	// narrow is the most variables of a sum that is better walked as a diagram than looked up in tables.
	narrow = 8
	// fewPositions of an all-different are compared in pairs, and fewColours of a cardinality are counted one by one.
	fewPositions, fewColours = 16, 16
)

type builder struct {
	*Sieve
	layout   block.Layout
	meter    *meter.Meter
	diagrams map[shape]*detail
	banks    banks
}

// shape is all that the diagram of a built-in kind depends on.
type shape struct{ rule, width, size int32 }

// New prepares to test some of p's constraints, and some totals. It may abort through the meter.
func New(p *csp.Problem, constraints []int32, totals []Total, m *meter.Meter) *Sieve {
	b := &builder{Sieve: &Sieve{problem: p}, layout: block.LayoutOf(p), meter: m, diagrams: map[shape]*detail{}}
	b.checks = make([]check, 0, len(constraints)+len(totals))
	for _, c := range constraints {
		m.Spend(8 + len(p.Scope(c)))
		b.add(c)
	}
	for _, total := range totals {
		b.addTotal(total, false)
	}
	for _, k := range b.banks.all {
		k.tabulate(p, m)
		b.checks = append(b.checks, check{method: banked, steps: int32(len(k.pages) + len(k.words)), detail: &detail{bank: k}})
	}
	return b.Sieve
}

func (b *builder) add(c int32) {
	p, scope := b.problem, b.problem.Scope(c)
	width, planes := int32(len(scope)), b.commonPlanes(scope)
	switch rule := p.Rule(c).(type) {
	case kinds.Count:
		if p.IsClause(c) {
			b.addOn(check{method: clause, constraint: c, steps: 1 + width/3}, scope)
		} else {
			b.addOn(check{method: count, constraint: c, steps: 8 + width, bounds: rule}, scope)
		}
		return
	case kinds.Parity:
		b.addOn(check{method: parity, constraint: c, steps: 1 + width/3}, scope)
		return
	case kinds.Crowd:
		if rule.T == width && planes > 0 {
			b.addOn(check{method: notAllEqual, constraint: c, steps: 2 + width*planes/3, planes: planes}, scope)
			return
		} else if b.addDiagram(c) {
			return
		}
	case *kinds.Cardinality:
		if b.addCardinality(c, rule, planes) {
			return
		}
	case *kinds.Sum:
		if total, _ := p.Total(c); width <= narrow && b.addDiagram(c) || b.addTotal(Total{total, c}, true) {
			return
		}
	case *csp.Diagram:
		if b.addDiagram(c) {
			return
		}
	}
	b.checks = append(b.checks, check{method: byLane, constraint: c, steps: 3 + 2*width})
}

func (b *builder) addOn(c check, scope []csp.Lit) {
	c.first = int32(len(b.lits))
	for _, lit := range scope {
		plane, _ := b.layout.Span(lit.Var())
		b.lits = append(b.lits, csp.Pos(plane)|lit&1)
	}
	c.end = int32(len(b.lits))
	b.checks = append(b.checks, c)
}

// commonPlanes is the number of planes of each variable, or 0 if they differ or one is negated.
func (b *builder) commonPlanes(scope []csp.Lit) (planes int32) {
	for _, lit := range scope {
		first, end := b.layout.Span(lit.Var())
		if lit.Sign() == 1 || planes > 0 && end-first != planes {
			return 0
		}
		planes = end - first
	}
	return planes
}

func (b *builder) addDiagram(c int32) bool {
	p, scope := b.problem, b.problem.Scope(c)
	key := shape{p.RuleID(c), int32(len(scope)), int32(p.Domain(scope[0].Var()).Size())}
	thin, known := b.diagrams[key]
	if !known {
		thin = &detail{diagram: lanes.ThinDiagram(p.Rule(c), p.ScopeDomains(nil, c))}
		b.diagrams[key] = thin
		b.meter.Spend(500 * len(scope))
	}
	if thin.diagram != nil {
		b.addOn(check{method: diagram, constraint: c, steps: int32(6*len(scope) + thin.diagram.NumEdges()/2), detail: thin}, scope)
	}
	return thin.diagram != nil
}

func (b *builder) addCardinality(c int32, rule *kinds.Cardinality, planes int32) bool {
	scope := b.problem.Scope(c)
	aligned := !slices.ContainsFunc(rule.Colours, func(row []int32) bool { return !slices.Equal(row, rule.Colours[0]) })
	switch width := int32(len(scope)); {
	case rule.Distinct && aligned && planes > 0 && width <= fewPositions:
		b.addOn(check{method: allDifferent, constraint: c, steps: width * width * (1 + planes) / 4, planes: planes}, scope)
	case !rule.Distinct && len(rule.Most) <= fewColours:
		for _, total := range b.problem.ColourTotals(c) {
			b.addTotal(Total{total, c}, false)
		}
	default:
		return false
	}
	return true
}

// addTotal counts where the scores are 0 and 1, and otherwise looks them up, unless it may decline and the tables are full.
func (b *builder) addTotal(total Total, mayDecline bool) bool {
	b.meter.Spend(4 * len(total.Terms))
	width := int64(len(total.Terms))
	c := check{constraint: total.Constraint, bounds: kinds.Count{Min: int32(min(max(total.Least, 0), width+1)), Max: int32(min(max(total.Most, -1), width))}}
	var all []marked
	var scope []csp.Lit
	for _, term := range total.Terms {
		m, ok := mark(term)
		if !ok {
			return b.banks.add(total, &b.layout, mayDecline)
		}
		if all = append(all, m); len(term.Scores) == 2 {
			scope = append(scope, csp.Pos(term.Var)|csp.Lit(term.Scores[0]))
		}
	}
	if len(scope) == len(all) {
		c.method, c.steps = count, int32(8+width)
		b.addOn(c, scope)
	} else {
		c.method, c.steps, c.detail = indicators, int32(8+2*width), &detail{marked: all}
		b.checks = append(b.checks, c)
	}
	return true
}

// mark says whether a term scores 1 for just one value or for all but one, and 0 for the others.
func mark(term csp.Term) (m marked, ok bool) {
	ones := 0
	for _, score := range term.Scores {
		if score > 1 {
			return m, false
		}
		ones += int(score)
	}
	if ones == 1 {
		return marked{v: term.Var, value: int32(slices.Index(term.Scores, 1))}, true
	}
	return marked{term.Var, int32(slices.Index(term.Scores, 0)), ^uint64(0)}, ones == len(term.Scores)-1
}
