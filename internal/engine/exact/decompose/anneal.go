package decompose

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

const (
	coreVertices = 1024
	costGrowth   = 1.2 // of a bag, for each vertex in it
	stages       = 64
	heat         = 3.0 // the first stage's temperature, in mean costs of a bag
	cooling      = 0.93
)

// annealer improves the core of an elimination tree, where the wide bags are, by simulated annealing.
// Its one move lets a vertex change places with its parent, which changes the size of one bag only.
type annealer struct {
	meter    *meter.Meter
	vertices []int32 // of the graph, by index in the core
	adjacent bitRows // the graph, with the edges that eliminating the other vertices adds
	later    bitRows
	parent   []int32
	children [][]int32
	widths   []int32 // the sizes of later
	costs    []float64
	scratch  []uint64
}

// anneal returns another elimination of the graph, found in about this many steps.
func (e *elimination) anneal(graph [][]int32, steps int64, rng *coin.Stream, m *meter.Meter) *elimination {
	a := newAnnealer(e, graph, m)
	temperature := heat
	for range stages {
		a.wander(temperature*a.meanCost(), m.Spent()+steps/stages, rng)
		temperature *= cooling
	}
	return a.result(e)
}

// core is the vertices, in order, that have the widest bags at or below them.
func (e *elimination) core(parents []int32) []int32 {
	widest := make([]int, len(parents))
	for _, v := range e.order {
		widest[v] = max(widest[v], len(e.later[v]))
		widest[parents[v]] = max(widest[parents[v]], widest[v])
	}
	core := slices.Clone(e.order)
	slices.SortStableFunc(core, func(a, b int32) int { return widest[a] - widest[b] })
	core = core[max(0, len(core)-coreVertices):]
	return slices.DeleteFunc(core, func(v int32) bool { return widest[v] <= 2 })
}

func newAnnealer(e *elimination, graph [][]int32, m *meter.Meter) *annealer {
	parents := e.parents()
	a := &annealer{meter: m, vertices: e.core(parents), costs: []float64{1}}
	size := len(a.vertices)
	a.adjacent, a.later = newBitRows(size), newBitRows(size)
	a.parent, a.children, a.widths = make([]int32, size), make([][]int32, size), make([]int32, size)
	a.scratch = make([]uint64, a.later.words)
	local := slices.Repeat([]int32{-1}, len(graph))
	for i, v := range a.vertices {
		local[v] = int32(i)
		a.costs = append(a.costs, a.costs[i]*costGrowth)
	}
	link := func(from int32, neighbours []int32, rows bitRows) {
		m.Spend(len(neighbours))
		for _, u := range neighbours {
			if local[u] >= 0 && u != from {
				rows.set(local[from], local[u])
			}
		}
	}
	for _, v := range e.order {
		if i := local[v]; i >= 0 {
			link(v, graph[v], a.adjacent)
			link(v, e.later[v], a.later)
			if a.parent[i], a.widths[i] = local[parents[v]], int32(len(e.later[v])); parents[v] != v {
				a.children[a.parent[i]] = append(a.children[a.parent[i]], i)
			}
		} else if local[parents[v]] >= 0 {
			for _, u := range e.later[v] {
				link(u, e.later[v], a.adjacent)
			}
		}
	}
	return a
}

func (a *annealer) meanCost() (mean float64) {
	for _, width := range a.widths {
		mean += a.costs[width]
	}
	return mean / float64(len(a.widths))
}

// wander tries moves until the meter reaches a mark. It takes those whose cost is below a random multiple of the temperature.
func (a *annealer) wander(temperature float64, mark int64, rng *coin.Stream) {
	for a.meter.Spent() < mark {
		v := int32(rng.IntN(len(a.vertices)))
		// A vertex that has risen tries again, since it may have to cross a long chain of equal bags.
		for a.parent[v] != v {
			width := a.widthBelow(v)
			if a.costs[width]-a.costs[a.widths[v]] > temperature*float64(bits.TrailingZeros64(rng.Uint64())) {
				break
			}
			a.lift(v, width)
		}
		a.meter.Spend(4)
	}
}

// widthBelow puts into scratch the later neighbours that v's parent would have as v's child, and counts them.
func (a *annealer) widthBelow(v int32) (width int32) {
	parent := a.parent[v]
	copy(a.scratch, a.adjacent.row(parent))
	for _, children := range [2][]int32{a.children[parent], a.children[v]} {
		a.meter.Spend((2 + len(children)) * (3 + a.later.words/2))
		for _, child := range children {
			if child != v && a.later.has(child, parent) {
				for i, word := range a.later.row(child) {
					a.scratch[i] |= word
				}
			}
		}
	}
	for i, word := range a.later.row(parent) {
		a.scratch[i] &= word
		width += int32(bits.OnesCount64(a.scratch[i]))
	}
	a.scratch[v>>6] |= 1 << (v & 63)
	return width + 1
}

// lift makes v the parent of its parent, which takes over the children of v that it is a neighbour of.
func (a *annealer) lift(v, width int32) {
	parent := a.parent[v]
	copy(a.later.row(v), a.later.row(parent))
	copy(a.later.row(parent), a.scratch)
	a.widths[v], a.widths[parent] = a.widths[parent], width
	if above := a.parent[parent]; above == parent {
		a.parent[v] = v
	} else {
		a.parent[v], a.children[above][slices.Index(a.children[above], parent)] = above, v
	}
	siblings, own := a.children[parent], a.children[v][:0]
	siblings[slices.Index(siblings, v)] = siblings[len(siblings)-1]
	siblings = siblings[:len(siblings)-1]
	for _, child := range a.children[v] {
		if a.later.has(child, parent) {
			siblings, a.parent[child] = append(siblings, child), parent
		} else {
			own = append(own, child)
		}
	}
	a.children[parent], a.children[v], a.parent[parent] = siblings, append(own, parent), v
}

// result is the old elimination outside the core, followed by the annealed tree.
func (a *annealer) result(old *elimination) *elimination {
	var downwards []int32
	inCore := make([]bool, len(old.later))
	for i, v := range a.vertices {
		if inCore[v] = true; a.parent[i] == int32(i) {
			downwards = append(downwards, int32(i))
		}
	}
	for at := 0; at < len(downwards); at++ {
		downwards = append(downwards, a.children[downwards[at]]...)
	}
	e := &elimination{later: make([][]int32, len(old.later))}
	for _, v := range old.order {
		if !inCore[v] {
			e.add(v, old.later[v])
		}
	}
	for _, i := range slices.Backward(downwards) {
		later := a.later.members(i)
		for at, j := range later {
			later[at] = a.vertices[j]
		}
		e.add(a.vertices[i], later)
	}
	return e
}
