package couple

import (
	"math"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
)

// tangled says that a part looks far too wide to compile, so that the planner need not wait long for that.
// It cuts the part into breadth-first layers, and each layer into the pieces that later layers connect.
// The pieces are small in a tree or a strip, and large in a grid or an expander.
func tangled(p *csp.Problem) bool {
	const wideBits, scopes = 80, 8
	uses := csp.NewUses(p)
	order, starts, widest := layers(p, &uses)
	joined := cnf.NewForest(p.NumConstraints())
	bits, vars := map[int32]float64{}, map[int32]int{}
	for i := len(starts) - 2; i > 0; i-- {
		layer := order[starts[i]:starts[i+1]]
		for _, v := range layer {
			for _, use := range uses.UsesOf(v) {
				joined.Join(joined.Root(use.Constraint()), joined.Root(uses.UsesOf(v)[0].Constraint()))
			}
		}
		clear(bits)
		clear(vars)
		for _, v := range layer {
			piece := joined.Root(uses.UsesOf(v)[0].Constraint())
			bits[piece] += math.Log2(float64(p.Domain(v).Size()))
			if vars[piece]++; bits[piece] > wideBits && vars[piece] > scopes*widest {
				return true
			}
		}
	}
	return false
}

// layers lists the variables by their distance from the first. Those at distance i are order[starts[i]:starts[i+1]].
func layers(p *csp.Problem, uses *csp.Uses) (order []int32, starts []int, widestScope int) {
	listed, read := make([]bool, p.NumVars()), make([]bool, p.NumConstraints())
	order, starts, listed[0] = append(make([]int32, 0, p.NumVars()), 0), []int{0}, true
	for start := 0; start < len(order); {
		layer := order[start:]
		start, starts = len(order), append(starts, len(order))
		for _, v := range layer {
			for _, use := range uses.UsesOf(v) {
				if read[use.Constraint()] {
					continue
				}
				scope := p.Scope(use.Constraint())
				read[use.Constraint()], widestScope = true, max(widestScope, len(scope))
				for _, lit := range scope {
					if w := lit.Var(); !listed[w] {
						listed[w], order = true, append(order, w)
					}
				}
			}
		}
	}
	return order, starts, widestScope
}
