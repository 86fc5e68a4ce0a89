package xcsp3

import (
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

func (r *reader) clause(e *element) { r.Post(expr.Or(r.list(e.main("list"))...)) }

// connectives are the constraints whose parts are constraints.
var connectives = map[string]operator{
	"and": operators["and"], "or": operators["or"], "not": operators["not"], "xor": operators["xor"], "iff": operators["iff"],
	"ifthen": operators["imp"], "ifthenelse": operators["if"],
}

// logic is kindOf for a connective.
func logic(e *element, connective operator) func(*reader, *element) {
	if e.allow(); !e.blank() {
		e.refuseText()
	}
	if count := len(e.children); count < connective.least && connective.most == many {
		input.FailAt(e.Line, "%s has %d constraints: expected at least %d", e.Quoted(), count, connective.least)
	} else if count < connective.least || count > connective.most {
		input.FailAt(e.Line, "%s has %d constraints: expected %d", e.Quoted(), count, connective.least)
	}
	adders := make([]func(*reader, *element), len(e.children))
	for i, child := range e.children {
		if child.Name == "group" || child.Name == "slide" || child.Name == "block" {
			child.RefuseIn(e.Tag)
		}
		adders[i] = kindOf(child)
	}
	return func(r *reader, _ *element) {
		var truths []*expr.Expr
		for i, child := range e.children {
			if e.Name == "and" { // each keeps its own kind
				adders[i](r, child)
			} else {
				truths = append(truths, r.TruthOf(func() { adders[i](r, child) }))
			}
		}
		r.Post(connective.apply(truths...))
	}
}
