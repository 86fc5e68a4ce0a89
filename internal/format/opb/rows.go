package opb

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// arrow is how a constraint is tied to the literals before it.
type arrow uint8

const (
	forward  arrow = 1 << iota // if they are all true, it holds
	backward                   // if it holds, the one literal is true
)

// row is a constraint in whole numbers. Its literals end where the next row's begin.
type row struct {
	end int
	band
	line    int
	label   string
	arrow   arrow
	guarded int32 // how many of the literals stand before the arrow
}

// band is the totals from least to most, or else all those outside.
type band struct {
	least, most int64
	outside     bool
}

// builder adds rows to a problem.
type builder struct {
	problem *csp.Problem

	// The present row's sum, and the range of its totals.
	lits         []csp.Lit
	coefficients []int64
	low, high    int64

	terms  []csp.Term
	scores []int64
}

func (b *builder) add(r row, lits []csp.Lit, coefficients []int64) error {
	for _, lit := range lits { // A row that always holds may add nothing.
		b.problem.Mention(lit.Var())
	}
	guards := slices.Clip(lits[:r.guarded])
	b.lits, b.coefficients, b.low, b.high = lits[r.guarded:], coefficients[r.guarded:], 0, 0
	if r.arrow == 0 && !r.outside {
		return b.addSum(nil, 0, r.least, r.most)
	}
	for _, coefficient := range b.coefficients {
		b.low, b.high = b.low+min(coefficient, 0), b.high+max(coefficient, 0)
		if err := limit.Check("units in the terms of one sum", b.high-b.low, csp.MaxScore); err != nil {
			return err
		}
	}
	r.least, r.most = min(max(r.least, b.low), b.high+1), max(min(r.most, b.high), b.low-1)
	if r.arrow != backward {
		if err := b.imply(guards, r.band); err != nil {
			return err
		}
	}
	if r.arrow&backward != 0 {
		return b.imply([]csp.Lit{guards[0].Not()}, band{r.least, r.most, !r.outside})
	}
	return nil
}

// imply demands that the total is in the band if all the guards are true.
func (b *builder) imply(guards []csp.Lit, in band) error {
	switch {
	case !in.outside:
		return b.implyBetween(guards, in.least, in.most)
	case in.least > in.most:
		return nil
	case in.least == b.low:
		return b.implyBetween(guards, in.most+1, b.high)
	case in.most == b.high:
		return b.implyBetween(guards, b.low, in.least-1)
	}
	if vars, diagram := b.gapDiagram(guards, in); diagram != nil {
		return b.problem.AddDiagram(vars, diagram)
	}
	// The helper is true just when the total is above the gap, so it adds no solutions.
	above := csp.Pos(b.problem.AddBooleans(1))
	b.problem.SetRole(above.Var(), csp.Helper)
	if err := b.implyBetween([]csp.Lit{above}, in.most+1, b.high); err != nil {
		return err
	}
	if err := b.implyBetween([]csp.Lit{above.Not()}, b.low, in.most); err != nil {
		return err
	}
	return b.implyBetween(append(guards, above.Not()), b.low, in.least-1)
}

// implyBetween lets each false guard make up the most that the total can fall short by, or go over by.
func (b *builder) implyBetween(guards []csp.Lit, least, most int64) error {
	if least > b.low {
		if err := b.addSum(guards, least-b.low, least, math.MaxInt64); err != nil {
			return err
		}
	}
	if most < b.high {
		return b.addSum(guards, most-b.high, math.MinInt64, most)
	}
	return nil
}

// addSum adds the present sum, in which each false guard scores slack.
func (b *builder) addSum(guards []csp.Lit, slack, least, most int64) error {
	b.terms, b.scores = b.terms[:0], append(b.scores[:0], make([]int64, 2*(len(b.lits)+len(guards)))...)
	term := func(lit csp.Lit, score int64) {
		pair := b.scores[2*len(b.terms):][:2]
		pair[1-lit.Sign()] = score
		b.terms = append(b.terms, csp.Term{Var: lit.Var(), Scores: pair})
	}
	for i, lit := range b.lits {
		term(lit, b.coefficients[i])
	}
	for _, guard := range guards {
		term(guard.Not(), slack)
	}
	return b.problem.AddSum(b.terms, least, most)
}

// gapDiagram says that a guard is false or the total misses the gap, with no helper, which would shut out the
// local lemma engines. It is nil if it would be large, or have a variable twice.
func (b *builder) gapDiagram(guards []csp.Lit, gap band) ([]int32, *csp.Diagram) {
	const mostEdges = 1 << 16
	lits := slices.Concat(guards, b.lits)
	if csp.RepeatsVariable(lits) {
		return nil, nil
	}
	vars := make([]int32, len(lits))
	low, high := make([]int64, len(lits)+1), make([]int64, len(lits)+1) // of the terms from each position on
	for i, lit := range slices.Backward(lits) {
		if vars[i] = lit.Var(); i >= len(guards) {
			coefficient := b.coefficients[i-len(guards)]
			low[i], high[i] = low[i+1]+min(coefficient, 0), high[i+1]+max(coefficient, 0)
		}
	}
	diagram, err := rules.Unfold(b.problem.DomainsOf(vars), 0, func(i int, total int64, value int32) (int64, rules.Node) {
		truth := int64(value ^ lits[i].Sign())
		if i < len(guards) && truth == 0 {
			return 0, rules.Holds
		} else if i < len(guards) {
			return 0, rules.Undecided
		}
		switch total += truth * b.coefficients[i-len(guards)]; {
		case total+low[i+1] > gap.most || total+high[i+1] < gap.least:
			return 0, rules.Holds
		case total+low[i+1] >= gap.least && total+high[i+1] <= gap.most:
			return 0, rules.Fails
		}
		return total, rules.Undecided
	}, mostEdges)
	if err != nil {
		return nil, nil
	}
	return vars, diagram
}
