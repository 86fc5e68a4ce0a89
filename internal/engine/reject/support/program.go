package support

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// An op sets a literal to (a AND b) XOR (c AND d), which is enough for AND, XOR and if-then-else without a branch.
type op struct{ out, a, b, c, d cnf.Lit }

// run evaluates ops on words, which holds the lanes in which each literal is true.
func run(ops []op, words []uint64) {
	for i := range ops {
		o := &ops[i]
		word := words[o.a]&words[o.b] ^ words[o.c]&words[o.d]
		words[o.out], words[o.out^1] = word, ^word
	}
}

// A stage computes some gates and then tests some clauses.
type stage struct {
	ops    []op
	checks cnf.Clauses
}

// passing is the lanes, of those given, in which all clauses hold.
func passing(clauses *cnf.Clauses, words []uint64, lanes uint64) uint64 {
	for c := range clauses.Len() {
		lanes &= holding(clauses.At(c), words)
	}
	return lanes
}

func holding(clause []cnf.Lit, words []uint64) (lanes uint64) {
	for _, lit := range clause {
		lanes |= words[lit]
	}
	return lanes
}

// spares is the number of variables, after the formula's own, that hold the inner values of a table.
const spares = 1 << tableInputs

// assembler turns the gates of a closure into ops, each when it is first needed.
type assembler struct {
	*closure
	meter *meter.Meter
	done  []bool // by variable
	ops   []op
	stack []int32
	spare int32
}

func newAssembler(k *closure, m *meter.Meter) *assembler {
	m.Spend(k.numVars() / 4)
	return &assembler{closure: k, meter: m, done: make([]bool, k.numVars())}
}

// need adds the ops that v still lacks. It does not recurse, since a circuit may be a million gates deep.
func (a *assembler) need(v int32) {
	for a.stack = append(a.stack[:0], v); len(a.stack) > 0; {
		top := len(a.stack) - 1
		v := a.stack[top]
		if a.meter.Spend(4); v < 0 {
			a.emit(&a.gates[a.source[^v]])
		} else if !a.done[v] && a.source[v] >= 0 {
			a.done[v], a.stack[top] = true, ^v
			for _, input := range a.gates[a.source[v]].inputs {
				a.stack = append(a.stack, input.Var())
			}
			continue
		}
		a.stack = a.stack[:top]
	}
}

// take returns the ops added since the last call.
func (a *assembler) take() []op {
	ops := slices.Clip(a.ops)
	a.ops = a.ops[len(ops):]
	return ops
}

func (a *assembler) emit(g *gate) {
	if !g.and {
		a.spare = int32(a.numVars())
		a.ops = append(a.ops, a.expand(g.out, g.table, g.inputs))
		return
	}
	a.ops = append(a.ops, op{g.out, g.inputs[0], g.inputs[len(g.inputs)-1], cnf.False, cnf.False})
	for i := 1; i < len(g.inputs)-1; i++ {
		a.ops = append(a.ops, op{g.out, g.out, g.inputs[i], cnf.False, cnf.False})
	}
}

// expand returns the op that ends the computing of a table: a choice, by the input that leaves the simplest two halves.
func (a *assembler) expand(out cnf.Lit, table uint16, inputs []cnf.Lit) op {
	best, least := 0, 4
	for i := range inputs {
		low, high := halves(table, i)
		cost := 0
		if _, plain := literalOf(low, inputs); !plain {
			cost++
		}
		if _, plain := literalOf(high, inputs); !plain && high != ^low {
			cost++
		}
		if low != high && cost < least {
			best, least = i, cost
		}
	}
	low, high := halves(table, best)
	whenFalse := a.literal(low, inputs)
	whenTrue := whenFalse.Not()
	if high != ^low {
		whenTrue = a.literal(high, inputs)
	}
	return op{out, inputs[best], whenTrue, inputs[best].Not(), whenFalse}
}

// literal returns a literal that has a table's value, and computes it first if need be.
func (a *assembler) literal(table uint16, inputs []cnf.Lit) cnf.Lit {
	lit, plain := literalOf(table, inputs)
	if !plain {
		lit = csp.Pos(a.spare)
		a.spare++
		last := a.expand(lit, table, inputs)
		a.ops = append(a.ops, last)
	}
	return lit
}

// halves is a table with an input set to false, and to true.
func halves(table uint16, input int) (low, high uint16) {
	low, high = table&^columns[input], table&columns[input]
	return low | low<<(1<<input), high | high>>(1<<input)
}

// literalOf recognises a constant or an input.
func literalOf(table uint16, inputs []cnf.Lit) (lit cnf.Lit, plain bool) {
	switch table {
	case 0:
		return cnf.False, true
	case 0xffff:
		return cnf.True, true
	}
	for i, input := range inputs {
		switch table {
		case columns[i]:
			return input, true
		case ^columns[i]:
			return input.Not(), true
		}
	}
	return 0, false
}
