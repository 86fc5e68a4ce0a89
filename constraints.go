package evenly

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/expr"
)

// state ends one of the user's constraints, and keeps the error in adding it.
func (p *Problem) state(method string, err error) {
	if number := p.csp.EndStatement(0); err != nil {
		p.fail(usage("constraint %d (%s): %w", number, method, err))
	}
}

// Clause demands that some literal is true.
func (p *Problem) Clause(lits ...Lit) { p.state("Clause", p.count(lits, 1, math.MaxInt)) }

// AtLeast demands that at least that many of the literals are true. One counts as often as it is listed.
func (p *Problem) AtLeast(least int, lits ...Lit) {
	p.state("AtLeast", p.count(lits, least, math.MaxInt))
}

// AtMost demands that at most that many of the literals are true.
func (p *Problem) AtMost(most int, lits ...Lit) { p.state("AtMost", p.count(lits, 0, most)) }

// Between demands that from least to most of the literals are true, both included.
func (p *Problem) Between(least, most int, lits ...Lit) {
	p.state("Between", p.count(lits, least, most))
}

func (p *Problem) count(lits []Lit, least, most int) error {
	if scope, twoValued, err := p.scope(lits); err != nil {
		return err
	} else if twoValued {
		return p.csp.AddCount(scope, least, most)
	}
	terms := make([]Term, len(lits))
	for i, lit := range lits {
		terms[i] = lit.Times(1)
	}
	return p.linear(terms, least, most)
}

// scope translates literals, if each of them picks one of its variable's two values.
func (p *Problem) scope(lits []Lit) (scope []csp.Lit, twoValued bool, err error) {
	scope = make([]csp.Lit, len(lits))
	var truths []bool
	for i, lit := range lits {
		if lit, err = p.narrowed(lit); err != nil {
			return nil, false, err
		}
		if truths, err = lit.truths(truths[:0], &p.csp.Variables); err != nil || len(truths) != 2 || truths[0] == truths[1] {
			return nil, false, err
		}
		if scope[i] = csp.Pos(lit.variable.index); truths[0] {
			scope[i] = scope[i].Not()
		}
	}
	return scope, true, nil
}

// Xor demands that an odd number of the literals are true. Each must pick one of its variable's two values.
// The local lemma engines do not take it.
func (p *Problem) Xor(lits ...Lit) {
	scope, twoValued, err := p.scope(lits)
	if twoValued {
		p.csp.AddParity(scope)
	} else if err == nil {
		err = usage("each literal must pick one of its variable's two values")
	}
	p.state("Xor", err)
}

// Term is a term of a [Problem.Linear] constraint. [Var.Times] and [Lit.Times] make one.
type Term struct {
	lit         Lit
	ofValue     bool // the variable's value counts, not the literal's truth
	coefficient int
}

// Times is the variable's value times a coefficient.
func (v Var) Times(coefficient int) Term { return Term{Lit{variable: v}, true, coefficient} }

// Times is the coefficient where the literal is true, and 0 where it is false.
func (l Lit) Times(coefficient int) Term { return Term{l, false, coefficient} }

// Linear demands that the terms add up to between least and most, both included.
// For no bound on one side, give math.MinInt or math.MaxInt.
func (p *Problem) Linear(least, most int, terms ...Term) {
	p.state("Linear", p.linear(terms, least, most))
}

func (p *Problem) linear(terms []Term, least, most int) error {
	if slices.ContainsFunc(terms, func(term Term) bool { return p.isWide(term.lit.variable) }) {
		return p.wideLinear(terms, least, most)
	}
	scored := make([]csp.Term, len(terms))
	for i, term := range terms {
		scores, err := p.scores(term)
		if err != nil {
			return err
		}
		scored[i] = csp.Term{Var: term.lit.variable.index, Scores: scores}
	}
	return p.csp.AddSum(scored, int64(least), int64(most))
}

// scores is what a term adds for each value of its variable.
func (p *Problem) scores(term Term) ([]int64, error) {
	v := term.lit.variable
	if err := p.owns(v); err != nil {
		return nil, err
	}
	scores := make([]int64, v.domain().Size())
	if term.ofValue {
		for value, number := range v.domain().Numbers {
			if math.Abs(float64(number)*float64(term.coefficient)) > csp.MaxScore {
				return nil, fmt.Errorf("%d times variable %s is too large", term.coefficient, v)
			}
			scores[value] = int64(number) * int64(term.coefficient)
		}
		return scores, nil
	}
	truths, err := term.lit.truths(nil, &p.csp.Variables)
	for value, truth := range truths {
		if truth {
			scores[value] = int64(term.coefficient)
		}
	}
	return scores, err
}

