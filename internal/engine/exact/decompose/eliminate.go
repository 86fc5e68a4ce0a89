package decompose

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/meter"
)

const (
	denseVertices   = 2048  // min-fill takes over from min-degree at this many vertices,
	densestVertices = 12288 // or at this many, once degrees pass sparseDegree
	sparseDegree    = 8
	hopelessDegree  = 40 // past it, a graph too large for min-fill is left as one bag
	hopelessWidth   = 400
)

// elimination is a tree decomposition in the form of an elimination order.
// A vertex's bag is itself and its later neighbours, of which the first to be eliminated is its parent.
type elimination struct {
	order []int32
	later [][]int32
	width int
}

func (e *elimination) add(v int32, later []int32) {
	e.order, e.later[v], e.width = append(e.order, v), later, max(e.width, len(later))
}

// addClique ends the order with vertices that are all taken to be neighbours.
func (e *elimination) addClique(vertices []int32) {
	for i, v := range vertices {
		e.add(v, vertices[i+1:])
	}
}

// parents gives each vertex's parent. The last vertex is its own.
func (e *elimination) parents() []int32 {
	parents, position := make([]int32, len(e.order)), make([]int32, len(e.order))
	for at, v := range e.order {
		position[v] = int32(at)
	}
	for _, v := range e.order {
		first := int32(len(e.order) - 1)
		for _, u := range e.later[v][:min(len(e.later[v]), hopelessWidth)] { // a wider bag is in order
			first = min(first, position[u])
		}
		parents[v] = e.order[first]
	}
	return parents
}

// bagCost is about 2^(size/2): propagation leaves far fewer than all of a bag's assignments.
func bagCost(size int) float64 { return math.Ldexp(float64(5+2*(size%2)), min(size, hopelessWidth)/2) }

func (e *elimination) cost() (total float64) {
	for _, later := range e.later {
		total += bagCost(len(later))
	}
	return total
}

// eliminate orders a connected graph.
func eliminate(graph [][]int32, m *meter.Meter) *elimination {
	e := &elimination{later: make([][]int32, len(graph))}
	if len(graph) > denseVertices {
		graph = clone(graph)
		e.byDegree(graph, m)
	}
	var rest []int32
	for v := range graph {
		if e.later[v] == nil {
			rest = append(rest, int32(v))
		}
	}
	if len(rest) > densestVertices {
		e.addClique(rest)
	} else {
		e.byFill(graph, rest, m)
	}
	return e
}

func clone(graph [][]int32) [][]int32 {
	all, copied := slices.Concat(graph...), make([][]int32, len(graph))
	for v, neighbours := range graph {
		copied[v], all = all[:len(neighbours):len(neighbours)], all[len(neighbours):]
	}
	return copied
}

// byDegree eliminates vertices of least degree until few enough remain. Their lists may still name eliminated ones.
func (e *elimination) byDegree(graph [][]int32, m *meter.Meter) {
	degrees := make([]int32, len(graph))
	var queues [hopelessDegree + 1][]int32 // by degree, with stale entries
	least := int32(0)
	enqueue := func(v int32) {
		if degrees[v] <= hopelessDegree {
			queues[degrees[v]], least = append(queues[degrees[v]], v), min(least, degrees[v])
		}
	}
	for v := range graph {
		degrees[v] = int32(len(graph[v]))
		enqueue(int32(v))
	}
	for left := len(graph); left > denseVertices && least <= hopelessDegree && (left > densestVertices || least <= sparseDegree); {
		if len(queues[least]) == 0 {
			least++
			continue
		}
		v := queues[least][0]
		if queues[least] = queues[least][1:]; e.later[v] != nil || degrees[v] != least {
			continue
		}
		later := e.living(graph[v])
		e.add(v, later)
		left--
		for i, a := range later {
			if degrees[a]--; len(graph[a]) > 2*int(degrees[a])+8 {
				graph[a] = e.living(graph[a])
			}
			for _, b := range later[:i] {
				m.Spend(2 + min(len(graph[a]), len(graph[b]))/2)
				if !adjacent(graph, a, b) {
					graph[a], graph[b] = append(graph[a], b), append(graph[b], a)
					degrees[a]++
					degrees[b]++
				}
			}
		}
		m.Spend(8 * len(later))
		for _, a := range later {
			enqueue(a)
		}
	}
}

func (e *elimination) living(vertices []int32) []int32 {
	return slices.DeleteFunc(vertices, func(v int32) bool { return e.later[v] != nil })
}

// adjacent searches the shorter list.
func adjacent(graph [][]int32, a, b int32) bool {
	if len(graph[a]) > len(graph[b]) {
		a, b = b, a
	}
	return slices.Contains(graph[a], b)
}

// matrix is a graph as rows of bits, with each vertex's fill: the pairs of its neighbours that have no edge.
type matrix struct {
	bitRows
	fill, degree []int32
}

// connect adds an edge, and returns the number of common neighbours.
func (g *matrix) connect(a, b int32) (common int32) {
	other := g.row(b)
	for i, word := range g.row(a) {
		for word &= other[i]; word != 0; word &= word - 1 {
			g.fill[i*64+bits.TrailingZeros64(word)]--
			common++
		}
	}
	for _, end := range [2]int32{a, b} {
		g.set(end, a^b^end)
		g.fill[end] += g.degree[end] - common
		g.degree[end]++
	}
	return common
}

// byFill eliminates the remaining vertices, each time one whose neighbours lack the fewest edges.
func (e *elimination) byFill(graph [][]int32, rest []int32, m *meter.Meter) {
	size := len(rest)
	m.Hold(int64(size) * int64(size) / 8)
	g := matrix{bitRows: newBitRows(size), fill: make([]int32, size), degree: make([]int32, size)}
	local := make([]int32, len(graph))
	for a, v := range rest {
		local[v] = int32(a)
		for _, u := range graph[v] {
			if u < v && e.later[u] == nil {
				m.Spend(g.words + int(g.connect(int32(a), local[u])))
			}
		}
	}
	const gone = math.MaxInt32
	for range size {
		m.Spend(size / 4)
		v := int32(0)
		for u, fill := range g.fill {
			if fill < g.fill[v] || fill == g.fill[v] && g.degree[u] < g.degree[v] {
				v = int32(u)
			}
		}
		if g.degree[v] > hopelessWidth {
			e.addClique(e.living(rest))
			return
		}
		later := g.members(v)
		for i := 0; g.fill[v] > 0; i++ {
			for _, b := range later[:i] {
				if !g.has(later[i], b) {
					m.Spend(g.words + int(g.connect(later[i], b)))
				}
			}
		}
		for i, a := range later {
			g.unset(a, v)
			g.fill[a] -= g.degree[a] - g.degree[v]
			g.degree[a]--
			later[i] = rest[a]
		}
		g.fill[v] = gone
		e.add(rest[v], later)
	}
}
