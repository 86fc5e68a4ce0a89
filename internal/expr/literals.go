package expr

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/limit"
)

// comparison takes apart a truth value that bounds a sum, if each term has one variable or is itself a truth value.
func comparison(e *Expr) (terms []summand, constant int64, ok bool) {
	if e.op != opWithin || e.args[0].op != opAdd {
		return nil, 0, false
	}
	for _, term := range summands(nil, e.args[0], 1) {
		switch {
		case term.atom.op == opConstant:
			constant = bounded(constant + times(term.factor, term.atom.low))
		case term.atom.unary() || term.atom.boolean():
			terms = append(terms, term)
		default:
			return nil, 0, false
		}
	}
	return terms, constant, true
}

// isLong says that e is a comparison that is better kept as a sum than spelt as clauses.
func isLong(e *Expr) bool {
	terms, _, ok := comparison(e)
	return ok && len(terms) > 2
}

// isVast says that e is a long comparison whose total has too many values for a helper.
func isVast(e *Expr) bool { return isLong(e) && e.args[0].high-e.args[0].low >= limit.DomainSize }

// postVast posts a disjunction that has a vast comparison, which stays a sum.
func (c *Compiler) postVast(e *Expr) bool {
	parts, all := connective(e)
	at := slices.IndexFunc(parts, isVast)
	if all || at < 0 {
		return false
	}
	c.postUnless(c.flatten(or(slices.Concat(parts[:at], parts[at+1:])...)), c.onLiterals(parts[at]))
	return true
}

// postComparison posts a long comparison, alone or as one side of a disjunction, and any other arithmetic that stands alone.
func (c *Compiler) postComparison(e *Expr) bool {
	parts, _ := connective(e)
	switch at := slices.IndexFunc(parts, isLong); {
	case at >= 0:
		c.postUnless(c.literal(or(slices.Concat(parts[:at], parts[at+1:])...)), c.onLiterals(parts[at]))
	case isLong(e):
		c.post(c.onLiterals(e))
	case parts == nil && e.op == opWithin && negation(e) == nil:
		if _, _, short := comparison(e); short {
			return false
		}
		c.post(e)
	default:
		return false
	}
	return true
}

// postUnless posts a comparison of terms that have one variable each, with enough slack to hold whenever the excuse does.
func (c *Compiler) postUnless(excuse, e *Expr) {
	if e.op != opWithin {
		c.post(or(excuse, e))
		return
	}
	total := e.args[0]
	c.post(within(add(total, mul(excuse, Constant(e.from-total.low))), e.from, Largest))
	c.post(within(add(total, mul(excuse, Constant(e.to-total.high))), -Largest, e.to))
}

// onLiterals is a truth value with a literal in place of each truth value that it is made of.
func (c *Compiler) onLiterals(e *Expr) *Expr {
	if negated := negation(e); negated != nil {
		return not(c.onLiterals(negated))
	} else if isGate(e) {
		return e.mapArgs(c.literal)
	}
	terms, constant, ok := comparison(e)
	if !ok {
		return e
	}
	addends := []*Expr{Constant(constant)}
	for _, term := range terms {
		if !term.atom.unary() {
			term.atom = c.literal(term.atom)
		}
		addends = append(addends, mul(term.atom, Constant(term.factor)))
	}
	return within(add(addends...), e.from, e.to)
}

// literal is a truth value as a function of one Boolean variable. Unlike flatten, it needs no variable for a sum's total.
func (c *Compiler) literal(e *Expr) *Expr {
	e = c.lower(e)
	if negated := negation(e); negated != nil {
		return not(c.literal(negated))
	}
	switch e = c.onLiterals(e); {
	case e.op == opConstant || e.unary() && c.Problem.Domain(e.first).Boolean():
		return e
	case isLong(e):
		total := e.args[0]
		return c.flatten(and(c.atLeast(total, e.from), not(c.atLeast(total, e.to+1))))
	}
	if e = c.flatten(e); e.op == opConstant || c.Problem.Domain(e.first).Boolean() {
		return e
	}
	return c.equate(e, []int{0, 1})
}

// atLeast is a helper that says whether a sum reaches a bound.
func (c *Compiler) atLeast(total *Expr, bound int64) *Expr {
	reaches := within(total, bound, Largest)
	if reaches.op == opConstant {
		return reaches
	}
	s := c.scopeOf(reaches)
	key := fmt.Sprint(s.key, s.vars)
	if c.helpers[key] == nil {
		helper := c.newHelper([]int{0, 1})
		c.postUnless(not(helper), reaches)
		c.postUnless(helper, not(reaches))
		c.helpers[key] = helper
	}
	return c.helpers[key]
}
