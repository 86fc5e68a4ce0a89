package rules

import "github.com/evenly/evenly/internal/coin"

// diagramOdds works by dynamic programming over the nodes. It only adds and multiplies, so nothing cancels.
type diagramOdds struct {
	diagram  *Diagram
	domains  []*Domain
	first    []int     // where each layer's nodes start in a table of all nodes
	widest   int       // the size of the largest domain
	unpinned []float64 // the table with no pins
}

// Odds never fails.
func (d *Diagram) Odds(domains []*Domain) (Odds, error) {
	odds := &diagramOdds{diagram: d, domains: domains, first: make([]int, len(domains)+1)}
	for position, layer := range d.Next {
		odds.first[position+1] = odds.first[position] + len(layer)/d.Sizes[position]
		odds.widest = max(odds.widest, d.Sizes[position])
	}
	odds.unpinned = make([]float64, odds.nodes())
	odds.fill(odds.unpinned, NoPins(len(domains)))
	return odds, nil
}

func (o *diagramOdds) nodes() int { return o.first[len(o.domains)] }

// failing reads from a table the probability of failing from a node of a layer.
func (o *diagramOdds) failing(table []float64, position int, node Node) float64 {
	switch node {
	case Holds:
		return 0
	case Fails:
		return 1
	}
	return table[o.first[position]+int(node)]
}

// tabulate finds every node's probability of failing. Past the last pin it is known, which spares a pair its wide layer.
func (o *diagramOdds) tabulate(table []float64, pins []int32) {
	for len(pins) > 0 && pins[len(pins)-1] == Free {
		pins = pins[:len(pins)-1]
	}
	copy(table[o.first[len(pins)]:], o.unpinned[o.first[len(pins)]:])
	o.fill(table, pins)
}

// fill works out the first len(pins) layers of a table, from the next one.
func (o *diagramOdds) fill(table []float64, pins []int32) {
	for position := len(pins) - 1; position >= 0; position-- {
		layer, prob := table[o.first[position]:o.first[position+1]], o.domains[position].Prob
		for node := range layer {
			edges := o.diagram.Edges(position, Node(node))
			if pins[position] != Free {
				layer[node] = o.failing(table, position+1, edges[pins[position]])
				continue
			}
			for value, target := range edges {
				layer[node] += Product(prob[value], o.failing(table, position+1, target))
			}
		}
	}
}

func (o *diagramOdds) Violation(pins []int32, scratch *Scratch) float64 {
	table := scratch.Floats(o.nodes())
	o.tabulate(table, pins)
	return min(o.failing(table, 0, o.diagram.Root), 1)
}

func (o *diagramOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *Scratch) {
	table := scratch.Floats(o.nodes() + o.widest)
	o.tabulate(table, pins)
	node := o.diagram.Root
	for position, domain := range o.domains {
		if node < 0 {
			if pins[position] == Free {
				pins[position] = domain.Draw(rng)
			}
			continue
		}
		edges := o.diagram.Edges(position, node)
		if pins[position] == Free {
			masses := table[o.nodes():][:len(edges)]
			for value, target := range edges {
				masses[value] = Product(domain.Prob[value], o.failing(table, position+1, target))
			}
			pins[position] = int32(rng.Choose(masses))
		}
		node = edges[pins[position]]
	}
}

// WorstPin meets the table with a forward pass, which serves every position and value at once.
func (o *diagramOdds) WorstPin(scratch *Scratch) float64 {
	memory := scratch.Floats(2*o.nodes() + o.widest)
	table, reach := memory[:o.nodes()], memory[o.nodes():2*o.nodes()]
	o.tabulate(table, NoPins(len(o.domains)))
	worst, failedEarlier := o.failing(table, 0, o.diagram.Root), 0.0
	if o.diagram.Root < 0 {
		return worst
	}
	reach[0] = 1
	for position, domain := range o.domains {
		given := memory[2*o.nodes():][:domain.Size()]
		for value := range given {
			given[value] = failedEarlier
		}
		for node, mass := range reach[o.first[position]:o.first[position+1]] {
			for value, target := range o.diagram.Edges(position, Node(node)) {
				given[value] += Product(mass, o.failing(table, position+1, target))
				if target >= 0 {
					reach[o.first[position+1]+int(target)] += Product(mass, domain.Prob[value])
				} else if target == Fails {
					failedEarlier += Product(mass, domain.Prob[value])
				}
			}
		}
		for value, violation := range given {
			if domain.Prob[value] > 0 {
				worst = max(worst, violation)
			}
		}
	}
	return min(worst, 1)
}
