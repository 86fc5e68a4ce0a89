package deal

import (
	"encoding/binary"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// Automaton reads all of a problem's variables in order, and accepts if some constraints hold.
// A state is the node that each constraint's diagram has reached, for those that have begun and not ended.
type Automaton struct {
	// next is by variable, then by state and value. It is the state before the next variable, or lost.
	next [][]int32
}

const lost = -1

// reading is a constraint that is being read.
type reading struct {
	diagram  *csp.Diagram
	scope    []csp.Lit
	position int
}

func (r *reading) step(node rules.Node, v, value int32) rules.Node {
	if lit := r.scope[r.position]; node >= 0 && lit.Var() == v {
		return r.diagram.Edges(r.position, node)[value^lit.Sign()]
	}
	return node
}

// NewAutomaton takes constraints whose variables are in order, and a way to unfold them. It returns nil if there are too many states.
func NewAutomaton(p *csp.Problem, constraints []int32, unfold func(c int32) *csp.Diagram, m *meter.Meter) *Automaton {
	const mostEdges, mostStates = 1 << 23, 1 << 12
	starting := make([][]int32, p.NumVars())
	for _, c := range constraints {
		first := p.Scope(c)[0].Var()
		starting[first] = append(starting[first], c)
	}
	a, states, edges := new(Automaton), []string{""}, 0
	var open []reading
	for v := range int32(p.NumVars()) {
		for _, c := range starting[v] {
			open = append(open, reading{diagram: unfold(c), scope: p.Scope(c)})
		}
		d := p.Domain(v)
		if edges += len(states) * d.Size(); edges > mostEdges || len(states) > mostStates {
			return nil
		}
		m.Spend(len(states) * d.Size() * (8 + len(open)))
		var next []int32
		next, states = advance(open, states, v, d)
		if v > 0 && slices.Equal(next, a.next[v-1]) {
			next = a.next[v-1]
		}
		a.next = append(a.next, next)
		for i := range open {
			if open[i].scope[open[i].position].Var() == v {
				open[i].position++
			}
		}
		open = slices.DeleteFunc(open, func(r reading) bool { return r.position == len(r.scope) })
	}
	return a
}

// advance reads one variable from each state. A state has four bytes for each open constraint but those that begin here.
func advance(open []reading, states []string, v int32, d *csp.Domain) (next []int32, reached []string) {
	numbers, nodes := map[string]int32{}, make([]rules.Node, len(open))
	var key []byte
	follow := func(value int32) int32 {
		key = key[:0]
		for i := range open {
			r := &open[i]
			if node := r.step(nodes[i], v, value); node == rules.Fails {
				return lost
			} else if r.scope[len(r.scope)-1].Var() != v {
				key = binary.LittleEndian.AppendUint32(key, uint32(node))
			}
		}
		number, known := numbers[string(key)]
		if !known {
			number, reached = int32(len(reached)), append(reached, string(key))
			numbers[reached[number]] = number
		}
		return number
	}
	for _, state := range states {
		for i := range nodes {
			if nodes[i] = open[i].diagram.Root; 4*i < len(state) {
				nodes[i] = rules.Node(binary.LittleEndian.Uint32([]byte(state[4*i : 4*i+4])))
			}
		}
		for value, prob := range d.Prob {
			if next = append(next, lost); prob > 0 {
				next[len(next)-1] = follow(int32(value))
			}
		}
	}
	return next, reached
}
