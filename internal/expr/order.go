package expr

import (
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// PostLex demands that two lists are in a dictionary's order, in which a prefix comes first. The relation is not Eq or Ne.
func (c *Compiler) PostLex(relation Relation, a, b []*Expr) {
	if relation == Ge || relation == Gt {
		a, b = b, a
	}
	const deepest = 250 // places in one expression, which nests once for each
	rest := truthValue(len(a) < len(b) || len(a) == len(b) && (relation == Le || relation == Ge))
	for i := min(len(a), len(b)) - 1; i >= 0; i-- {
		c.Spend(stateWork)
		if rest = and(Compare(Le, a[i], b[i]), or(Compare(Lt, a[i], b[i]), rest)); i > 0 && i%deepest == 0 {
			rest = c.flatten(rest)
		}
	}
	c.demand(rest)
}

// PostMaximum demands a relation between the greatest of some items, at least one, and a bound.
func (c *Compiler) PostMaximum(items []*Expr, relation Relation, bound *Expr) {
	switch relation {
	case Lt, Le:
		c.demand(and(compareEach(items, relation, bound)...))
	case Ge, Gt:
		c.demandSome(items, relation, bound)
	case Eq:
		c.demand(and(compareEach(items, Le, bound)...))
		c.demandSome(items, Eq, bound)
	default:
		c.demand(Compare(Ne, maximum(items...), bound))
	}
}

func compareEach(items []*Expr, relation Relation, bound *Expr) []*Expr {
	return Map(items, func(item *Expr) *Expr { return Compare(relation, item, bound) })
}

// demandSome demands that some item is Eq, Ge or Gt to a bound. Where that is a variable, its value is all that a diagram
// must remember; unfolding the disjunction would find the same in quadratic time.
func (c *Compiler) demandSome(items []*Expr, relation Relation, bound *Expr) {
	some, all := or(compareEach(items, relation, bound)...), append([]*Expr{bound}, items...)
	if !slices.ContainsFunc(all, func(e *Expr) bool { return e.op == opConstant || !e.unary() || e.symbolic }) {
		vars := make([]int32, len(all))
		for i, e := range all {
			vars[i] = e.first
		}
		domains := c.Problem.DomainsOf(vars)
		diagram, err := rules.Unfold(domains, 0, func(position int, wanted int64, value int32) (int64, rules.Node) {
			c.Spend(all[position].size)
			switch number := all[position].at(int64(domains[position].Numbers[value])); {
			case position == 0:
				return number, rules.Undecided
			case number == wanted && relation != Gt || number > wanted && relation != Eq:
				return 0, rules.Holds
			case position == len(items):
				return 0, rules.Fails
			}
			return wanted, rules.Undecided
		}, c.Trial)
		if err == nil && allDistinct(vars) {
			c.demandDiagram(vars, c.SharedDiagram(diagram))
			return
		}
	}
	c.demand(some)
}

func allDistinct(vars []int32) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(vars)))) == len(vars)
}

// PostMinimum is PostMaximum for the least.
func (c *Compiler) PostMinimum(items []*Expr, relation Relation, bound *Expr) {
	mirror := [...]Relation{Eq: Eq, Ne: Ne, Lt: Gt, Le: Ge, Ge: Le, Gt: Lt}
	c.PostMaximum(Map(items, Neg), mirror[relation], Neg(bound))
}

// PostPrecedence demands that each of the values, which are constants, first occurs after the one before it, or else never.
// With no values, it takes all that the items can have, in ascending order. If covered, the last must occur.
func (c *Compiler) PostPrecedence(items, values []*Expr, covered bool) {
	if len(values) == 0 {
		checkNumbers(items...)
		values = c.candidates(items)
	}
	rank := map[int]int{}
	for i, value := range values {
		if value.op != opConstant || len(items) > 0 && value.symbolic != items[0].symbolic {
			fail("the values that must precede each other need to be constants of the items' type")
		}
		rank[int(value.low)] = i
	}
	if last := len(values) - 1; covered && last >= 0 {
		c.demand(or(Map(items, func(item *Expr) *Expr { return equal(item, values[last]) })...))
	}
	if len(rank) < len(values) && len(values) > 2 { // a repeated value has no one rank
		for pair := range len(values) - 1 {
			c.PostPrecedence(items, values[pair:pair+2], false)
		}
	} else if len(items) > 0 && len(values) > 1 {
		c.demandRanks(c.variablesFor(items), rank)
	}
}

// demandRanks has for its state the number of ranks seen so far.
func (c *Compiler) demandRanks(vars []int32, rank map[int]int) {
	highest := 0
	for _, r := range rank {
		highest = max(highest, r)
	}
	domains := c.Problem.DomainsOf(vars)
	diagram, err := rules.Unfold(domains, 0, func(position, seen int, value int32) (int, rules.Node) {
		c.Spend(1)
		if r, ranked := rank[domains[position].Numbers[value]]; ranked && r > seen {
			return 0, rules.Fails
		} else if ranked && r == seen {
			seen++
		}
		if seen == highest || position == len(vars)-1 {
			return 0, rules.Holds
		}
		return seen, rules.Undecided
	}, limit.DiagramEdges)
	check(err)
	c.demandDiagram(vars, c.SharedDiagram(diagram))
}
