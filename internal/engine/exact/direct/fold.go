package direct

import (
	"slices"

	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/meter"
)

// A count grows by a few bits with each layer, so adding up a long diagram from its end takes quadratic time and memory.
// Instead it is cut into segments, each a matrix from its first layer to its last, and those are multiplied by halves.
const (
	segmentLayers = 256
	// layersPerNode is how many times longer than wide a diagram must be for that to pay.
	layersPerNode = 150
	// leastCollected is the memory that a circuit may take before its unused counts are freed.
	leastCollected = 1 << 25
)

// paths is the circuit for the paths to a node of a later layer, which is named by its place in that layer.
type paths struct {
	target int32
	item   circuit.Item
}

// matrix has a row for each node of a layer.
type matrix struct {
	cells    []paths
	ends     []int32
	segments int
}

func (x *matrix) row(place int32) []paths {
	if place == 0 {
		return x.cells[:x.ends[0]]
	}
	return x.cells[x.ends[place-1]:x.ends[place]]
}

// none stands for the empty path.
const none = circuit.Or

type folder struct {
	*Diagram
	circuit  *circuit.Circuit
	encoding *encode.Encoding
	meter    *meter.Meter

	byLayer []nodeID
	starts  []int32 // by layer, in byLayer
	place   []int32 // by node, in its layer

	terms    [][]circuit.Item // by target: the pairs of factors of the row being made
	targets  []int32
	items    []circuit.Item
	stack    []matrix // of the layers done, the last of them first
	spare    matrix
	survived int64 // the circuit's size after it was last collected
}

// Fold adds the diagram to an empty circuit. A segment of 0 layers leaves that choice to it.
func (d *Diagram) Fold(c *circuit.Circuit, encoding *encode.Encoding, segment int, m *meter.Meter) {
	if d.root == dead {
		return
	}
	f := &folder{Diagram: d, circuit: c, encoding: encoding, meter: m}
	width := f.sortByLayer()
	if f.terms = make([][]circuit.Item, width); segment == 0 && d.layers > layersPerNode*width {
		segment = segmentLayers
	} else if segment == 0 {
		segment = d.layers
	}
	for end := d.layers; end > 0; end -= segment {
		f.stack = append(f.stack, f.segment(max(0, end-segment), end))
		for top := len(f.stack) - 1; top > 0 && (end <= segment || f.stack[top].segments == f.stack[top-1].segments); top-- {
			f.stack = append(f.stack[:top-1], f.multiply(&f.stack[top], &f.stack[top-1]))
		}
	}
	c.Add([]circuit.Item{f.stack[0].cells[0].item})
}

// sortByLayer returns the size of the largest.
func (f *folder) sortByLayer() (width int) {
	f.meter.Spend(4 * len(f.nodes))
	f.starts, f.place, f.byLayer = make([]int32, f.layers+2), make([]int32, len(f.nodes)), make([]nodeID, len(f.nodes))
	for id := sink; int(id) < len(f.nodes); id++ {
		size := &f.starts[f.nodes[id].layer+1]
		f.place[id] = *size
		*size++
	}
	width = int(slices.Max(f.starts))
	for layer := range f.layers + 1 {
		f.starts[layer+1] += f.starts[layer]
	}
	for id := sink; int(id) < len(f.nodes); id++ {
		f.byLayer[f.starts[f.nodes[id].layer]+f.place[id]] = id
	}
	return width
}

func (f *folder) segment(start, end int) (below matrix) {
	for place := range f.starts[end+1] - f.starts[end] {
		below.cells, below.ends = append(below.cells, paths{place, none}), append(below.ends, place+1)
	}
	for layer := end - 1; layer >= start; layer-- {
		above := matrix{cells: f.spare.cells[:0], ends: f.spare.ends[:0], segments: 1}
		for _, id := range f.byLayer[f.starts[layer]:f.starts[layer+1]] {
			values := f.encoding.Values(f.nodes[id].v)
			for _, e := range f.edgesOf(id) {
				f.addTerms(circuit.Literal(values[e.value]), below.row(f.place[e.child]))
			}
			f.endRow(&above)
		}
		f.spare, below = below, above
		f.makeRoom(below)
	}
	return below
}

func (f *folder) multiply(upper, lower *matrix) matrix {
	product := matrix{segments: upper.segments + lower.segments}
	for place := range int32(len(upper.ends)) {
		for _, first := range upper.row(place) {
			f.addTerms(first.item, lower.row(first.target))
		}
		f.endRow(&product)
	}
	return product
}

// addTerms adds a multiple of another row to the one being made.
func (f *folder) addTerms(factor circuit.Item, row []paths) {
	f.meter.Spend(stateSteps * len(row))
	for _, cell := range row {
		if len(f.terms[cell.target]) == 0 {
			f.targets = append(f.targets, cell.target)
		}
		f.terms[cell.target] = append(f.terms[cell.target], factor, cell.item)
	}
}

// endRow makes each target's terms a chain of choices. They share no solution, since they differ in a value or a node.
func (f *folder) endRow(x *matrix) {
	for _, target := range f.targets {
		terms, items := f.terms[target], f.items[:0]
		for at := 0; at < len(terms); at += 2 {
			if at > 2 {
				items = append(items[:0], f.circuit.Add(items))
			}
			if at > 0 {
				items = append(items, circuit.Or)
			}
			if items = append(items, terms[at]); terms[at+1] != none {
				items = append(items, terms[at+1])
			}
		}
		x.cells = append(x.cells, paths{target, f.circuit.Add(items)})
		f.terms[target], f.items = terms[:0], items
	}
	f.targets, x.ends = f.targets[:0], append(x.ends, int32(len(x.cells)))
}

func (f *folder) makeRoom(current matrix) {
	f.meter.Hold(f.bytes() + 8*int64(len(f.nodes)) + f.circuit.Bytes())
	if f.circuit.Bytes() < 2*f.survived+min(leastCollected, f.meter.Room()/8) {
		return
	}
	f.circuit.Collect(func(keep func(*circuit.Item)) {
		for _, x := range append(f.stack, current) {
			for i := range x.cells {
				keep(&x.cells[i].item)
			}
		}
	})
	f.survived = f.circuit.Bytes()
}