// NotAllEqual demands that the variables do not all have one value.
// Here and in FewerAlike and AllDifferent, values are equal if their labels are.
func (p *Problem) NotAllEqual(vars ...Var) {
	p.stateOn("NotAllEqual", vars, func(scope []int32) error { return p.csp.AddCrowd(scope, len(scope)) })
}

// FewerAlike demands that fewer than t of the variables have any one value: no t vertices of one colour.
func (p *Problem) FewerAlike(t int, vars ...Var) {
	p.stateOn("FewerAlike", vars, func(scope []int32) error { return p.csp.AddCrowd(scope, t) })
}

// AllDifferent demands that no two of the variables have one value.
func (p *Problem) AllDifferent(vars ...Var) {
	if !slices.ContainsFunc(vars, p.isWide) {
		p.stateOn("AllDifferent", vars, p.csp.AddAllDifferent)
		return
	}
	scope, err := p.indices(vars)
	if err == nil {
		err = p.compile(func(c *expr.Compiler) {
			var items []*expr.Expr
			for _, v := range scope {
				items = append(items, c.Variable(v))
			}
			c.PostAllDifferent(items, nil)
		})
	}
	p.state("AllDifferent", err)
}

func (p *Problem) stateOn(method string, vars []Var, add func(scope []int32) error) {
	scope, err := p.indices(vars)
	if at := slices.IndexFunc(vars, p.isWide); at >= 0 {
		err = tooWide(vars[at])
	} else if err == nil {
		err = add(scope)
	}
	p.state(method, err)
}

// Any matches every value in a tuple.
const Any = math.MinInt

// Allow demands that the variables' values match one of the tuples.
func (p *Problem) Allow(vars []Var, tuples ...[]int) {
	p.stateOn("Allow", vars, func(scope []int32) error { return p.table(scope, tuples, true) })
}

// Forbid demands that the variables' values match none of the tuples.
func (p *Problem) Forbid(vars []Var, tuples ...[]int) {
	p.stateOn("Forbid", vars, func(scope []int32) error { return p.table(scope, tuples, false) })
}

func (p *Problem) table(scope []int32, tuples [][]int, allowed bool) (err error) {
	rows := make([][]int32, len(tuples))
	for i, tuple := range tuples {
		if len(tuple) != len(scope) {
			return fmt.Errorf("tuple %d has %d values for %d variables", i+1, len(tuple), len(scope))
		}
		rows[i] = csp.NoPins(len(scope))
		for position, value := range tuple {
			if value == Any {
				continue
			}
			if rows[i][position], err = indexOf(&p.csp.Variables, scope[position], value); err != nil {
				return fmt.Errorf("tuple %d: %w", i+1, err)
			}
		}
	}
	return p.csp.AddTable(scope, rows, allowed)
}

// Rule is a kind of constraint of your own. Its functions see the variables' values in the order given to
// [Problem.Require]; pinned says which of them are chosen so far. The others are free, and their entries mean nothing.
// They are called from many goroutines, must give the same answer to the same question, and must not keep their arguments.
// If one panics, or is caught giving an impossible answer, the call that needed it returns an [ErrUsage] that names the rule.
//
// There are three ways to fill it in:
//   - Holds alone, which is exact. On at most 65,536 tuples it is tabulated, and suits every engine.
//     On more, the [Reject] engine tests trials against it, so it should hold in at least one trial of a million or so.
//   - Holds, Violation and DrawViolating, on any number. It is exact in every engine.
//   - Holds and Satisfied: a black box. It goes to the recursive engine, within [Options.TotalVariation],
//     unless it is small enough to tabulate.
type Rule struct {
	// Name is what messages call the rule.
	Name string
	// Holds says whether these values satisfy the rule.
	Holds func(values []int) bool
	// Violation is the probability that the rule fails when the free values are drawn independently, by their weights.
	// It may be 0 only if the rule cannot fail.
	Violation func(values []int, pinned []bool) float64
	// DrawViolating fills in the free values, drawn in that way given that the rule fails. It takes all its randomness from rng.
	DrawViolating func(values []int, pinned []bool, rng *rand.Rand)
	// Satisfied says that the rule holds however the free values are filled in.
	Satisfied func(values []int, pinned []bool) bool
}

// Require demands that a rule holds on some distinct variables. Constraints that are given the same pointer
// share their preparation, so make each rule once, and do not change it afterwards.
func (p *Problem) Require(rule *Rule, vars ...Var) {
	p.stateOn("Require", vars, func(scope []int32) error {
		if rule == nil {
			return usage("the rule is nil")
		}
		p.csp.NameStatement(rule.Name)
		if p.weightsFinal == nil {
			p.weightsFinal = map[int32]bool{}
		}
		for i := 0; rule.Violation != nil && i < len(scope); i++ {
			p.weightsFinal[scope[i]] = true
		}
		return p.csp.AddUser(scope, (*kinds.UserRule)(rule))
	})
}
