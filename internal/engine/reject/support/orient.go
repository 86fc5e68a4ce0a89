package support

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
)

// orienter guesses which variable of each parity is its output. Any would do for evaluating the circuit. But of e = (x ≡ y),
// where the constraints make x a function of y, a support with x and y can lose x, and one with x and e can lose neither.
//
// It takes the circuit apart from the checks down: a parity's output is a variable that only gates already taken read.
type orienter struct {
	*closure
	pending  []int32    // by variable: the gates not yet taken that have it, other than its own directed gate
	wanted   []bool     // by literal: a check or a gate already taken may need it to be true
	paired   []bool     // by variable: it shares both a parity and a directed gate with another, as an adder's inputs do
	branched []bool     // by variable: a directed gate reads it
	summed   []bool     // by variable: a parity already taken joins it to the output of a directed gate, as to a carry
	taken    []bool     // by gate
	ready    [5][]int32 // the variables whose gate can be taken, the surest first
}

// orientParities marks the likely outputs, given a closure that knows the whole circuit.
func (k *closure) orientParities() {
	size := k.numVars()
	o := &orienter{
		closure: k, pending: make([]int32, size), wanted: make([]bool, 2*size), paired: make([]bool, size), summed: make([]bool, size), branched: make([]bool, size),
		taken: make([]bool, len(k.gates)),
	}
	o.count()
	checks, open := k.unsettled()
	inParity := make([]bool, k.clauses.Len())
	for _, g := range k.gates {
		for _, c := range g.settled {
			inParity[c] = inParity[c] || g.parity
		}
	}
	for _, c := range slices.DeleteFunc(append(checks, open...), func(c int32) bool { return inParity[c] }) {
		for _, lit := range k.clauses.At(int(c)) {
			o.wanted[lit] = true
		}
	}
	for _, v := range k.order {
		o.offer(v)
	}
	for rank := 0; rank < len(o.ready); rank++ {
		if queue := o.ready[rank]; len(queue) > 0 {
			o.ready[rank], rank = queue[1:], -1
			o.take(queue[0])
		}
	}
}

// directedGate is the gate that computes v, unless that is a parity.
func (o *orienter) directedGate(v int32) *gate {
	if index := o.source[v]; index >= 0 && !o.gates[index].parity {
		return &o.gates[index]
	}
	return nil
}

func (o *orienter) count() {
	for _, v := range o.order {
		o.meter.Spend(8 + len(o.writers[v]))
		for _, index := range o.writers[v] {
			if o.gates[index].parity {
				o.pending[v]++
			}
		}
		if g := o.directedGate(v); g != nil {
			for _, input := range g.inputs {
				o.pending[input.Var()]++
				o.branched[input.Var()] = true
				o.paired[input.Var()] = o.paired[input.Var()] || len(g.inputs) <= 3 && o.sharesParity(input.Var(), g.inputs)
			}
		}
	}
}

func (o *orienter) sharesParity(v int32, others []cnf.Lit) bool {
	writers := o.writers[v][:min(len(o.writers[v]), longestScan)]
	o.meter.Spend(4 * len(writers))
	for _, index := range writers {
		if g := &o.gates[index]; g.parity && slices.ContainsFunc(others, func(lit cnf.Lit) bool { return g.reads(lit.Var()) }) {
			return true
		}
	}
	return false
}

func (g *gate) reads(v int32) bool {
	return slices.ContainsFunc(g.inputs, func(lit cnf.Lit) bool { return lit.Var() == v })
}

// offer queues v if nothing is left that reads it.
func (o *orienter) offer(v int32) {
	positive, negative := o.wanted[csp.Pos(v)], o.wanted[csp.Neg(v)]
	rank := 4
	switch directed := o.directedGate(v) != nil; {
	case directed && o.pending[v] == 0:
		rank = 0
	case directed || o.pending[v] != 1 || !positive && !negative:
		return
	case positive != negative: // a comparison that the constraints want to come out one way
		rank = 1
	case o.summed[v] && !o.branched[v]:
		rank = 2
	case !o.paired[v]:
		rank = 3
	}
	o.ready[rank] = append(o.ready[rank], v)
}

func (o *orienter) take(v int32) {
	if g := o.directedGate(v); g != nil {
		for i, input := range g.inputs {
			rises, falls := g.follows(i)
			o.wanted[input] = o.wanted[input] || rises && o.wanted[g.out] || falls && o.wanted[g.out.Not()]
			o.wanted[input.Not()] = o.wanted[input.Not()] || falls && o.wanted[g.out] || rises && o.wanted[g.out.Not()]
			o.release(input.Var())
		}
		return
	}
	o.meter.Spend(len(o.writers[v]))
	at := slices.IndexFunc(o.writers[v], func(index int32) bool { return o.gates[index].parity && !o.taken[index] })
	if at < 0 {
		return
	}
	g := &o.gates[o.writers[v][at]]
	o.output[v], o.taken[o.writers[v][at]] = true, true
	carry := slices.ContainsFunc(g.inputs, func(lit cnf.Lit) bool { return o.directedGate(lit.Var()) != nil })
	for _, input := range g.inputs {
		o.wanted[input], o.wanted[input.Not()], o.summed[input.Var()] = true, true, carry
		// The same parity is also a gate for each of its other variables.
		o.meter.Spend(2 * len(o.writers[input.Var()]))
		for _, index := range o.writers[input.Var()] {
			if other := &o.gates[index]; other.parity && !o.taken[index] && slices.Contains(other.settled, g.settled[0]) {
				o.taken[index] = true
				o.release(input.Var())
			}
		}
	}
}

func (o *orienter) release(v int32) {
	o.meter.Spend(8)
	o.pending[v]--
	o.offer(v)
}

// follows says whether making an input true can make the output true, and whether it can make it false.
func (g *gate) follows(input int) (rises, falls bool) {
	if g.and {
		return true, false
	}
	low, high := halves(g.table, input)
	return high&^low != 0, low&^high != 0
}
