package expr

import "github.com/evenly/evenly/internal/limit"

// PostInverse demands that g[f[i]] is i for every i, with indices from 0. If the lists are of one length, each undoes the other.
func (c *Compiler) PostInverse(f, g []*Expr) {
	check(limit.Check("pairs in one constraint", int64(len(f))*int64(len(g)), limit.ListItems))
	c.demandUndone(f, g)
	if len(f) == len(g) && len(f) > 0 && &f[0] != &g[0] { // implied, but no engine would see that without search
		c.demandUndone(g, f)
	}
}

func (c *Compiler) demandUndone(f, g []*Expr) {
	for i, item := range f {
		c.demand(within(item, 0, int64(len(g))-1))
		for j, back := range g {
			c.demand(or(not(has(item, int64(j))), within(back, int64(i), int64(i))))
		}
	}
}

// PostIndicators demands that just one item is 1: that at the index, which counts from 0.
func (c *Compiler) PostIndicators(items []*Expr, index *Expr) {
	c.demand(within(index, 0, int64(len(items))-1))
	for i, item := range items {
		chosen, set := has(index, int64(i)), within(item, 1, 1)
		c.demand(and(or(not(chosen), set), or(chosen, not(set))))
	}
}
