package audit

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// solution is one sample, with what is needed to change a few of its variables at once.
// It keeps running totals, so a change costs the variables' uses and not their constraints' widths.
type solution struct {
	problem *csp.Problem
	// swapped is the variables that may change; read has their neighbours too. Both ascend.
	swapped, read []int32
	values        []int32 // by variable
	links         []links // by variable
	bounds        []bound
	scores        []int64 // the terms' scores by value, end to end
	seen          []int32
}

// links is the constraints on a variable, and its weights.
type links struct {
	terms   []term
	unequal []int32 // variables that must have another value
	asked   []int32 // constraints of any other kind
	domain  *csp.Domain
	logProb []float64 // nil if the values weigh the same
}

// term is a variable's part in a bound. Its scores start at that offset.
type term struct{ bound, offset int32 }

// bound is a Count or a Sum with its total.
type bound struct {
	total, least, most int64
	constraint         int32
	capped             bool
}

// change gives a variable a value.
type change struct{ v, value int32 }

func newSolution(s *state, groups []group) *solution {
	p := s.problem
	x := &solution{problem: p, values: make([]int32, p.NumVars()), links: make([]links, p.NumVars()), scores: []int64{0, 1, 0}}
	swapped, read := make([]bool, p.NumVars()), make([]bool, p.NumVars())
	for _, g := range groups {
		for _, lit := range g.lits {
			swapped[lit.Var()] = true
		}
	}
	offsets := map[*int64]int32{}
	for c := range int32(p.NumConstraints()) {
		if slices.ContainsFunc(p.Scope(c), func(lit csp.Lit) bool { return swapped[lit.Var()] }) {
			x.link(c, offsets)
			for _, lit := range p.Scope(c) {
				read[lit.Var()] = true
			}
		}
	}
	logs := map[*csp.Domain][]float64{}
	for v := range int32(p.NumVars()) {
		if read[v] {
			x.read = append(x.read, v)
		}
		if !swapped[v] {
			continue
		}
		d := p.Domain(v)
		if !d.Uniform && logs[d] == nil {
			for _, prob := range d.Prob {
				logs[d] = append(logs[d], math.Log(prob))
			}
		}
		x.swapped, x.links[v].domain, x.links[v].logProb = append(x.swapped, v), d, logs[d]
	}
	return x
}

// link adds c to its variables' links. Sums share rows of scores, and offsets has those that are already copied.
func (x *solution) link(c int32, offsets map[*int64]int32) {
	rule, scope := x.problem.Rule(c), x.problem.Scope(c)
	least, most, isTotal := rangeOf(rule)
	crowd, _ := rule.(kinds.Crowd)
	sum, _ := rule.(*kinds.Sum)
	for position, lit := range scope {
		switch l := &x.links[lit.Var()]; {
		case sum != nil:
			l.terms = append(l.terms, term{int32(len(x.bounds)), x.place(sum.Scores[position], offsets, lit.Sign())})
		case isTotal: // scores starts with the rows of a literal and of its negation, overlapping
			l.terms = append(l.terms, term{int32(len(x.bounds)), lit.Sign()})
		case crowd.T == 2 && len(scope) == 2 && scope[0].Sign() == scope[1].Sign():
			l.unequal = append(l.unequal, scope[1-position].Var())
		default:
			l.asked = append(l.asked, c)
		}
	}
	if isTotal {
		capped := most != math.MaxInt64 && (sum != nil || most < int64(len(scope)))
		x.bounds = append(x.bounds, bound{least: max(least, 0), most: most, constraint: c, capped: capped})
	}
}

// place is the offset of a row of scores as a literal sees it. A row is followed by its first score, for negations.
func (x *solution) place(row []int64, offsets map[*int64]int32, sign int32) int32 {
	offset, known := offsets[&row[0]]
	if !known {
		offset = int32(len(x.scores))
		offsets[&row[0]], x.scores = offset, append(append(x.scores, row...), row[0])
	}
	return offset + sign
}

// cost is the steps that a change of v takes, and its number of uses.
func (x *solution) cost(v int32) (steps, uses int) {
	l := &x.links[v]
	for _, c := range l.asked {
		steps += len(x.problem.Scope(c))
	}
	return steps + len(l.terms) + len(l.unequal), len(l.asked) + len(l.terms) + len(l.unequal)
}

func (x *solution) load(b *block.Block, lane int) {
	for i := range x.bounds {
		x.bounds[i].total = 0
	}
	for _, v := range x.read {
		value := b.Get(v, lane)
		x.values[v] = value
		for _, t := range x.links[v].terms {
			x.bounds[t.bound].total += x.scores[t.offset+value]
		}
	}
}

// exchange appends the changes that swap two literals' values, unless those are equal or do not fit the other domain.
// Exchanging the same literals again undoes it.
func (x *solution) exchange(changes []change, a, b csp.Lit) []change {
	u, v := a.Var(), b.Var()
	var toU, toV int32
	if du, dv := x.links[u].domain, x.links[v].domain; du.Size() == 2 && dv.Size() == 2 {
		opposite := a.Sign() ^ b.Sign()
		toU, toV = x.values[v]^opposite, x.values[u]^opposite
	} else {
		toU, toV = translate(x.values[v], dv, du), translate(x.values[u], du, dv)
	}
	if toU < 0 || toV < 0 || toU == x.values[u] {
		return changes
	}
	return append(changes, change{u, toU}, change{v, toV})
}

// translate finds a value's symbol or number in another domain, or returns -1.
func translate(value int32, from, to *csp.Domain) int32 {
	switch {
	case from == to:
		return value
	case from.Symbols != nil && to.Symbols != nil:
		return int32(slices.Index(to.Symbols, from.Symbols[value]))
	case int(value) < to.Size() && to.Numbers[value] == from.Numbers[value]:
		return value
	}
	return int32(slices.Index(to.Numbers, from.Numbers[value]))
}

// try makes changes to distinct variables if they lead to a solution, and then with probability
// min(1, new weight / old weight). If they are as likely to be proposed as their undoing, the step is reversible.
func (x *solution) try(changes []change, rng *coin.Stream) {
	var logRatio float64
	for _, c := range changes {
		if logProb := x.links[c.v].logProb; logProb != nil {
			logRatio += logProb[c.value] - logProb[x.values[c.v]]
		}
	}
	if logRatio < 0 && !rng.Flip(math.Exp(logRatio)) {
		return
	}
	if x.apply(changes); slices.ContainsFunc(changes, x.breaks) {
		x.apply(changes)
	}
}

// apply makes the changes, and turns each into its undoing.
func (x *solution) apply(changes []change) {
	for i, c := range changes {
		old := x.values[c.v]
		for _, t := range x.links[c.v].terms {
			x.bounds[t.bound].total += x.scores[t.offset+c.value] - x.scores[t.offset+old]
		}
		x.values[c.v], changes[i].value = c.value, old
	}
}

// breaks says that some constraint on the changed variable fails.
func (x *solution) breaks(c change) bool {
	l, value := &x.links[c.v], x.values[c.v]
	for _, t := range l.terms {
		if b := &x.bounds[t.bound]; b.total < b.least || b.total > b.most {
			return true
		}
	}
	for _, other := range l.unequal {
		if x.values[other] == value {
			return true
		}
	}
	for _, asked := range l.asked {
		if x.seen = csp.Gather(x.seen[:0], x.problem.Scope(asked), x.values); !x.problem.Rule(asked).Holds(x.seen) {
			return true
		}
	}
	return false
}
