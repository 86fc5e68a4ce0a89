// Package direct compiles a problem on its own variables and constraints, into a layered decision diagram.
//
// It assigns one variable at a time, removes the values that this rules out, and compiles each state once.
// A state is the values that are left, and what remains of each constraint: a partial sum, say. That merges far more
// than a search on clauses can, and a step costs only what it changes. But it neither learns nor splits into components.
package direct

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/meter"
)

// Model is a problem laid out for the search, which does not change it.
type Model struct {
	problem *csp.Problem
	rules   []rule // by constraint
	// By variable, with one more entry for the end: where its uses and its values start.
	firstUse, firstValue []int32
	uses                 []use
	keys                 []cache.Key // by value
}

// use is a position in a constraint's scope.
type use struct{ constraint, position int32 }

// Prepare returns the orders worth trying on a problem, which may be none.
func Prepare(p *csp.Problem, diagrams encode.Diagrams, m *meter.Meter) (*Model, []Order) {
	for v := range int32(p.NumVars()) {
		if p.Role(v) == csp.Hidden {
			return nil, nil
		}
	}
	model := &Model{problem: p}
	model.index(m)
	orders := model.orders(m)
	if len(orders) == 0 {
		return nil, nil
	}
	values := int64(model.firstValue[p.NumVars()])
	m.Keep(8*int64(len(model.uses)) + 16*(values+int64(p.NumConstraints()+p.NumVars())))
	model.keys, model.rules = make([]cache.Key, values), make([]rule, p.NumConstraints())
	for value := range model.keys {
		m.Spend(2)
		model.keys[value] = cache.KeyOf(uint64(value), 0)
	}
	made := map[csp.Rule]rule{}
	for c := range int32(len(model.rules)) {
		m.Spend(8)
		if model.rules[c] = made[p.Rule(c)]; model.rules[c] != nil {
			continue
		}
		if model.rules[c] = plainRule(p.Rule(c)); model.rules[c] != nil {
			made[p.Rule(c)] = model.rules[c]
		} else if askable(p, c) {
			model.rules[c] = asked{p.Rule(c)}
		} else {
			model.rules[c] = diagram{diagrams.Of(p, c, m)}
		}
	}
	return model, orders
}

func (model *Model) index(m *meter.Meter) {
	p := model.problem
	m.Hold(8*int64(p.NumLiterals()) + 32*int64(p.NumVars()))
	model.firstUse, model.firstValue = make([]int32, p.NumVars()+1), make([]int32, p.NumVars()+1)
	for c := range int32(p.NumConstraints()) {
		m.Spend(len(p.Scope(c)))
		for _, lit := range p.Scope(c) {
			model.firstUse[lit.Var()+1]++
		}
	}
	values := int64(0)
	for v := range int32(p.NumVars()) {
		values += int64(p.Domain(v).Size())
		model.firstUse[v+1] += model.firstUse[v]
		model.firstValue[v+1] = int32(min(values, mostValues))
	}
	model.uses = make([]use, p.NumLiterals())
	next := slices.Clone(model.firstUse)
	for c := range int32(p.NumConstraints()) {
		m.Spend(len(p.Scope(c)))
		for position, lit := range p.Scope(c) {
			model.uses[next[lit.Var()]] = use{c, int32(position)}
			next[lit.Var()]++
		}
	}
}

func (model *Model) usesOf(v int32) []use { return model.uses[model.firstUse[v]:model.firstUse[v+1]] }

func (model *Model) domainSize(v int32) int32 { return model.firstValue[v+1] - model.firstValue[v] }
