package plan

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
)

// These are guesses, in linear time, at whether a sparse part would compile.
const narrowWidth, tangledWidth = 40, 500

// narrow says that a part is with a local lemma engine, and that a breadth-first sweep of it
// never has more than narrowWidth variables waiting.
func (w *whole) narrow(part int32) bool {
	local := w.groupOf[part].local()
	if local == nil {
		return false
	}
	network, start := local.Network(), w.firstOf[part]
	seen := map[int32]bool{start: true}
	for queue := []int32{start}; len(queue) > 0; queue = queue[1:] {
		for _, use := range network.UsesOf(queue[0]) {
			for _, lit := range network.Scope(use.Constraint()) {
				if v := lit.Var(); !seen[v] {
					seen[v], queue = true, append(queue, v)
				}
			}
			if len(queue) > narrowWidth {
				return false
			}
		}
	}
	return true
}

// tangled says that a part is with a local lemma engine, and that some layer of a breadth-first sweep has more than
// tangledWidth variables that later layers join. A part that branches like a tree has wide layers too, but they fall apart.
func (w *whole) tangled(part int32) bool {
	local := w.groupOf[part].local()
	if local == nil || w.simple.Parts[part].Vars <= tangledWidth {
		return false
	}
	network, start := local.Network(), w.firstOf[part]
	// Layer i of the variables is reached through layer i of the constraints.
	vars, constraints := [][]int32{{start}}, [][]int32{nil}
	seen, crossed := make([]bool, network.NumVars()), make([]bool, network.NumConstraints())
	for seen[start] = true; len(vars[len(vars)-1]) > 0; {
		var reached, through []int32
		for _, v := range vars[len(vars)-1] {
			for _, use := range network.UsesOf(v) {
				if c := use.Constraint(); !crossed[c] {
					crossed[c], through = true, append(through, c)
				}
			}
		}
		for _, c := range through {
			for _, lit := range network.Scope(c) {
				if v := lit.Var(); !seen[v] {
					seen[v], reached = true, append(reached, v)
				}
			}
		}
		vars, constraints = append(vars, reached), append(constraints, through)
	}
	joined := cnf.NewForest(network.NumVars())
	for i := range slices.Backward(vars[1:]) {
		for _, c := range constraints[i+1] {
			for _, lit := range network.Scope(c) {
				joined.Join(joined.Root(network.Scope(c)[0].Var()), joined.Root(lit.Var()))
			}
		}
		sizes := map[int32]int{}
		for _, v := range vars[i] {
			if sizes[joined.Root(v)]++; sizes[joined.Root(v)] > tangledWidth {
				return true
			}
		}
	}
	return false
}
