// Package decompose turns a tree decomposition of a formula into an order for branching.
// Once the variables of a bag are assigned, the formula falls apart there; so the search time is exponential
// only in the width. The idea is that of Korhonen and Järvisalo's sharpSAT-TD.
package decompose

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

// narrowWidth is the width up to which a decomposition is sure to be good enough.
const narrowWidth = 12

// Decomposition covers each connected part of a formula.
type Decomposition struct {
	formula *cnf.Formula
	meter   *meter.Meter
	depths  []int32 // by cluster
	wide    []*widePart
	rng     *coin.Stream
}

// widePart is a part that may repay a longer search for a decomposition.
type widePart struct {
	clusters []int32
	graph    [][]int32
	best     *elimination
}

// New decomposes a formula greedily.
func New(f *cnf.Formula, m *meter.Meter) *Decomposition {
	d := &Decomposition{formula: f, meter: m, depths: make([]int32, f.NumVars()), rng: coin.NewStream(0)}
	eachPart(primalGraph(f, m), func(clusters []int32, graph [][]int32) {
		if m.Spend(len(graph)); len(graph) <= 4 {
			return
		}
		e := eliminate(graph, m)
		d.follow(e, clusters)
		if e.width > narrowWidth {
			d.wide = append(d.wide, &widePart{slices.Clone(clusters), slices.Clone(graph), e})
		}
	})
	return d
}

func (d *Decomposition) follow(e *elimination, clusters []int32) {
	for v, depth := range newTree(e, d.meter).depths() {
		d.depths[clusters[v]] = depth
	}
}

// Depths gives each variable's distance from the middle of the decomposition. The search branches on the least.
func (d *Decomposition) Depths() []int32 {
	depths := make([]int32, d.formula.NumVars())
	for v, cluster := range d.formula.Cluster {
		depths[v] = d.depths[cluster]
	}
	return depths
}

// Cost is in rough proportion to the time that the wide parts take a search that follows the decomposition.
func (d *Decomposition) Cost() (total float64) {
	for _, part := range d.wide {
		total += part.best.cost()
	}
	return total
}

// Improve spends about this many steps looking for a better decomposition of the costliest part.
func (d *Decomposition) Improve(steps int64) {
	if len(d.wide) == 0 {
		return
	}
	part := slices.MaxFunc(d.wide, func(a, b *widePart) int { return cmp.Compare(a.best.cost(), b.best.cost()) })
	if part.best.width > hopelessWidth {
		return
	}
	if found := part.best.anneal(part.graph, steps, d.rng, d.meter); found.cost() < part.best.cost() {
		part.best = found
		d.follow(found, part.clusters)
	}
}
