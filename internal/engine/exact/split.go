package exact

import (
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine/exact/direct"
	"github.com/evenly/evenly/internal/meter"
)

// A sum on variables with many values has a vast diagram, but on their bits a small one: lo < hi on 16 bits has 100 nodes.
// Each variable that is split gives way to the bits of its value's index, the lowest first, so both problems have the same planes in a block.

const (
	leastSplit = 32 // values
	// A sum with more than vastCases in its two largest variables, or more than vastTotal totals, is worth splitting.
	vastCases, vastTotal = 1 << 22, 1 << 12
	// otherEdges bounds the diagram of any other constraint on a variable that is split.
	otherEdges = 1 << 20
)

// splitter writes a problem in bits.
type splitter struct {
	from, to *csp.Problem
	meter    *meter.Meter
	isSplit  []bool
	first    []int32 // by variable, where it is in the new problem
}

// inBits is a way to compile p if some sum would gain by being split, and otherwise empty.
func inBits(p *csp.Problem, options Options) []entrant {
	var isSplit []bool
	for c := int32(0); !p.OnlyClauses() && int(c) < p.NumConstraints(); c++ {
		if sum, isSum := p.Rule(c).(*kinds.Sum); isSum && isVast(sum) {
			isSplit = append(isSplit, make([]bool, p.NumVars()-len(isSplit))...)
			for _, v := range p.Vars(c) {
				isSplit[v] = isSplit[v] || splittable(p.Domain(v))
			}
		}
	}
	if !slices.Contains(isSplit, true) {
		return nil
	}
	return []entrant{{standing: standing{bound: math.Inf(1)}, compile: func(m *meter.Meter, news *standing) *result {
		s := &splitter{from: p, to: new(csp.Problem), meter: m, isSplit: isSplit}
		if !s.run() {
			abort.With(direct.ErrTooWide)
		}
		options.Progress, options.news = news.setFraction, nil
		return race(entrants(s.to, options, m), options, m)
	}}}
}

// run says whether every constraint could be written in bits.
func (s *splitter) run() bool {
	for v := range int32(s.from.NumVars()) {
		if !s.addVariable(v) {
			return false
		}
	}
	for c := range int32(s.from.NumConstraints()) {
		if !s.addConstraint(c) {
			return false
		}
	}
	return true
}

func isVast(sum *kinds.Sum) bool {
	largest, second, total := 0, 0, int64(0)
	for _, scores := range sum.Scores {
		largest, second, total = max(largest, len(scores)), max(second, min(largest, len(scores))), total+slices.Max(scores)
	}
	return largest >= leastSplit && (largest*second > vastCases || total > vastTotal)
}

// splittable says that a domain is large, and that each value weighs 1 or 0.
func splittable(d *csp.Domain) bool {
	one := big.NewRat(1, 1)
	return d.Size() >= leastSplit && !slices.ContainsFunc(d.Weights, func(weight *big.Rat) bool { return weight.Sign() != 0 && weight.Cmp(one) != 0 })
}

func (s *splitter) addVariable(v int32) bool {
	d := s.from.Domain(v)
	if s.first = append(s.first, int32(s.to.NumVars())); !s.isSplit[v] {
		s.to.SetRole(s.to.AddVar(d), s.from.Role(v))
		return true
	}
	for range d.Bits() {
		s.to.SetRole(s.to.AddBooleans(1), s.from.Role(v))
	}
	if d.Uniform && d.Size() == 1<<d.Bits() {
		return true
	}
	allowed, err := rules.Unfold([]*csp.Domain{d}, 0, func(_, _ int, value int32) (int, rules.Node) {
		return 0, rules.Verdict(d.Prob[value] > 0)
	}, otherEdges)
	if err == nil && allowed.Root == rules.Holds { // indices past the last must be ruled out all the same
		allowed = &csp.Diagram{Sizes: allowed.Sizes, Next: [][]rules.Node{slices.Repeat([]rules.Node{rules.Holds}, d.Size())}}
	}
	return err == nil && s.addDiagram(allowed, []csp.Lit{csp.Pos(v)})
}

