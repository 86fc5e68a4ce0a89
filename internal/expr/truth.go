package expr

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// A constraint has two kinds of piece. What defines a helper is posted, and holds always, since helpers are total functions.
// What the constraint asks for is demanded, which is the same unless the constraint is an operand of logic.

// TruthOf is whether the constraints that state posts all hold. They are not demanded. PostFormula must not be among them.
func (c *Compiler) TruthOf(state func()) *Expr {
	outer, demands := c.demands, []*Expr(nil)
	c.demands = &demands
	defer func() { c.demands = outer }()
	state()
	return and(demands...)
}

// outright says that what is demanded must hold, so that it may go straight to its kind.
func (c *Compiler) outright() bool { return c.demands == nil }

func (c *Compiler) demand(e *Expr) {
	if c.outright() {
		c.post(e)
		return
	}
	c.Spend(e.size)
	checkTerms(len(*c.demands) + 1)
	*c.demands = append(*c.demands, e)
}

// demandDiagram demands a diagram from SharedDiagram.
func (c *Compiler) demandDiagram(vars []int32, d *csp.Diagram) {
	switch {
	case c.outright():
		check(c.Problem.AddDiagram(vars, d))
	case d.Root < 0:
		c.demand(truthValue(d.Root == rules.Holds))
	default:
		verdict := c.newHelper([]int{0, 1})
		vars = append(slices.Clip(vars), verdict.first)
		check(c.Problem.AddDiagram(vars, c.SharedDiagram(c.withVerdict(d, c.Problem.DomainsOf(vars)))))
		c.demand(verdict)
	}
}

// withVerdict is the diagram that says that one more position is d's verdict.
func (c *Compiler) withVerdict(d *csp.Diagram, domains []*csp.Domain) *csp.Diagram {
	longer, err := rules.Unfold(domains, d.Root, func(position int, node rules.Node, value int32) (rules.Node, rules.Node) {
		if c.Spend(1); position == len(d.Sizes) {
			return 0, rules.Verdict((node == rules.Holds) == (value == 1))
		} else if node >= 0 {
			node = d.Edges(position, node)[value]
		}
		return node, rules.Undecided
	}, limit.DiagramEdges)
	check(err)
	return longer
}

func truthValue(holds bool) *Expr {
	if holds {
		return Constant(1)
	}
	return Constant(0)
}

// has says that an item is a number, or the symbol of that number.
func has(item *Expr, number int64) *Expr {
	if item.symbolic {
		item = item.asNumber()
	}
	return within(item, number, number)
}

func (c *Compiler) variablesFor(items []*Expr) []int32 {
	vars := make([]int32, len(items))
	for i, item := range items {
		vars[i] = c.VariableFor(item)
	}
	return vars
}
