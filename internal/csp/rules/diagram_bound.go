package rules

// Bound finds the nodes of the position's layer that the sets reach, and the verdicts that each of their edges can end in.
func (d *Diagram) Bound(position int, sets []Set, maybe, surely Set, scratch *Scratch) (most int) {
	const canHold, canFail = 1, 2
	walk := Kept[diagramWalk](scratch)
	nodes, heldEarly := walk.reach(d, position, sets)
	below := walk.outcomes(d, position+1, sets, canHold, canFail)
	if !heldEarly {
		copy(surely, sets[position])
	}
	for _, node := range nodes {
		edges, all := d.Edges(position, node), uint8(0)
		for value := range sets[position].All() {
			all |= below[edges[value]-Fails]
		}
		if all&canHold == 0 {
			continue
		}
		forbidden := 0
		for value := range sets[position].All() {
			outcome := below[edges[value]-Fails]
			if outcome&canFail != 0 {
				maybe.Add(value)
				forbidden++
			}
			if outcome&canHold != 0 {
				surely[value>>6] &^= 1 << (value & 63)
			}
		}
		most = max(most, forbidden)
	}
	for i, word := range surely {
		maybe[i] |= word
	}
	return most
}

// diagramWalk is the working memory of Bound.
type diagramWalk struct {
	nodes, following []Node
	seen             []bool
	here, below      []uint8
}

// reach lists the nodes of a layer that the sets lead to, and says whether they can end in Holds before it.
func (w *diagramWalk) reach(d *Diagram, layer int, sets []Set) (nodes []Node, held bool) {
	if d.Root < 0 {
		return nil, d.Root == Holds
	}
	w.nodes = append(w.nodes[:0], d.Root)
	for position := range layer {
		w.following = w.following[:0]
		w.seen = append(w.seen[:0], make([]bool, len(d.Next[position+1])/d.Sizes[position+1])...)
		for _, node := range w.nodes {
			edges := d.Edges(position, node)
			for value := range sets[position].All() {
				target := edges[value]
				if held = held || target == Holds; target >= 0 && !w.seen[target] {
					w.seen[target], w.following = true, append(w.following, target)
				}
			}
		}
		w.nodes, w.following = w.following, w.nodes
	}
	return w.nodes, held
}

// outcomes joins the marks of the verdicts that the sets lead to from each node of a layer. Its index is the node less Fails.
func (w *diagramWalk) outcomes(d *Diagram, layer int, sets []Set, holds, fails uint8) []uint8 {
	w.below = append(w.below[:0], fails, holds)
	for position := len(d.Next) - 1; position >= layer; position-- {
		w.here = append(w.here[:0], fails, holds)
		for edges, size := d.Next[position], d.Sizes[position]; len(edges) > 0; edges = edges[size:] {
			var outcome uint8
			for value := range sets[position].All() {
				outcome |= w.below[edges[value]-Fails]
			}
			w.here = append(w.here, outcome)
		}
		w.here, w.below = w.below, w.here
	}
	return w.below
}

// Pairs is a rule on two positions as a table, which knows how few values one neighbour can forbid at once.
type Pairs struct {
	// forbidden has, for each position and each value of the other, a Set.
	forbidden [2][]uint64
}

// NewPairs tabulates a diagram of two positions.
func NewPairs(d *Diagram) *Pairs {
	p, values := new(Pairs), make([]int32, 2)
	for position := range 2 {
		words := SetWords(d.Sizes[position])
		p.forbidden[position] = make([]uint64, words*d.Sizes[1-position])
		for other := range d.Sizes[1-position] {
			for own := range int32(d.Sizes[position]) {
				if values[position], values[1-position] = own, int32(other); !d.Holds(values) {
					Set(p.forbidden[position][other*words:]).Add(own)
				}
			}
		}
	}
	return p
}

// Bound joins the rows of the other position's values.
func (p *Pairs) Bound(position int, sets []Set, maybe, surely Set, _ *Scratch) (most int) {
	own := sets[position]
	copy(surely, own)
	for other := range sets[1-position].All() {
		row := Set(p.forbidden[position][int(other)*len(own):][:len(own)])
		for i, word := range row {
			maybe[i], surely[i] = maybe[i]|word&own[i], surely[i]&word
		}
		most = max(most, row.Len())
	}
	return most
}