func (s *splitter) addConstraint(c int32) bool {
	scope := s.from.Scope(c)
	s.meter.Spend(len(scope))
	if !slices.ContainsFunc(scope, func(lit csp.Lit) bool { return s.isSplit[lit.Var()] }) {
		moved := make([]csp.Lit, len(scope))
		for position, lit := range scope {
			moved[position] = csp.Pos(s.first[lit.Var()]) | lit&1
		}
		s.to.Add(s.from.Rule(c), moved)
		return true
	}
	if total, isSum := s.from.Total(c); isSum && s.addSum(total) {
		return true
	}
	diagram, err := s.from.Rule(c).Diagram(s.from.DomainsOf(s.from.Vars(c)), otherEdges)
	return err == nil && s.addDiagram(diagram, scope)
}

// addSum says whether each variable that is split has scores in a line.
func (s *splitter) addSum(total csp.Total) bool {
	var terms []csp.Term
	top, most := int64(0), total.Most
	for _, term := range total.Terms {
		top += slices.Max(term.Scores)
	}
	// With only a lower bound, scores that reach it have been cut down to it.
	ceiling := int64(csp.MaxScore)
	if most == top {
		ceiling, most = total.Least, 2*csp.MaxScore
	}
	for _, term := range total.Terms {
		first := s.first[term.Var]
		if s.meter.Spend(len(term.Scores)); !s.isSplit[term.Var] {
			terms = append(terms, csp.Term{Var: first, Scores: term.Scores})
			continue
		}
		d := s.from.Domain(term.Var)
		start, slope, ok := line(term.Scores, d.Prob, ceiling)
		if !ok {
			return false
		}
		for bit := range d.Bits() {
			terms = append(terms, csp.Term{Var: first + int32(bit), Scores: []int64{start, start + slope<<bit}})
			start = 0
		}
	}
	return s.to.AddSum(terms, total.Least, most) == nil
}

// line finds a line through the scores of the values that have weight, which may rise above those that reach the ceiling.
func line(scores []int64, probs []float64, ceiling int64) (start, slope int64, ok bool) {
	const steepest = 1 << 42
	var below []int64
	for value, score := range scores {
		if probs[value] > 0 && score < ceiling && len(below) < 2 {
			below = append(below, int64(value))
		}
	}
	if len(below) < 2 {
		return 0, 0, false
	}
	if slope = (scores[below[1]] - scores[below[0]]) / (below[1] - below[0]); max(slope, -slope) > steepest {
		return 0, 0, false
	}
	start = scores[below[0]] - slope*below[0]
	for value, score := range scores {
		if probs[value] > 0 && min(start+slope*int64(value), ceiling) != min(score, ceiling) {
			return 0, 0, false
		}
	}
	return start, slope, true
}

// addDiagram reads each variable that is split from its highest bit down.
func (s *splitter) addDiagram(d *csp.Diagram, scope []csp.Lit) bool {
	type place struct {
		position int
		last     bool
	}
	type state struct {
		node  rules.Node
		value int32
	}
	var vars []int32
	var places []place
	for position, lit := range scope {
		bits := int32(1)
		if s.isSplit[lit.Var()] {
			bits = int32(s.from.Domain(lit.Var()).Bits())
		}
		for bit := bits - 1; bit >= 0; bit-- {
			vars, places = append(vars, s.first[lit.Var()]+bit), append(places, place{position, bit == 0})
		}
	}
	inBits, err := rules.Unfold(s.to.DomainsOf(vars), state{node: d.Root}, func(at int, now state, digit int32) (state, rules.Node) {
		position := places[at].position
		s.meter.Spend(8)
		switch now.value = 2*now.value + digit; {
		case now.node < 0:
			return now, now.node
		case !places[at].last:
			return now, rules.Undecided
		case int(now.value) >= d.Sizes[position]:
			return now, rules.Fails
		}
		if now = (state{node: d.Edges(position, now.node)[now.value^scope[position].Sign()]}); now.node < 0 {
			return now, now.node
		}
		return now, rules.Undecided
	}, 4*otherEdges)
	return err == nil && s.to.AddDiagram(vars, inBits) == nil
}
