package expr_test

import (
	"math/bits"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
)

// The feature readers' tests hold small random formulas to brute force. These are the large ones.

func TestFormulasGetHelpersOnlyWhereClausesWouldBeMany(t *testing.T) {
	const width = 14
	for name, example := range map[string]struct {
		build   func(x []*expr.Expr) *expr.Expr
		holds   func(set uint) bool
		helpers bool
	}{
		"cases that share conditions": {
			func(x []*expr.Expr) *expr.Expr {
				return expr.Or(expr.Map(x[2:], func(last *expr.Expr) *expr.Expr { return expr.And(x[0], x[1], last) })...)
			},
			func(set uint) bool { return set&3 == 3 && set > 3 }, false,
		},
		"a sum under a condition": {
			func(x []*expr.Expr) *expr.Expr { return expr.Or(x[0], expr.Within(expr.Add(x[1:]...), 3, 5)) },
			func(set uint) bool { return set&1 == 1 || bits.OnesCount(set) >= 3 && bits.OnesCount(set) <= 5 }, false,
		},
		"a chain of equivalences": {
			func(x []*expr.Expr) *expr.Expr {
				chain := x[0]
				for _, next := range x[1:] {
					chain = expr.Iff(chain, next)
				}
				return expr.Or(chain, expr.And(x[0], expr.Not(x[1])))
			},
			func(set uint) bool { return bits.OnesCount(set)%2 == 0 || set&3 == 1 }, true,
		},
	} {
		c := expr.NewCompiler(new(csp.Problem), t.Context().Err)
		var x []*expr.Expr
		for range width {
			x = append(x, c.Variable(c.Problem.AddBooleans(1)))
		}
		if c.PostFormula(example.build(x)); c.Problem.NumVars() > width != example.helpers || c.Problem.NumConstraints() > 2*width {
			t.Errorf("%s: there are %d variables and %d constraints", name, c.Problem.NumVars(), c.Problem.NumConstraints())
		}
		step := uint(1)
		if example.helpers {
			step = 499 // since each takes a search of the helpers
		}
		for set := uint(0); set < 1<<width; set += step {
			values := make([]int32, width)
			for v := range values {
				values[v] = int32(set >> v & 1)
			}
			if ways := extensions(c.Problem, values); ways > 1 || ways == 1 != example.holds(set) {
				t.Fatalf("%s: %v has %d extensions", name, values, ways)
			}
		}
	}
}
