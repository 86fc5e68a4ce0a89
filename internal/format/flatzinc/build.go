package flatzinc

import (
	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

type reader struct {
	*expr.Compiler
	*model
	showAll  bool
	hidden   []*variable
	line     int           // of the declaration or constraint in hand
	ready    []*constraint // each waits for just one variable, which it may define
	tables   map[string]*expr.Table
	automata map[string]*expr.Automaton
}

// build gives every variable a value, by a definition where it can, and then posts the constraints that are left.
func (r *reader) build() (err error) {
	defer abort.Recover(&err)
	r.joinChoices()
	r.countUses()
	for _, v := range r.variables {
		if v.printed && v.bounded || v.own && v.bounded && v.definer == nil || v.bounded && v.domain.size() < 2 {
			r.declare(v)
		}
	}
	r.watch()
	r.defineReady()
	// A variable that has a definer is left free only if the definitions form a cycle.
	for _, despiteDefiner := range []bool{false, true} {
		for _, v := range r.variables {
			if v.value == nil && v.bounded && (v.definer == nil || despiteDefiner) {
				r.declare(v)
				r.defineReady()
			}
		}
	}
	r.refuseUnbounded()
	for _, c := range r.constraints {
		if !c.spent {
			r.state(c, c.demand)
		}
	}
	return nil
}

// refuseUnbounded names a variable that has no value: if it can, one that does not merely wait for another.
func (r *reader) refuseUnbounded() {
	for _, despiteDefiner := range []bool{false, true} {
		for _, v := range r.variables {
			if v.value == nil && (v.definer == nil || despiteDefiner) {
				input.FailAt(v.line, "%s is an unbounded variable, so no choice of it is uniform: expected a range such as 0..100", input.Quote(v.name))
			}
		}
	}
}

func (r *reader) countUses() {
	for _, c := range r.constraints {
		for v := range c.variables() {
			r.Spend(1)
			v.uses++
		}
	}
}

func (r *reader) watch() {
	for _, c := range r.constraints {
		if c.spent {
			continue
		}
		for v := range c.variables() {
			r.Spend(1)
			if v.value == nil && (len(v.watchers) == 0 || v.watchers[len(v.watchers)-1] != c) {
				v.watchers = append(v.watchers, c)
				c.waiting++
			}
		}
		if c.waiting == 1 {
			r.ready = append(r.ready, c)
		}
	}
}

func (r *reader) settle(v *variable, value *expr.Expr) {
	for _, c := range v.watchers {
		if c.waiting--; c.waiting == 1 {
			r.ready = append(r.ready, c)
		}
	}
	v.value, v.watchers = value, nil
}

// state runs the work for one constraint. Helpers are functions of its variables, so they are hidden if one of those is unsure.
func (r *reader) state(c *constraint, work func(a call)) {
	r.line = c.line
	first := int32(r.Problem.NumVars())
	work(call{r, c.args})
	if _, unsure := c.inputs(); unsure {
		r.hideHelpers(first)
	}
	r.Problem.NameStatement(c.name)
	r.Problem.EndStatement(c.line)
}

// inputs is the greatest depth of c's variables, and whether any is unsure.
func (c *constraint) inputs() (depth int, unsure bool) {
	for v := range c.variables() {
		depth, unsure = max(depth, v.depth), unsure || v.unsure
	}
	return depth, unsure
}

func (r *reader) hideHelpers(first int32) {
	for v := first; int(v) < r.Problem.NumVars(); v++ {
		if r.Problem.Role(v) == csp.Helper {
			r.Problem.SetName(v, r.Problem.Name(v))
			r.Problem.SetRole(v, csp.Hidden)
		}
	}
}

func (c *constraint) demand(a call) {
	switch {
	case c.post != nil:
		c.post(a)
	case c.form == reified:
		a.Post(expr.Iff(c.truth(a), c.control.expr()))
	case c.form == implied:
		a.Post(expr.Or(expr.Not(c.control.expr()), c.truth(a)))
	default:
		a.Post(c.truth(a))
	}
}

// truth says whether the predicate holds, whatever the control is.
func (c *constraint) truth(a call) *expr.Expr {
	switch {
	case c.holds != nil:
		return c.holds(a)
	case c.equation != nil:
		return c.equation(c.args).compare(expr.Eq)
	case c.needs != nil:
		return expr.And(c.needs(a), expr.Compare(expr.Eq, c.value(a), a.one(c.result)))
	}
	return expr.Compare(expr.Eq, c.value(a), a.one(c.result))
}
