package flatzinc

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// A definition is inlined unless that would make expressions grow out of proportion to the file.
const (
	deepest     = 24      // definitions within definitions
	briefSize   = 16      // an expression of this size may be copied any number of times
	mostCopied  = 4096    // terms, in the further copies of a longer one
	widestLoose = 1 << 24 // values, past which a narrow variable is better than the loose bounds of its definition
)

func (c *constraint) occurrences(v *variable) (count int) {
	for other := range c.variables() {
		if other == v {
			count++
		}
	}
	return count
}

// canDefine says that c leaves v at most one value, given its other variables. No annotation is trusted for that.
func (c *constraint) canDefine(v *variable) bool {
	switch {
	case c.form == implied || c.occurrences(v) != 1:
		return false
	case c.form == reified:
		return c.control.variable == v
	case c.equation != nil:
		return c.equation(c.args).factorOf(v) != 0
	}
	return c.value != nil && c.args[c.result].terms[0].variable == v
}

// defineReady makes definitions until no more are ready.
func (r *reader) defineReady() {
	for ; len(r.ready) > 0; r.ready = r.ready[1:] {
		c := r.ready[0]
		for v := range c.variables() {
			if r.Spend(1); v.value == nil {
				if (v.definer == nil || v.definer == c) && c.canDefine(v) {
					r.state(c, func(a call) { r.define(v, c, c.valueOf(v, a)) })
				}
				break
			}
		}
	}
}

// valueOf is the only value that c allows v. It posts what else c demands.
func (c *constraint) valueOf(v *variable, a call) *expr.Expr {
	switch {
	case c.form == reified:
		return c.truth(a)
	case c.equation != nil:
		value, whole := c.equation(c.args).solve(v)
		a.Post(whole)
		return value
	case c.needs != nil:
		a.Post(c.needs(a))
	}
	return a.Defined(c.value(a))
}

func (r *reader) define(v *variable, c *constraint, value *expr.Expr) {
	c.spent = true
	r.Spend(value.Size())
	depth, unsure := c.inputs()
	low, high := value.Bounds()
	domain := between(low, high)
	reach, clipped := domain.size(), low == math.MinInt64 || high == math.MaxInt64
	if v.bounded {
		domain = domain.intersect(v.domain)
	}
	// The model's own variable counts in its own right unless the other shown ones fix it.
	if v.printed || v.own && unsure {
		if !v.bounded && clipped {
			input.FailAt(v.line, "%s may not fit in 64 bits: expected a range for it", input.Quote(v.name))
		}
		r.settle(v, r.equated(r.shown(v, domain), value))
		return
	}
	v.unsure = unsure
	narrow := domain.size() <= limit.DomainSize
	bulky := depth >= deepest || value.Size() > briefSize && value.Size()*(v.uses-2) > mostCopied
	if narrow && (clipped || reach > widestLoose || bulky && reach > min(2*domain.size(), limit.DomainSize)) {
		r.settle(v, r.equated(r.integer("", domain, csp.Helper), value))
		return
	}
	if v.bounded && (clipped || !slices.Equal(domain, between(low, high))) {
		r.Post(expr.In(value, v.domain.collection()))
	}
	if v.depth = depth + 1; bulky && narrow {
		value, v.depth = r.Variable(r.VariableFor(value)), 0
	}
	check(limit.Check("definitions within one another", int64(v.depth), limit.Nesting))
	r.settle(v, value)
}

func (r *reader) equated(variable, value *expr.Expr) *expr.Expr {
	r.Post(expr.Compare(expr.Eq, value, variable))
	return variable
}

// brief is an equal expression that may be copied freely, if there is one.
func (r *reader) brief(e *expr.Expr) *expr.Expr {
	if e.Size() <= briefSize || between(e.Bounds()).size() > limit.DomainSize {
		return e
	}
	return r.Variable(r.VariableFor(e))
}
