package expr

import (
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// form is a constant plus multiples, of any size, of atoms that have one narrow variable each. It is immutable.
type form struct {
	constant *big.Int
	terms    []multiple
}

type multiple struct {
	factor *big.Int
	atom   *Expr
}

func constantForm(value *big.Int) form { return form{constant: value} }

func atomForm(atom *Expr) form {
	if atom.op == opConstant {
		return constantForm(big.NewInt(atom.low))
	}
	return form{new(big.Int), []multiple{{big.NewInt(1), atom}}}
}

func sumOfForms(forms ...form) form {
	sum := constantForm(new(big.Int))
	for _, f := range forms {
		sum.constant, sum.terms = plus(sum.constant, f.constant), append(sum.terms, f.terms...)
	}
	return sum
}

func (f form) times(factor *big.Int) form {
	scaled := constantForm(multiplied(f.constant, factor))
	for i := 0; i < len(f.terms) && factor.Sign() != 0; i++ {
		scaled.terms = append(scaled.terms, multiple{multiplied(f.terms[i].factor, factor), f.terms[i].atom})
	}
	return scaled
}

func (f form) negated() form     { return f.times(big.NewInt(-1)) }
func (f form) minus(g form) form { return sumOfForms(f, g.negated()) }

func (f form) bounds() csp.Interval {
	low, high := f.constant, f.constant
	for _, term := range f.terms {
		own := hull(multiplied(term.factor, big.NewInt(term.atom.low)), multiplied(term.factor, big.NewInt(term.atom.high)))
		low, high = plus(low, own.Low), plus(high, own.High)
	}
	return csp.Interval{Low: low, High: high}
}

// tally is a form as a score for each value of each variable. A variable's least score is 0.
type tally struct {
	constant *big.Int
	vars     []int32
	scores   [][]*big.Int
}

func (c *Compiler) tallyOf(f form) tally {
	t, placeOf, cells := tally{constant: f.constant}, map[int32]int{}, int64(0)
	var at, part big.Int
	for _, term := range f.terms {
		v := term.atom.first
		numbers := c.Problem.Domain(v).Numbers
		if _, known := placeOf[v]; !known {
			placeOf[v], t.vars = len(t.vars), append(t.vars, v)
			scores, pointers := make([]big.Int, len(numbers)), make([]*big.Int, len(numbers))
			for value := range scores {
				pointers[value] = &scores[value]
			}
			t.scores = append(t.scores, pointers)
		}
		cells += int64(len(numbers))
		check(limit.Check("values in one sum on wide variables", cells, limit.ListItems))
		for value, score := range t.scores[placeOf[v]] {
			c.Spend(10 + term.atom.size)
			score.Add(score, part.Mul(term.factor, at.SetInt64(term.atom.at(int64(numbers[value])))))
		}
	}
	for _, scores := range t.scores {
		least := new(big.Int).Set(hull(scores...).Low)
		for _, score := range scores {
			score.Sub(score, least)
		}
		t.constant = plus(t.constant, least)
	}
	return t
}

// spread is the most that the scores add to the constant.
func (t tally) spread() *big.Int {
	sum := new(big.Int)
	for _, scores := range t.scores {
		sum.Add(sum, hull(scores...).High)
	}
	return sum
}

// terms is a part of each score, which must be small.
func (t tally) terms(part func(*big.Int) *big.Int) (terms []csp.Term) {
	for i, scores := range t.scores {
		term := csp.Term{Var: t.vars[i]}
		for _, score := range scores {
			term.Scores = append(term.Scores, part(score).Int64())
		}
		terms = append(terms, term)
	}
	return terms
}

func whole(score *big.Int) *big.Int { return score }

const (
	// sumBits is the most bits of a spread that one sum takes, with room for a helper that outweighs it.
	sumBits = 58
	// carryBits is the low bits that are added apart where there are more.
	carryBits = 32
)

// narrowed has a spread of at most sumBits, and is negative just where t is. It adds up the low bits apart, with a helper for the carry.
func (c *Compiler) narrowed(t tally) tally {
	for unit := powerOfTwo(carryBits); t.spread().BitLen() > sumBits; {
		lowBits := func(score *big.Int) *big.Int { return new(big.Int).Mod(score, unit) }
		low, start := t.terms(lowBits), lowBits(t.constant).Int64()
		most := start
		for _, term := range low {
			most += slices.Max(term.Scores)
		}
		high := tally{constant: new(big.Int).Rsh(t.constant, carryBits), vars: slices.Clone(t.vars)}
		for _, scores := range t.scores {
			high.scores = append(high.scores, nil)
			for _, score := range scores {
				high.scores[len(high.scores)-1] = append(high.scores[len(high.scores)-1], new(big.Int).Rsh(score, carryBits))
			}
		}
		if carries := numbersBetween(0, most>>carryBits); len(carries) > 1 {
			taken, given := csp.Term{Var: c.newHelper(carries).first}, []*big.Int(nil)
			for _, carry := range carries {
				taken.Scores, given = append(taken.Scores, -int64(carry)<<carryBits), append(given, big.NewInt(int64(carry)))
			}
			check(c.Problem.AddSum(append(low, taken), -start, unit.Int64()-1-start))
			high.vars, high.scores = append(high.vars, taken.Var), append(high.scores, given)
		}
		t = high
	}
	return t
}

// verdict says whether a tally is at least 0, if its bounds tell.
func (t tally) verdict() (holds, known bool) {
	return t.constant.Sign() >= 0, t.constant.Sign() >= 0 || plus(t.constant, t.spread()).Sign() < 0
}

// postBetween demands that a form is between two bounds, of which either may be nil.
func (c *Compiler) postBetween(f form, low, high *big.Int) {
	if low != nil && high != nil && f.bounds().Size().BitLen() <= sumBits {
		t := c.tallyOf(f)
		clipped := func(bound *big.Int) int64 {
			return hull(hull(minus(bound, t.constant), big.NewInt(Largest)).Low, big.NewInt(-Largest)).High.Int64()
		}
		check(c.Problem.AddSum(t.terms(whole), clipped(low), clipped(high)))
		return
	}
	for _, side := range sides(f, low, high) {
		t := c.tallyOf(side)
		if _, known := t.verdict(); !known {
			t = c.narrowed(t)
		}
		if holds, known := t.verdict(); !known {
			check(c.Problem.AddSum(t.terms(whole), -t.constant.Int64(), Largest))
		} else if !holds {
			c.post(Constant(0))
		}
	}
}

// postBetweenUnless is postBetween where the excuse, a truth value of one variable, is false. It needs no helper to say whether the form is.
func (c *Compiler) postBetweenUnless(excuse *Expr, f form, low, high *big.Int) {
	if excuse.is(0) {
		c.postBetween(f, low, high)
		return
	}
	for _, side := range sides(f, low, high) {
		slack := hull(opposite(side.bounds().Low), new(big.Int)).High
		c.postBetween(sumOfForms(side, atomForm(excuse).times(slack)), new(big.Int), nil)
	}
}

// sides lists the forms that are at least 0 where f is between the bounds.
func sides(f form, low, high *big.Int) (all []form) {
	if low != nil {
		all = append(all, f.minus(constantForm(low)))
	}
	if high != nil {
		all = append(all, constantForm(high).minus(f))
	}
	return all
}

// nonNegative is a truth value, of at most one Boolean variable, that says whether a form is at least 0.
func (c *Compiler) nonNegative(f form) *Expr {
	t := c.tallyOf(f)
	if _, known := t.verdict(); !known {
		t = c.narrowed(t)
	}
	if holds, known := t.verdict(); known && holds {
		return Constant(1)
	} else if known {
		return Constant(0)
	}
	helper, needed, spread := c.newHelper([]int{0, 1}), -t.constant.Int64(), t.spread().Int64()
	check(c.Problem.AddSum(append(t.terms(whole), csp.Term{Var: helper.first, Scores: []int64{needed, 0}}), needed, Largest))
	check(c.Problem.AddSum(append(t.terms(whole), csp.Term{Var: helper.first, Scores: []int64{0, -spread}}), -Largest, needed-1))
	return helper
}

// hasResidue is a helper that says whether a form's residue is between two bounds. Its diagram has a state for each residue,
// and reads the heaviest digits first, as a sum does.
func (c *Compiler) hasResidue(f form, modulus, from, to int64) *Expr {
	weight := func(term multiple) *big.Int { return new(big.Int).Abs(term.factor) }
	f.terms = slices.SortedStableFunc(slices.Values(f.terms), func(a, b multiple) int { return weight(b).Cmp(weight(a)) })
	t, helper := c.tallyOf(f), c.newHelper([]int{0, 1})
	reduce := func(score *big.Int) *big.Int { return new(big.Int).Mod(score, big.NewInt(modulus)) }
	terms, vars := t.terms(reduce), append(t.vars, helper.first)
	diagram, err := rules.Unfold(c.Problem.DomainsOf(vars), reduce(t.constant).Int64(), func(position int, residue int64, value int32) (int64, rules.Node) {
		if c.Spend(1); position == len(terms) {
			return 0, rules.Verdict((from <= residue && residue <= to) == (value == 1))
		}
		return (residue + terms[position].Scores[value]) % modulus, rules.Undecided
	}, limit.DiagramEdges)
	check(err)
	check(c.Problem.AddDiagram(vars, c.SharedDiagram(diagram)))
	return helper
}
