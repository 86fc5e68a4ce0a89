package flatzinc

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
)

// declare makes a bounded variable one of the problem's.
func (r *reader) declare(v *variable) {
	r.line = v.line
	constraints := r.Problem.NumConstraints()
	switch first := int32(r.Problem.NumVars()); {
	case v.own || r.showAll && v.domain.size() > 1:
		r.settle(v, r.shown(v, v.domain))
	case v.domain.size() > 1:
		r.settle(v, r.integer(v.name, v.domain, csp.Hidden))
		r.hideHelpers(first)
		r.hidden, v.unsure = append(r.hidden, v), true
	default:
		r.settle(v, r.integer("", v.domain, csp.Helper))
	}
	if r.Problem.NumConstraints() > constraints {
		r.Problem.NameStatement(v.name)
		r.Problem.EndStatement(v.line)
	}
}

func (r *reader) shown(v *variable, domain ranges) *expr.Expr {
	index := int32(r.Problem.NumVars())
	value := r.integer(v.name, domain, csp.Shown)
	if v.uses > 0 || domain.size() < 2 {
		r.Problem.Mention(index)
	} else if r.Problem.Role(int32(r.Problem.NumVars()-1)) == csp.Shown { // Hiding it would leave any helpers to be counted.
		r.Problem.Unmention(index)
	}
	return value
}

// integer adds a variable of any width. An empty domain leaves the problem no solution.
func (r *reader) integer(name string, domain ranges, role csp.Role) *expr.Expr {
	if len(domain) == 0 {
		r.Post(expr.Constant(0))
		domain = between(0, 0)
	}
	index := int32(r.Problem.NumVars())
	value := r.Integer(name, domain)
	r.Spend(r.Problem.Domain(index).Size())
	r.Problem.SetRole(index, role)
	return value
}
