package rules

import (
	"encoding/binary"

	"github.com/evenly/evenly/internal/limit"
)

// Node is an index into a layer of a Diagram, or one of the two verdicts.
type Node int32

// The verdicts, and the answer of a Step that has none yet.
const (
	Holds     Node = -1
	Fails     Node = -2
	Undecided Node = -3
)

// Diagram is a reduced, layered decision diagram: layer i reads position i, and its edges lead to layer i+1
// or to a verdict. Both verdicts can be reached from every node.
type Diagram struct {
	Sizes []int    // of each position's domain
	Root  Node     // a verdict, or node 0 of layer 0
	Next  [][]Node // Next[i][node*Sizes[i]+value]
}

// Step reads one value in a given state. It returns a verdict, or Undecided and the next state.
// At the last position it must give a verdict.
type Step[State comparable] func(position int, state State, value int32) (State, Node)

// Unfold builds the diagram of an automaton over at least one position, visiting at most maxEdges edges.
func Unfold[State comparable](domains []*Domain, start State, step Step[State], maxEdges int) (*Diagram, error) {
	d := &Diagram{Sizes: make([]int, len(domains)), Next: make([][]Node, len(domains))}
	states, edges := []State{start}, 0
	for position, domain := range domains {
		d.Sizes[position] = domain.Size()
		edges += len(states) * domain.Size()
		if err := CheckEdges(edges, maxEdges); err != nil {
			return nil, err
		}
		layer := make([]Node, 0, len(states)*domain.Size())
		var following []State
		nodeOf := map[State]Node{}
		for _, state := range states {
			for value := range int32(domain.Size()) {
				after, node := step(position, state, value)
				if node == Undecided {
					var known bool
					if node, known = nodeOf[after]; !known {
						node = Node(len(following))
						nodeOf[after], following = node, append(following, after)
					}
				}
				layer = append(layer, node)
			}
		}
		d.Next[position], states = layer, following
	}
	d.reduce()
	return d, nil
}

// CheckEdges gives the error for a diagram that has grown past its limit.
func CheckEdges(edges, maxEdges int) error {
	return limit.Check("cases in one constraint", int64(edges), int64(maxEdges))
}

// Constant is the diagram that gives one verdict whatever the values.
func Constant(domains []*Domain, holds bool) *Diagram {
	d := &Diagram{Root: Verdict(holds), Next: make([][]Node, len(domains))}
	for _, domain := range domains {
		d.Sizes = append(d.Sizes, domain.Size())
	}
	return d
}

// Verdict is Holds or Fails.
func Verdict(holds bool) Node {
	if holds {
		return Holds
	}
	return Fails
}

// reduce merges equal nodes, and replaces those with a single outcome by that verdict.
func (d *Diagram) reduce() {
	var renamed []Node
	var key []byte
	for position := len(d.Next) - 1; position >= 0; position-- {
		layer, size := d.Next[position], d.Sizes[position]
		below, kept, nodeOf := renamed, layer[:0], map[string]Node{}
		renamed = make([]Node, len(layer)/size)
		for old := range renamed {
			edges, decided := layer[old*size:][:size], true
			key = key[:0]
			for value, target := range edges {
				if target >= 0 {
					edges[value] = below[target]
				}
				decided = decided && edges[value] < 0 && edges[value] == edges[0]
				key = binary.LittleEndian.AppendUint32(key, uint32(edges[value]))
			}
			node, known := nodeOf[string(key)]
			if decided {
				node = edges[0]
			} else if !known {
				node = Node(len(kept) / size)
				nodeOf[string(key)], kept = node, append(kept, edges...)
			}
			renamed[old] = node
		}
		d.Next[position] = kept
	}
	d.Root = renamed[0]
}

// Edges is the node's edges, one a value.
func (d *Diagram) Edges(position int, node Node) []Node {
	return d.Next[position][int(node)*d.Sizes[position]:][:d.Sizes[position]]
}

// Holds follows the values to a verdict.
func (d *Diagram) Holds(values []int32) bool {
	node := d.Root
	for position := 0; node >= 0; position++ {
		node = d.Next[position][int(node)*d.Sizes[position]+int(values[position])]
	}
	return node == Holds
}

// Diagram returns d: a diagram is itself a Rule.
func (d *Diagram) Diagram([]*Domain, int) (*Diagram, error) { return d, nil }

// NumEdges is the size of the diagram.
func (d *Diagram) NumEdges() (count int) {
	for _, layer := range d.Next {
		count += len(layer)
	}
	return count
}
