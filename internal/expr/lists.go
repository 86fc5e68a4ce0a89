package expr

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// The constraints on lists take items that are defined: see Compiler.Defined.

// PostChain demands a relation between each item and the next.
func (c *Compiler) PostChain(relation Relation, items []*Expr) {
	for i := 1; i < len(items); i++ {
		c.demand(Compare(relation, items[i-1], items[i]))
	}
}

// PostAllDifferent demands that no two items have the same value, unless it is exempt.
func (c *Compiler) PostAllDifferent(items, exempt []*Expr) {
	if vars, plain := plainVariables(items); plain && len(exempt) == 0 && c.outright() {
		c.Spend(len(vars))
		check(c.Problem.AddAllDifferent(vars))
		return
	}
	if len(items) > 3 && !slices.ContainsFunc(items, isLongNumber) { // each item is in many pairs, so it pays to evaluate it once
		items = Map(items, c.flatten)
	}
	eachPair(items, func(a, b *Expr) { c.demand(or(not(equal(a, b)), among(a, exempt))) })
}

// PostCardinality demands that each value occurs among the items as often as wanted, which is a number or a range.
func (c *Compiler) PostCardinality(items, values, wanted []*Expr) {
	vars, plain := plainVariables(items)
	if quotas, constant := quotasOf(values, wanted); plain && constant && len(items) > 0 && !items[0].symbolic && c.outright() {
		c.Spend(len(items) * len(values))
		check(c.Problem.AddCardinality(vars, quotas))
		return
	}
	for i := range values {
		c.Post(In(c.Occurrences(items, values[i:i+1]), Set(wanted[i])))
	}
}

// quotasOf says how often each value is wanted, if all that is given by constants.
func quotasOf(values, wanted []*Expr) (quotas []csp.Quota, constant bool) {
	isNumber := func(e *Expr) bool { return e.op == opConstant && !e.symbolic }
	for i, value := range values {
		least, most, isRange := wanted[i].AsRange()
		if !isNumber(value) || !isRange && !isNumber(wanted[i]) {
			return nil, false
		} else if !isRange {
			least, most = wanted[i].low, wanted[i].low
		}
		quotas = append(quotas, csp.Quota{Number: int(value.low), Least: int(least), Most: int(most)})
	}
	return quotas, true
}

// PostListsDiffer is PostAllDifferent for lists, all of one length.
func (c *Compiler) PostListsDiffer(lists, exempt [][]*Expr) {
	equalities := func(a, b []*Expr) (all []*Expr) {
		for i := range a {
			all = append(all, equal(a[i], b[i]))
		}
		return all
	}
	eachPair(lists, func(a, b []*Expr) {
		ways := Map(equalities(a, b), not)
		for _, tuple := range exempt {
			ways = append(ways, and(equalities(a, tuple)...))
		}
		c.demand(or(ways...))
	})
}

// PostAllEqual demands that the items whose values are not exempt all have the same.
func (c *Compiler) PostAllEqual(items, exempt []*Expr) {
	if len(exempt) == 0 {
		c.PostChain(Eq, items)
		return
	}
	eachPair(items, func(a, b *Expr) { c.demand(or(equal(a, b), among(a, exempt), among(b, exempt))) })
}

// Occurrences is the number of items that have one of the values.
func (c *Compiler) Occurrences(items, values []*Expr) *Expr {
	size := 0
	return add(Map(items, func(item *Expr) *Expr {
		c.Spend(len(values))
		listed := among(item, values)
		size += listed.size
		checkTerms(size)
		return listed
	})...)
}
