package flatzinc

import (
	"fmt"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// declare makes a bounded variable one of the problem's.
func (r *reader) declare(v *variable) {
	r.line = v.line
	switch {
	case v.own || r.showAll && v.domain.size() > 1:
		r.settle(v, r.shown(v, v.domain))
	case v.domain.size() > 1:
		index := r.narrow(v.name, v.domain, csp.Hidden)
		r.hidden, v.unsure = append(r.hidden, v), true
		r.settle(v, r.Variable(index))
	default:
		r.settle(v, r.helper(v.domain))
	}
	if len(v.domain) == 0 {
		r.Post(expr.Constant(0))
		r.Problem.NameStatement(v.name)
		r.Problem.EndStatement(v.line)
	}
}

func (r *reader) shown(v *variable, domain ranges) *expr.Expr {
	index := r.narrow(v.name, domain, csp.Shown)
	if v.uses > 0 || domain.size() < 2 {
		r.Problem.Mention(index)
	}
	return r.Variable(index)
}

func (r *reader) helper(domain ranges) *expr.Expr {
	return r.Variable(r.narrow("", domain, csp.Helper))
}

// narrow adds a variable whose values are listed. In place of an empty domain, which the caller must refute, it takes 0.
func (r *reader) narrow(name string, domain ranges, role csp.Role) int32 {
	if len(domain) == 0 {
		domain = between(0, 0)
	}
	if err := limit.Check("values", domain.size(), limit.DomainSize); err != nil {
		check(fmt.Errorf("%s has %w", input.Quote(name), err))
	}
	if domain[0][0] < -expr.Largest || domain[len(domain)-1][1] > expr.Largest {
		fail("%s has a value that is too large: the limit is 2^60", input.Quote(name))
	}
	numbers := domain.numbers()
	r.Spend(len(numbers))
	v := r.Problem.AddVar(r.SharedDomain(numbers, nil))
	r.Problem.SetName(v, name)
	r.Problem.SetRole(v, role)
	return v
}
