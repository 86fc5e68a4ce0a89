package support

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/meter"
)

// inputs chooses few of the cells, from which gates compute them all.
// A trial passes twice as often for each bit less, so the fewest are the best, and those are the circuit's true inputs.
func (c *circuit) inputs(cells []int32, m *meter.Meter) []int32 {
	k := newClosure(c, m)
	var sure, rest []int32
	for _, cell := range cells {
		if slices.ContainsFunc(c.members(cell), func(v int32) bool { return len(c.writers[v]) == 0 }) {
			sure = append(sure, cell)
		} else {
			rest = append(rest, cell)
		}
	}
	k.give(sure...)
	known := len(k.order)
	rest = slices.DeleteFunc(rest, k.knowsCell)
	c.sortInputsFirst(rest, m)
	taken := k.cover(rest)
	k.undo(known)
	slices.Reverse(taken)
	return append(sure, k.prune(taken)...)
}

// sortInputsFirst puts first the variables that are the output of no gate as it was written, and of those the most read.
func (c *circuit) sortInputsFirst(vars []int32, m *meter.Meter) {
	m.Spend(16 * len(vars))
	rank := func(v int32) int {
		switch {
		case len(c.writers[v]) == 0:
			return -len(c.gates) - 1
		case c.output[v]:
			return len(c.gates) + 1 - len(c.readers[v])
		}
		return -len(c.readers[v])
	}
	slices.SortFunc(vars, func(u, v int32) int { return cmp.Or(rank(u)-rank(v), int(u-v)) })
}

// orient finds the outputs and the sources.
func (c *circuit) orient(m *meter.Meter) {
	c.output = make([]bool, c.numVars())
	for i := range c.gates {
		if g := &c.gates[i]; !g.parity && !g.partial {
			c.output[g.out.Var()] = true
		}
	}
	all := c.cells(inner)
	if slices.ContainsFunc(c.gates, func(g gate) bool { return g.parity }) {
		k := newClosure(c, m)
		c.sortInputsFirst(all, m)
		k.cover(all)
		k.orientParities()
	}
	c.sources = c.inputs(all, m)
}
