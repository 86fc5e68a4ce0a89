package rules

import (
	"encoding/binary"
	"slices"
)

// UnfoldTree builds the diagram of a function that has no state to merge by, visiting at most maxEdges edges.
// decide sees pins on the first positions, and must give a verdict once all are pinned.
// Nodes are merged as they are finished, so the memory is that of the result.
func UnfoldTree(domains []*Domain, decide func(pins []int32, pinned int) Node, maxEdges int) (*Diagram, error) {
	d, pins := Constant(domains, false), NoPins(len(domains))
	nodeOf, rows := make([]map[string]Node, len(domains)), make([][]Node, len(domains))
	var key []byte
	var visit func(position int) Node
	edges := 0
	visit = func(position int) Node {
		if verdict := decide(pins, position); verdict != Undecided {
			return verdict
		}
		if edges += d.Sizes[position]; edges > maxEdges {
			return Fails
		}
		row := rows[position][:0]
		for value := int32(0); int(value) < d.Sizes[position] && edges <= maxEdges; value++ {
			pins[position] = value
			row = append(row, visit(position+1))
		}
		pins[position], rows[position] = Free, row
		if row[0] < 0 && slices.Min(row) == slices.Max(row) {
			return row[0]
		}
		key = key[:0]
		for _, node := range row {
			key = binary.AppendVarint(key, int64(node))
		}
		node, known := nodeOf[position][string(key)]
		if !known {
			node, d.Next[position] = Node(len(nodeOf[position])), append(d.Next[position], row...)
			if nodeOf[position] == nil {
				nodeOf[position] = map[string]Node{}
			}
			nodeOf[position][string(key)] = node
		}
		return node
	}
	d.Root = visit(0)
	if err := CheckEdges(edges, maxEdges); err != nil {
		return nil, err
	}
	return d, nil
}
