package decompose

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// edgeBytes is the memory for one end of an edge: in the graph, and in the copy that elimination changes.
const edgeBytes = 12

// primalGraph joins the clusters that share a clause. It lists each one's neighbours.
func primalGraph(f *cnf.Formula, m *meter.Meter) [][]int32 {
	uses, counts := make([][]int32, f.NumVars()), make([]int32, f.NumVars())
	m.Spend(2 * f.Clauses.Size())
	for clause := range f.Clauses.All() {
		for _, lit := range clause {
			counts[f.Cluster[lit.Var()]]++
		}
	}
	sat.Carve(uses, counts)
	for c := range f.Clauses.Len() {
		for _, lit := range f.Clauses.At(c) {
			v := f.Cluster[lit.Var()]
			uses[v] = append(uses[v], int32(c))
		}
	}
	graph, seenFrom := make([][]int32, f.NumVars()), make([]int32, f.NumVars())
	var found []int32
	var edges int64
	for v := int32(1); int(v) < len(graph); v++ {
		found, seenFrom[v] = found[:0], v
		for _, c := range uses[v] {
			clause := f.Clauses.At(int(c))
			m.Spend(len(clause))
			for _, lit := range clause {
				if u := f.Cluster[lit.Var()]; seenFrom[u] != v {
					found, seenFrom[u] = append(found, u), v
				}
			}
		}
		edges += int64(len(found))
		m.Hold(edgeBytes * edges)
		graph[v] = slices.Clone(found)
	}
	return graph
}

// eachPart visits the connected parts of a graph that have an edge, each with its vertices and renumbered from 0.
// The graph is used up.
func eachPart(graph [][]int32, visit func(vertices []int32, part [][]int32)) {
	local := slices.Repeat([]int32{-1}, len(graph))
	var vertices []int32
	var part [][]int32
	for start := range graph {
		if local[start] >= 0 || len(graph[start]) == 0 {
			continue
		}
		vertices, part, local[start] = append(vertices[:0], int32(start)), part[:0], 0
		for at := 0; at < len(vertices); at++ {
			neighbours := graph[vertices[at]]
			for i, u := range neighbours {
				if local[u] < 0 {
					local[u], vertices = int32(len(vertices)), append(vertices, u)
				}
				neighbours[i] = local[u]
			}
			part = append(part, neighbours)
		}
		visit(vertices, part)
	}
}
