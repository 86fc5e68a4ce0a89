package expr

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/limit"
)

// flatten is e as an expression in one variable, which is a new helper unless e has just one already.
// Every helper is a total function of the other variables, so counts are kept.
func (c *Compiler) flatten(e *Expr) *Expr {
	if e = c.lower(e); e.unary() {
		return e
	}
	s := c.scopeOf(e)
	key := fmt.Sprint(s.key, s.vars)
	if c.helpers[key] == nil {
		c.helpers[key] = c.define(e, s)
	}
	return c.helpers[key]
}

func (c *Compiler) define(e *Expr, s scope) *Expr {
	if e.op == opWithin && e.args[0].boolean() || e.op == opMul && len(e.args) == 2 && e.args[1].op == opConstant {
		return e.mapArgs(c.flatten) // a negation or a multiple needs no helper of its own
	}
	if (e.op == opMin || e.op == opMax) && allBoolean(e.args) {
		return c.defineGate(e.op, Map(e.args, c.flatten))
	}
	if image := c.image(e, s, len(s.vars) <= 2); image != nil {
		return c.equate(e, image)
	}
	if isVast(e) {
		return c.literal(e)
	}
	if slices.ContainsFunc(e.args, func(arg *Expr) bool { return !arg.unary() }) {
		return c.flatten(e.mapArgs(c.flatten))
	}
	switch half := len(e.args) / 2; e.op {
	case opAdd:
		return c.equate(e, numbersBetween(e.low, e.high))
	case opIf:
		return c.equate(e, c.image(e, s, true))
	default: // It has at least three variables, so it is a product, a minimum or a maximum.
		return c.flatten(e.with([]*Expr{c.flatten(e.with(e.args[:half])), c.flatten(e.with(e.args[half:]))}))
	}
}

// defineGate names a conjunction or a disjunction, by clauses.
func (c *Compiler) defineGate(operator op, inputs []*Expr) *Expr {
	if operator == opMin {
		return not(c.defineGate(opMax, Map(inputs, not)))
	}
	output := c.newHelper([]int{0, 1})
	c.post(or(append(inputs, not(output))...))
	for _, input := range inputs {
		c.post(or(output, not(input)))
	}
	return output
}

// equate makes a helper that equals e, whose values are all among these.
func (c *Compiler) equate(e *Expr, image []int) *Expr {
	helper := c.newHelper(image)
	if equation := equal(e, helper); !c.postSum(equation, nil) {
		c.postDiagram(equation, fullEffort)
	}
	return helper
}

func (c *Compiler) newHelper(numbers []int) *Expr {
	check(limit.Check("values of one subexpression", int64(len(numbers)), limit.DomainSize))
	check(limit.Check("variables", int64(c.Problem.NumVars()+1), limit.Variables))
	v := c.Problem.AddVar(c.SharedDomain(numbers, nil))
	c.Problem.SetRole(v, csp.Helper)
	return c.Variable(v)
}

func numbersBetween(low, high int64) (numbers []int) {
	check(limit.Check("values of one subexpression", high-low+1, limit.DomainSize))
	for number := low; number <= high; number++ {
		numbers = append(numbers, int(number))
	}
	return numbers
}

// image is the values that e takes. Unless they are needed, it is nil if they are much work to find.
func (c *Compiler) image(e *Expr, s scope, needed bool) []int {
	image, known := c.images[s.key]
	if !known || image == nil && needed {
		effort := c.Trial / 8
		if needed {
			effort = fullEffort
		}
		var err error
		if image, err = c.newUnfolder(s, effort).image(e); needed {
			check(err)
		}
		c.images[s.key] = image
	}
	return image
}

// VariableFor is a variable that equals a defined item: itself, if it is one.
func (c *Compiler) VariableFor(item *Expr) int32 {
	if item.op != opVariable {
		checkNumbers(item)
		if item = c.flatten(item); item.op == opConstant {
			item = c.newHelper([]int{int(item.low)})
		} else if item.op != opVariable {
			item = c.equate(item, c.image(item, c.scopeOf(item), true))
		}
	}
	return item.first
}
