package decompose

import (
	"slices"

	"github.com/evenly/evenly/internal/meter"
)

// tree is a decomposition without a root. It has a bag for each vertex.
type tree struct {
	*elimination
	meter    *meter.Meter
	links    [][]int32
	cut      []bool  // by bag
	depth    []int32 // by vertex; 0 until it is placed
	from     []int32 // by bag, in the last walk
	distance []int32
	weight   []float64
	walked   []int32
}

func newTree(e *elimination, m *meter.Meter) *tree {
	size := len(e.order)
	t := &tree{
		elimination: e, meter: m, links: make([][]int32, size), cut: make([]bool, size),
		depth: make([]int32, size), from: make([]int32, size), distance: make([]int32, size), weight: make([]float64, size),
	}
	for v, parent := range e.parents() {
		if int(parent) != v {
			t.links[v], t.links[parent] = append(t.links[v], parent), append(t.links[parent], int32(v))
		}
	}
	return t
}

// depths numbers the vertices from 1, by how far from the middle they first appear.
func (t *tree) depths() []int32 {
	// Among the widest bags the search has the most nodes, so it should reach them first, and leave them with small components.
	t.halve(t.order[0], 1, bagCost)
	return t.depth
}

// halve places the middle bag of the piece around start, and then the pieces that it leaves.
// Working inwards from a piece's edge keeps its boundary small, but costs time quadratic in its length:
// so a long piece is halved again.
func (t *tree) halve(start, depth int32, weigh func(size int) float64) {
	middle := t.middle(t.walk(start), weigh)
	t.cut[middle] = true
	t.place(middle, depth)
	for _, next := range t.links[middle] {
		if t.cut[next] {
			continue
		}
		bags := t.walk(next)
		if int(t.distance[bags[len(bags)-1]]) > 16+4*t.width*t.width {
			t.halve(next, depth+1, func(int) float64 { return 1 })
			continue
		}
		reached := t.distance // by bag: the greatest depth in it
		reached[middle], t.from[next] = depth, middle
		for _, bag := range bags {
			// A bag that only adds to the one before shares its depth, which leaves the search a choice.
			from := t.from[bag]
			if reached[bag] = reached[from]; len(t.later[bag]) > len(t.later[from]) && bag != next {
				t.place(bag, reached[bag])
			} else if t.place(bag, reached[bag]+1) {
				reached[bag]++
			}
		}
	}
}

// place gives a depth to the vertices of a bag that have none, and says whether there were any.
func (t *tree) place(bag, depth int32) (placed bool) {
	set := func(v int32) {
		if t.depth[v] == 0 {
			t.depth[v], placed = depth, true
		}
	}
	set(bag)
	if later := t.later[bag]; len(later) <= hopelessWidth || len(later) == t.width {
		t.meter.Spend(len(later))
		for _, v := range later {
			set(v)
		}
	}
	return placed
}

// walk lists the bags that start reaches without crossing a cut, nearest first.
func (t *tree) walk(start int32) []int32 {
	t.walked, t.from[start], t.distance[start] = append(t.walked[:0], start), start, 0
	for at := 0; at < len(t.walked); at++ {
		bag := t.walked[at]
		t.meter.Spend(len(t.links[bag]))
		for _, next := range t.links[bag] {
			if next != t.from[bag] && !t.cut[next] {
				t.walked, t.from[next], t.distance[next] = append(t.walked, next), bag, t.distance[bag]+1
			}
		}
	}
	return t.walked
}

// middle is a bag of the last walk that leaves no piece of more than half the weight.
func (t *tree) middle(bags []int32, weigh func(size int) float64) int32 {
	total := 0.0
	for _, bag := range bags {
		t.weight[bag] = weigh(len(t.later[bag]))
		total += t.weight[bag]
	}
	for _, bag := range slices.Backward(bags[1:]) {
		if 2*t.weight[bag] > total {
			return bag
		}
		t.weight[t.from[bag]] += t.weight[bag]
	}
	return bags[0]
}
