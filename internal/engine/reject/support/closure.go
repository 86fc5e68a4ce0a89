package support

import (
	"slices"

	"github.com/evenly/evenly/internal/meter"
)

// What closure.source holds for a variable that no gate has computed.
const (
	unknown int32 = -1
	given   int32 = -2
)

// closure is the variables that gates compute from some given ones. Those determine them in every solution.
type closure struct {
	*circuit
	meter   *meter.Meter
	source  []int32 // by variable: its gate
	order   []int32 // the known variables, each after the inputs of its gate
	missing []int32 // by gate: its inputs that are not known
}

func newClosure(c *circuit, m *meter.Meter) *closure {
	m.Spend(c.numVars() + len(c.gates))
	k := &closure{circuit: c, meter: m, source: slices.Repeat([]int32{unknown}, c.numVars()), missing: make([]int32, len(c.gates))}
	for index := range c.gates {
		k.missing[index] = int32(len(c.gates[index].inputs))
	}
	return k
}

func (k *closure) knows(v int32) bool { return k.source[v] != unknown }

func (k *closure) knowsCell(cell int32) bool {
	for _, v := range k.members(cell) {
		if !k.knows(v) {
			return false
		}
	}
	return true
}

// give makes cells known, all of them before anything is computed.
func (k *closure) give(cells ...int32) {
	next := len(k.order)
	for _, cell := range cells {
		for _, v := range k.members(cell) {
			k.learn(v, given)
		}
	}
	k.meter.Spend(len(cells))
	for ; next < len(k.order); next++ {
		readers := k.readers[k.order[next]]
		k.meter.Spend(2 + 2*len(readers))
		for _, index := range readers {
			if k.missing[index]--; k.missing[index] == 0 {
				k.learn(k.gates[index].out.Var(), index)
			}
		}
	}
}

func (k *closure) learn(v, source int32) {
	if !k.knows(v) {
		k.source[v], k.order = source, append(k.order, v)
	}
}

// undo goes back to when this many variables were known.
func (k *closure) undo(known int) {
	for _, v := range k.order[known:] {
		k.meter.Spend(1 + len(k.readers[v]))
		k.source[v] = unknown
		for _, index := range k.readers[v] {
			k.missing[index]++
		}
	}
	k.order = k.order[:known]
}

// cover gives, in turn, each cell that is not yet known, and returns those.
func (k *closure) cover(cells []int32) (taken []int32) {
	for _, cell := range cells {
		if !k.knowsCell(cell) {
			k.give(cell)
			taken = append(taken, cell)
		}
	}
	return taken
}

// prune drops, from first to last, each cell that gates compute from what is known and the cells that remain.
// It works by halves, so that most of a closure serves many cells.
func (k *closure) prune(cells []int32) []int32 {
	cells = slices.DeleteFunc(slices.Clone(cells), k.knowsCell)
	if len(cells) < 2 {
		return cells
	}
	known, half := len(k.order), len(cells)/2
	k.give(cells[half:]...)
	first := k.prune(cells[:half])
	k.undo(known)
	k.give(first...)
	second := k.prune(cells[half:])
	k.undo(known)
	return append(first, second...)
}
