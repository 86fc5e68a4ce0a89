package rules

import "slices"

// Narrow keeps just the values that lie on a path to Holds.
func (d *Diagram) Narrow(alive [][]bool) Node {
	if d.Root < 0 {
		return d.Root
	}
	const canHold, canFail, reached = 1, 2, 4
	marks := make([][]uint8, len(alive)+1)
	outcomes := func(position int, node Node) uint8 {
		switch node {
		case Holds:
			return canHold
		case Fails:
			return canFail
		}
		return marks[position][node]
	}
	for position, layer := range slices.Backward(d.Next) {
		marks[position] = make([]uint8, len(layer)/d.Sizes[position])
		for node := range marks[position] {
			for value, target := range d.Edges(position, Node(node)) {
				if alive[position][value] {
					marks[position][node] |= outcomes(position+1, target)
				}
			}
		}
	}
	if marks[0][0] != canHold|canFail {
		return Verdict(marks[0][0] == canHold)
	}
	marks[0][0] |= reached
	// Once a path has ended in Holds, every later value has its support.
	for position, ended := 0, false; position < len(alive) && !ended; position++ {
		supported := make([]bool, d.Sizes[position])
		for node, mark := range marks[position] {
			for value, target := range d.Edges(position, Node(node)) {
				if mark&reached == 0 || !alive[position][value] || outcomes(position+1, target)&canHold == 0 {
					continue
				}
				if supported[value], ended = true, ended || target == Holds; target >= 0 {
					marks[position+1][target] |= reached
				}
			}
		}
		copy(alive[position], supported)
	}
	return Undecided
}

// Restrict is the diagram over the free positions, given the pins.
func (d *Diagram) Restrict(pins []int32) *Diagram {
	var free []int
	var domains []*Domain
	for position, pin := range pins {
		if pin == Free {
			free, domains = append(free, position), append(domains, &Domain{Numbers: make([]int, d.Sizes[position])})
		}
	}
	skip := func(position int, node Node) Node {
		for ; node >= 0 && pins[position] != Free; position++ {
			node = d.Edges(position, node)[pins[position]]
		}
		return node
	}
	root := skip(0, d.Root)
	if root < 0 {
		return Constant(domains, root == Holds)
	}
	// It is no larger than d, so it cannot pass d's own number of edges.
	restricted, _ := Unfold(domains, root, func(place int, node Node, value int32) (Node, Node) {
		if node = skip(free[place]+1, d.Edges(free[place], node)[value]); node < 0 {
			return 0, node
		}
		return node, Undecided
	}, d.NumEdges())
	return restricted
}
